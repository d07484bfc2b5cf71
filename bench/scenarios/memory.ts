import { once } from "node:events";
import { MIB } from "../../src/bytes.ts";
import { withDeadline } from "../../src/time.ts";
import { deploy, freePort } from "../../test/support/deployment.ts";
import type { Bench } from "../contenders.ts";
import { LIST, read } from "../load.ts";
import { printGoal, printTable } from "../report.ts";
import { connect } from "../sign-in.ts";

/** The last overflows the cache. `notes` is text that each client gains, of which one Arabic letter doubles the size in memory. */
const CASES = [
  { teams: 25, notes: "" },
  { teams: 1, notes: `${"n".repeat(7700)}م` },
  { teams: 40, notes: `${"n".repeat(1200)}م` },
];

/** The bytes that the Worker's isolate holds, by its inspector. A snapshot is taken because it collects the garbage. */
async function heapOf(inspectorPort: number): Promise<number> {
  const socket = new WebSocket(`ws://127.0.0.1:${inspectorPort}/core:user:qentrah-edge`);
  await withDeadline(10_000, once(socket, "open"));
  const ask = (id: number, method: string): Promise<{ usedSize: number }> => {
    const { promise, resolve } = Promise.withResolvers<{ usedSize: number }>();
    socket.addEventListener("message", ({ data }) => {
      const message = JSON.parse(data);
      if (message.id === id) resolve(message.result);
    });
    socket.send(JSON.stringify({ id, method }));
    return withDeadline(30_000, promise);
  };
  await ask(1, "HeapProfiler.takeHeapSnapshot");
  const { usedSize } = await ask(2, "Runtime.getHeapUsage");
  socket.close();
  return usedSize;
}

/** Measures what cached lists take of an isolate's memory, once every row has been searched. */
export async function memory({ upstream, bundle, running }: Bench): Promise<void> {
  const rows: (string | number)[][] = [];
  for (const { teams, notes } of CASES) {
    const [port, inspectorPort] = [await freePort(), await freePort()];
    const url = `http://127.0.0.1:${port}`;
    const required = { QENTRAH_CLIENT_ID: "bench", SESSION_SECRET: "a-made-up-secret-for-the-benchmark-only" };
    const settings = { ...required, PARTNER_APP_URL: url, QENTRAH_WORKSPACE_API_URL: upstream.url };
    running.push(await deploy({ bundle, port, inspectorPort, settings }));
    const listBytes = upstream.setNotes(notes);
    const callers: Record<string, string>[] = [];
    for (let n = 0; n < teams; n++) callers.push(await connect(url, n));
    await read(`${url}${LIST}?search=jose&fields=name`, callers[0]);
    const [before, listsBefore] = [await heapOf(inspectorPort), upstream.lists];
    for (const typed of ["j", "jo"]) {
      for (const headers of callers) await read(`${url}${LIST}?search=${typed}&fields=name&maxAge=60`, headers);
    }
    const after = await heapOf(inspectorPort);
    const inMib = [after - before, after].map((bytes) => (bytes / MIB).toFixed(1));
    rows.push([teams, Math.round(listBytes / 1024), upstream.lists - listsBefore, ...inMib]);
    await running.pop()?.close();
  }
  printTable(["Teams", "KiB of JSON in each list", "Calls for two keystrokes each", "MiB added", "MiB in all"], rows);
  printGoal(
    "25 teams' lists are held, and one of 4 MiB",
    rows.slice(0, 2).every(([teams, , calls]) => teams === calls),
  );
}
