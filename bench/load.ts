import autocannon from "autocannon";
import type { Contender } from "./contenders.ts";

export const LIST = "/api/qentrah/clients";

export interface Round {
  perSecond: number;
  /** Of workerd, for each request. */
  cpuMs: number;
  requests: number;
  slowestMs: number;
}

export interface Load {
  seconds: number;
  paths?: string[];
  connections?: number;
}

/** Throws unless every answer was a 2xx, so that a fast error cannot pass for a fast read. */
export async function load({ name, server, headers }: Contender, plan: Load): Promise<Round> {
  const { seconds, paths = [LIST], connections = 16 } = plan;
  const cpuBefore = server.cpuMs();
  const requests = headers.flatMap((caller) => paths.map((path) => ({ path, headers: caller })));
  const result = await autocannon({ url: server.url, connections, duration: seconds, sampleInt: 100, requests });
  const failed = result.non2xx + result.errors;
  if (failed > 0 || result["2xx"] === 0)
    throw new Error(`${name}: ${failed} reads failed, ${result["2xx"]} succeeded.`);
  return {
    perSecond: (1000 * result["2xx"]) / (result.finish.getTime() - result.start.getTime()),
    cpuMs: (server.cpuMs() - cpuBefore) / result["2xx"],
    requests: result["2xx"],
    slowestMs: result.latency.max,
  };
}

/** Warms each contender up, then gives each a turn in every round, in an order that rotates. */
export async function alternate(contenders: Contender[], rounds: number, plan: Load): Promise<Map<Contender, Round[]>> {
  const results = new Map(contenders.map((contender) => [contender, [] as Round[]]));
  for (const contender of contenders) await load(contender, { ...plan, seconds: 6 });
  for (let round = 0; round < rounds; round++) {
    const first = round % contenders.length;
    for (const contender of [...contenders.slice(first), ...contenders.slice(0, first)]) {
      results.get(contender)?.push(await load(contender, plan));
    }
  }
  return results;
}
