import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { type Bench, forwarder, type Server, serveOurs } from "../contenders.ts";
import { printGoal, printTable, spread } from "../report.ts";

/** A Worker's clock stands still while it computes, so start-up is read from the process's CPU time. */
async function cpuOf(server: Server, path: string): Promise<[start: number, firstRequest: number]> {
  await server.restart();
  const start = server.cpuMs();
  await (await fetch(server.url + path)).arrayBuffer();
  const firstRequest = server.cpuMs() - start;
  return [start, firstRequest];
}

export async function startup(bench: Bench): Promise<void> {
  const directory = dirname(bench.bundle);
  const modules = readdirSync(directory).filter((name) => /\.(js|txt)$/.test(name));
  const kib = gzipSync(Buffer.concat(modules.map((name) => readFileSync(join(directory, name))))).length / 1024;

  const [forwarding, connector] = [(await forwarder(bench)).server, await serveOurs(bench)];
  const starts: number[] = [];
  const firstRequests: number[] = [];
  for (let round = 0; round < 15; round++) {
    const bare = await cpuOf(forwarding, "/api/qentrah/me");
    const ours = await cpuOf(connector, "/health");
    starts.push(ours[0] - bare[0]);
    firstRequests.push(ours[1] - bare[1]);
  }
  printTable(
    ["Bundle, KiB gzipped", "Start-up, CPU ms more than the forwarder", "First request, likewise"],
    [[kib.toFixed(0), spread(starts, 0), spread(firstRequests, 1)]],
  );
  printGoal("the bundle is under 300 KiB gzipped", kib < 300);
}
