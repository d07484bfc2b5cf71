import { setTimeout as sleep } from "node:timers/promises";
import { newColleague, newTeam, signUp } from "../../test/teams-guide/project.ts";
import {
  type Bench,
  type Contender,
  databaseRead,
  forwarder,
  oidcAuth,
  type Server,
  serveDistant,
  serveDistantProject,
} from "../contenders.ts";
import { LIST, read } from "../load.ts";
import { median, printGoal, printTable, spread } from "../report.ts";
import { connect, connectTeam, pasteKey } from "../sign-in.ts";

/* One read at a time, as a person makes them, with Qentrah 80 ms away, and the objects and D1 60 ms each. */

const QENTRAH_MS = 80;
const PAUSE_MS = 6000;
const CLICKS = 9;
const IDLE_READS = 15;
const SHORT_TOKEN_SECONDS = 3;

type Headers = Record<string, string> | undefined;

async function timed(server: Server, headers: Headers): Promise<number> {
  const started = performance.now();
  await read(server.url + LIST, headers);
  return performance.now() - started;
}

/** Prints each row's times as multiples of the first row's, and gives the medians of those. */
function printMultiples(title: string, rows: Map<string, number[]>): number[] {
  const [base = []] = rows.values();
  const multiples = (times: number[]): number[] => times.map((ms) => ms / median(base));
  printTable(
    [title, "ms", "Times a bare forward"],
    [...rows].map(([name, times]) => [name, spread(times, 0), spread(multiples(times), 2)]),
  );
  return [...rows.values()].map((times) => median(multiples(times)));
}

async function clicks(contenders: Contender[]): Promise<number[]> {
  const rows = new Map(contenders.map(({ name }) => [name, [] as number[]]));
  for (const { server, headers } of contenders) for (let n = 0; n < 10; n++) await timed(server, headers[0]);
  for (let click = 0; click < CLICKS; click++) {
    await sleep(PAUSE_MS);
    for (const { name, server, headers } of contenders) rows.get(name)?.push(await timed(server, headers[0]));
  }
  return printMultiples("A click after 6 seconds", rows);
}

async function idleReads({ upstream }: Bench, limit: Contender, { name, server }: Contender): Promise<number[]> {
  const idle: { row: string; server: Server; id: string; headers: Headers }[] = [];
  upstream.tokenSeconds = SHORT_TOKEN_SECONDS;
  for (let n = 1; n <= IDLE_READS; n++) {
    idle.push({ row: name, server, id: `org${n}`, headers: await connect(server.url, n) });
    const two = IDLE_READS + n;
    idle.push({
      row: `${name}, the user holds two organizations`,
      server,
      id: `org${two}`,
      headers: await connect(server.url, two),
    });
    await connect(server.url, two, "b");
  }
  upstream.tokenSeconds = 3600;
  await sleep(SHORT_TOKEN_SECONDS * 1000);

  const rows = new Map([limit.name, ...idle.map(({ row }) => row)].map((name) => [name, [] as number[]]));
  for (const { row, server, id, headers } of idle) {
    await read(server.url, { Evict: id });
    const before = upstream.refreshes;
    rows.get(row)?.push(await timed(server, headers));
    if (upstream.refreshes !== before + 1) throw new Error("An idle read did not refresh once.");
    rows.get(limit.name)?.push(await timed(limit.server, limit.headers[0]));
  }
  return printMultiples("An idle organization's first read", rows);
}

/** Unlike the other member, whom the app takes at their word, this one is looked up in D1 at each click. */
async function memberOfProject(bench: Bench): Promise<Contender> {
  const server = await serveDistantProject(bench);
  const owner = await signUp(server.url);
  const teamId = await newTeam(owner);
  await connect(server.url, 1001, "", { ...owner.headers, "X-Team": teamId });
  const { headers } = await newColleague(owner, teamId);
  return {
    name: "init --teams, a member signed in by Better Auth",
    server,
    headers: [{ ...headers, "X-Team": teamId }],
  };
}

export async function pace(bench: Bench): Promise<void> {
  Object.assign(bench.upstream, { tokenDelayMs: QENTRAH_MS, apiDelayMs: QENTRAH_MS });
  const limit = await forwarder(bench);
  const server = await serveDistant(bench);
  const ours = { name: "qentrah-edge", server, headers: [await connect(server.url, 0)] };
  // The organization has its own credential by now, so the key is its holder's alone.
  const withKey = { name: "qentrah-edge, a personal key", server, headers: [await pasteKey(server.url, 0)] };
  const member = { name: "qentrah-edge, a team's member", server, headers: await connectTeam(server.url, 1000, 1) };
  const peers = [await oidcAuth(bench), await databaseRead(bench, "distant-database-read")];
  const [, click = Infinity, keyClick = Infinity, memberClick = Infinity] = await clicks([
    limit,
    ours,
    withKey,
    member,
    await memberOfProject(bench),
    ...peers,
  ]);
  const [, idle = Infinity] = await idleReads(bench, limit, ours);
  printGoal("a click after a pause takes at most 1.05 times a bare forward", Math.max(click, keyClick) <= 1.05);
  printGoal("a member's click takes at most 1.05 times a bare forward", memberClick <= 1.05);
  printGoal("an idle organization's first read takes at most 2.9 times a bare forward", idle <= 2.9);
}
