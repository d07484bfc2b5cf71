import { setTimeout as sleep } from "node:timers/promises";
import { type Bench, type Contender, serveOurs } from "../contenders.ts";
import { alternate, LIST } from "../load.ts";
import { median, printGoal, printRounds, printTable, spread } from "../report.ts";
import { connect } from "../sign-in.ts";

const ACTIVE = 100;
const COLD_ROUNDS = 9;

interface Population extends Contender {
  /** The sessions of 1,000 organizations, spread evenly over all. */
  sample: Record<string, string>[];
}

async function populate(bench: Bench, organizations: number): Promise<Population> {
  const server = await serveOurs(bench);
  const sessions: Record<string, string>[] = [];
  let next = 0;
  const work = async (): Promise<void> => {
    for (let n = next++; n < organizations; n = next++) sessions[n] = await connect(server.url, n);
  };
  await Promise.all(Array.from({ length: 4 }, work));
  const sample = sessions.filter((_, n) => n % (organizations / 1000) === 0);
  const headers = sample.filter((_, n) => n % (1000 / ACTIVE) === 0);
  return { name: `${organizations.toLocaleString("en")} organizations`, server, headers, sample };
}

async function timeRead({ server, sample }: Population, n: number): Promise<number> {
  const started = performance.now();
  const response = await fetch(server.url + LIST, { headers: sample[n] });
  await response.arrayBuffer();
  if (!response.ok) throw new Error(`A cold read answered ${response.status}.`);
  return performance.now() - started;
}

/** After a restart nothing is cached and no object is awake. Each organization is read once, the two sides in turn. */
async function coldReads(populations: Population[]): Promise<number[][]> {
  for (const { server } of populations) await server.restart();
  const times = populations.map(() => Array.from({ length: COLD_ROUNDS }, (): number[] => []));
  for (let n = 0; n < 1000; n++) {
    for (const [side, population] of populations.entries()) {
      const ms = await timeRead(population, n);
      // The first hundred warm the code up.
      times[side]?.[Math.floor(n / 100) - 1]?.push(ms);
      // A woken object compares itself with D1 after it has answered, and that must not land on the next read.
      await sleep(10);
    }
  }
  return times.map((rounds) => rounds.map(median));
}

export async function scale(bench: Bench): Promise<void> {
  const populations = [await populate(bench, 1000), await populate(bench, 10_000)];
  const [few = [], many = []] = await coldReads(populations);
  printTable(
    ["Connected", "Cold read, ms"],
    [few, many].map((times, n) => [populations[n]?.name ?? "", spread(times, 2)]),
  );
  const [, warm = 0] = printRounds(await alternate(populations, { rounds: 9, roundMs: 5000 }), "Of 1,000");
  printGoal("cold reads are within 10%", median(many) <= 1.1 * median(few));
  printGoal("warm reads are within 10%", warm >= 0.9);
}
