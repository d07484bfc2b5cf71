import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { type Bench, emptyWorker, type Server, serveOurs } from "../contenders.ts";
import { read } from "../load.ts";
import { median, printGoal, printTable, spread } from "../report.ts";

/** One start varies by a quarter, so it takes this many for the median to hold to about 0.02. */
const ROUNDS = 150;

/** A Worker's clock stands still while it computes, so start-up is read from the process's CPU time. */
async function cpuToFirstAnswer(server: Server): Promise<number> {
  await server.restart();
  await read(`${server.url}/health`, { Connection: "close" });
  return server.cpuMs();
}

function gzippedKib(bundle: string): number {
  const directory = dirname(bundle);
  const modules = readdirSync(directory).filter((name) => /\.(js|txt)$/.test(name));
  return gzipSync(Buffer.concat(modules.map((name) => readFileSync(join(directory, name))))).length / 1024;
}

/** Most of a cold process's time goes to Miniflare's simulators, so the yardstick has the same bindings as we do. */
export async function startup(bench: Bench): Promise<void> {
  const rows = [
    { name: "An empty Worker", server: await emptyWorker(bench) },
    { name: "qentrah-edge, agents on", server: await serveOurs(bench) },
    { name: "qentrah-edge, agents off", server: await serveOurs(bench, { AGENT_ACCESS: "false" }) },
  ].map((row) => ({ ...row, times: [] as number[] }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const { server, times } of rows) times.push(await cpuToFirstAnswer(server));
  }
  const multiples = (times: number[]): number[] => times.map((ms, round) => ms / (rows[0]?.times[round] ?? 0));
  printTable(
    ["From a cold process to its first answer", "CPU ms", "Times the empty Worker"],
    rows.map(({ name, times }) => [name, spread(times, 0), spread(multiples(times), 2)]),
  );
  const slowest = Math.max(...rows.map(({ times }) => median(multiples(times))));
  const kib = gzippedKib(bench.bundle);
  printGoal("a cold start takes at most 1.3 times an empty Worker's", slowest <= 1.3);
  printGoal(`the bundle is under 300 KiB gzipped: ${kib.toFixed(0)}`, kib < 300);
}
