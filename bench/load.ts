import { Agent, get } from "node:http";
import type { Contender } from "./contenders.ts";

export const LIST = "/api/qentrah/clients";

const WARM_UP_MS = 8000;
/** A shared machine's speed drifts from second to second, so a turn is short and a round has many. */
const TURN_MS = 100;

export interface Round {
  perSecond: number;
  /** Of workerd, for each request. */
  cpuMs: number;
}

export interface Turn {
  requests: number;
  ms: number;
  slowestMs: number;
}

export interface Plan {
  rounds: number;
  /** For each contender in each round. */
  roundMs: number;
  turnMs?: number;
  paths?: string[];
  connections?: number;
}

const agent = new Agent({ keepAlive: true });
let sent = 0;

/** Rejects anything but a 200, so that a fast error cannot pass for a fast read. */
export function read(url: string, headers: Record<string, string> | undefined): Promise<void> {
  return new Promise((resolve, reject) => {
    get(url, { agent, headers }, (response) => {
      if (response.statusCode !== 200) reject(new Error(`${url} answered ${response.statusCode}.`));
      response.on("end", resolve).on("error", reject).resume();
    }).on("error", reject);
  });
}

/** Keeps the connections busy for a time, going round the callers and paths. */
export async function load(
  { server, headers }: Contender,
  ms: number,
  { paths = [LIST], connections = 16 }: Partial<Plan> = {},
): Promise<Turn> {
  const [started, sentBefore] = [performance.now(), sent];
  let slowestMs = 0;
  const work = async (): Promise<void> => {
    for (let now = started; now < started + ms; now = performance.now()) {
      const n = sent++;
      await read(server.url + paths[n % paths.length], headers[n % headers.length]);
      slowestMs = Math.max(slowestMs, performance.now() - now);
    }
  };
  await Promise.all(Array.from({ length: connections }, work));
  return { requests: sent - sentBefore, ms: performance.now() - started, slowestMs };
}

/** Warms each contender up. Then they take turns, in an order that rotates. */
export async function alternate(contenders: Contender[], plan: Plan): Promise<Map<Contender, Round[]>> {
  const { rounds, roundMs, turnMs = TURN_MS } = plan;
  const results = new Map(contenders.map((contender) => [contender, [] as Round[]]));
  for (const contender of contenders) await load(contender, WARM_UP_MS, plan);
  for (let round = 0; round < rounds; round++) {
    const sums = contenders.map((contender) => ({
      contender,
      requests: 0,
      ms: 0,
      cpuBefore: contender.server.cpuMs(),
    }));
    for (let elapsed = 0; elapsed < roundMs; elapsed += turnMs) {
      sums.push(...sums.splice(0, 1));
      for (const sum of sums) {
        const { requests, ms } = await load(sum.contender, turnMs, plan);
        sum.requests += requests;
        sum.ms += ms;
      }
    }
    for (const { contender, requests, ms, cpuBefore } of sums) {
      const cpuMs = (contender.server.cpuMs() - cpuBefore) / requests;
      results.get(contender)?.push({ perSecond: (1000 * requests) / ms, cpuMs });
    }
  }
  return results;
}
