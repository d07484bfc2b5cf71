import { once } from "node:events";
import { cpSync, mkdtempSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { type Bench, type Server, serveOurs } from "../contenders.ts";
import { median, printGoal, printTable, spread } from "../report.ts";
import { connect } from "../sign-in.ts";

const ROUNDS = 3;
/** The interval is longer than the 10 seconds after which an idle object is put away, so each poll wakes its object. */
const FULL_SIZE = { few: 100, many: 1000, seconds: 20 };

interface Case {
  organizations: number;
  rows: number;
  /** One row differs at every poll. */
  changing: boolean;
}

interface Watched extends Case {
  server: Server;
  storage: string;
  counts: { polls: number; events: number };
  close(): void;
}

/** A Worker that watches the clients of its organizations. Its Qentrah is also its receiver. */
async function serveWatching(bench: Bench, wanted: Case, seconds: number): Promise<Watched> {
  const { upstream } = bench;
  const headers = { Authorization: `Bearer ${upstream.accessToken("org0")}` };
  const { data } = (await (
    await fetch(`${upstream.url}/organizations/org0/clients?limit=500`, { headers })
  ).json()) as { data: object[] };
  const [first, rest] = [data[0], JSON.stringify(data.slice(1, wanted.rows)).slice(1)];
  const counts = { polls: 0, events: 0 };

  async function answerTo(url: string, body: string): Promise<string> {
    if (url === "/events") {
      if (JSON.parse(body).data.updated?.length > 0) counts.events++;
      return "{}";
    }
    if (!url.includes("/clients"))
      return (await fetch(upstream.url + url, body ? { method: "POST", body } : {})).text();
    counts.polls++;
    return `{"data":[${JSON.stringify(wanted.changing ? { ...first, age: counts.polls } : first)},${rest}}`;
  }
  const host = createServer({ keepAliveTimeout: 600_000 }, async (request, response) => {
    const json = await answerTo(request.url ?? "", await text(request));
    response.writeHead(200, { "Content-Type": "application/json" }).end(json);
  });
  await once(host.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(host.address() as AddressInfo).port}`;
  const close = (): void => host.close().closeAllConnections();

  const server = await serveOurs(bench, {
    QENTRAH_WORKSPACE_API_URL: url,
    WATCH: "clients",
    WATCH_SECONDS: String(seconds),
    EVENTS_WEBHOOK_URL: `${url}/events`,
    EVENTS_WEBHOOK_SECRET: `whsec_${btoa("a made-up key for the benchmark")}`,
  });
  return { ...wanted, server, storage: bench.running.at(-1)?.storage ?? "", counts, close };
}

async function populate({ server, organizations }: Watched): Promise<void> {
  let next = 0;
  const work = async (): Promise<void> => {
    for (let n = next++; n < organizations; n = next++) await connect(server.url, n);
  };
  await Promise.all(Array.from({ length: 4 }, work));
}

/** The keys and values that watching keeps in one organization's object. workerd locks its files, so this reads copies. */
function storedBytes({ directory }: Bench, { storage }: Watched): number {
  const files = readdirSync(storage, { recursive: true, encoding: "utf8" });
  for (const file of files.filter((name) => /Organization.\w{64}\.sqlite$/.test(name))) {
    const copy = join(mkdtempSync(join(directory, "object")), "copy.sqlite");
    cpSync(join(storage, file), copy);
    if (files.includes(`${file}-wal`)) cpSync(join(storage, `${file}-wal`), `${copy}-wal`);
    const database = new DatabaseSync(copy);
    const hasKeys = database.prepare("SELECT 1 FROM sqlite_master WHERE name = '_cf_KV'").get();
    const sum = "SELECT sum(length(key) + length(value)) AS bytes FROM _cf_KV WHERE key LIKE 'watch/%'";
    const bytes = hasKeys && database.prepare(sum).get()?.bytes;
    database.close();
    if (bytes) return Number(bytes);
  }
  throw new Error("No object has stored anything for watching.");
}

/** All that the process spends in one interval, over its polls: the alarm, the wake, the list and any event. */
async function cpuMsOfLooks({ server, counts, changing }: Watched, seconds: number): Promise<number[]> {
  const rounds: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const [cpuMs, polls] = [server.cpuMs(), counts.polls];
    await sleep(seconds * 1000);
    rounds.push((server.cpuMs() - cpuMs) / (counts.polls - polls));
  }
  if (changing !== counts.events > 0) throw new Error(`The receiver was told of ${counts.events} changes.`);
  return rounds;
}

export async function watch(bench: Bench, { few, many, seconds } = FULL_SIZE): Promise<void> {
  const cases: Case[] = [
    { organizations: few, rows: 50, changing: false },
    { organizations: many, rows: 50, changing: false },
    { organizations: few, rows: 500, changing: false },
    { organizations: few, rows: 50, changing: true },
    { organizations: few, rows: 500, changing: true },
  ];
  const all: Watched[] = [];
  try {
    for (const each of cases) all.push(await serveWatching(bench, each, seconds));
    // Only now, since the sockets of a Worker that is polling could take the port chosen for the next.
    for (const each of all) await populate(each);
    await sleep(seconds * 1000);
    const before = all.map(({ counts }) => counts.polls);
    const cpu = await Promise.all(all.map((each) => cpuMsOfLooks(each, seconds)));
    const onTime = all.map(
      ({ counts, organizations }, n) => (counts.polls - (before[n] ?? 0)) / ROUNDS / organizations,
    );
    printTable(
      ["Organizations", "Rows", "The poll finds", "CPU ms a poll", "Polls an interval", "Bytes stored"],
      all.map((each, n) => [
        each.organizations.toLocaleString("en"),
        each.rows,
        each.changing ? "a change" : "nothing",
        spread(cpu[n] ?? [], 1),
        onTime[n]?.toFixed(2) ?? "",
        storedBytes(bench, each).toLocaleString("en"),
      ]),
    );
    const [ofFew = [], ofMany = []] = cpu;
    printGoal("a poll costs within 10% among ten times the organizations", median(ofMany) <= 1.1 * median(ofFew));
    printGoal("every organization is polled in every interval", Math.min(...onTime) >= 0.95);
  } finally {
    for (const { close } of all) close();
  }
}
