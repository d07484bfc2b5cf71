import { readFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { build, type Plugin } from "esbuild";
import { convexId } from "../../sandbox/records/ids.ts";
import { type Bench, serveOurs } from "../contenders.ts";
import { printGoal, printTable } from "../report.ts";
import { clientId, clientsOf } from "../upstream.ts";

const GOAL = 450;
const QENTRAH_MS = [80, 3000];
const CLIENTS = 400;
const SCOPES = "organization:read client:read client:create property:read task:read calendar:read";

const ENTRY = `
  import first from "copy:1"; import second from "copy:2"; import third from "copy:3";
  import { workingHour } from "./bench/peers/working-hour.ts";
  export { Organization } from "copy:object";
  export default workingHour([first, second, third]);`;

/** Each copy of our bundle has its own caches, as an isolate does. All but the object's take the moved clock's timers. */
function copiesOf(bundle: string): Plugin {
  const clock = JSON.stringify(resolve("bench/peers/moved-clock.ts"));
  const timers = `import { setTimeout, clearTimeout, setInterval, clearInterval } from ${clock};`;
  return {
    name: "copies",
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^copy:/ }, ({ path }) => ({ path, namespace: "copy" }));
      onLoad({ filter: /./, namespace: "copy" }, async ({ path }) => ({
        contents: (path === "copy:object" ? "" : timers) + (await readFile(bundle, "utf8")),
        resolveDir: join(bundle, ".."),
      }));
    },
  };
}

function madeUp(table: number, count: number, fieldsOf: (n: number) => object): object[] {
  const idOf = (n: number): string => convexId(table, Buffer.from(String(n).padStart(16, "0")));
  return Array.from({ length: count }, (_, n) => ({ id: idOf(n), title: `Made-up ${n}`, ...fieldsOf(n) }));
}

const ROWS = {
  clients: clientsOf(CLIENTS),
  tasks: madeUp(10_002, 300, (n) => ({ clientId: clientId(n), status: n % 2 ? "open" : "done" })),
  calendar: madeUp(10_003, 200, (n) => ({ clientId: clientId(n), startAt: 1_790_000_000_000 + n })),
  properties: madeUp(10_004, 150, () => ({ status: "available" })),
};

/** Counts Qentrah's calls in a working hour of thirty people on one key, on a moved clock. */
export async function quota(bench: Bench): Promise<void> {
  const outfile = join(bench.directory, "working-hour", "index.js");
  const external = ["cloudflare:workers", "node:*"];
  const stdin = { contents: ENTRY, resolveDir: "." };
  await build({
    stdin,
    outfile,
    bundle: true,
    format: "esm",
    external,
    tsconfigRaw: {},
    plugins: [copiesOf(bench.bundle)],
  });
  const { url } = await serveOurs(bench, { QENTRAH_CONNECT: "api_key", QENTRAH_SCOPES: SCOPES }, outfile);
  const newIds = Array.from({ length: 50 }, (_, n) => clientId(CLIENTS + n));
  const results: { isolates: number; qentrahMs: number; requests: number; calls: number }[] = [];
  for (const isolates of [1, 3]) {
    for (const qentrahMs of QENTRAH_MS) {
      const plan = { organization: `org${results.length}`, isolates, qentrahMs, rows: ROWS, newIds };
      const response = await fetch(url, { method: "POST", body: JSON.stringify(plan) });
      if (!response.ok) throw new Error(await response.text());
      results.push({ isolates, qentrahMs, ...((await response.json()) as { requests: number; calls: number }) });
    }
  }
  printTable(
    ["Isolates", "Qentrah's ms", "Requests, each a call for a forwarder", "Calls to Qentrah"],
    results.map(({ isolates, qentrahMs, requests, calls }) => [isolates, qentrahMs, requests, calls]),
  );
  const isMet = results.every(({ isolates, calls }) => isolates > 1 || calls <= GOAL);
  printGoal(`one isolate makes at most ${GOAL} calls, whatever Qentrah's speed`, isMet);
}
