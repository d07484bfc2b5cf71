import { setTimeout as sleep } from "node:timers/promises";
import { type Bench, type Contender, serveTeams } from "../contenders.ts";
import { alternate, LIST, load } from "../load.ts";
import { printGoal, printRounds, printTable } from "../report.ts";
import { connect, connectTeam } from "../sign-in.ts";

const MEMBERS = 50;
/** Two and a half leases, so that a little drift does not change how many are needed. */
const BUSY_MS = 12_500;
/** Longer than a lease. */
const PAUSE_MS = 6000;
/** The rounds of one contender differ by more than this. */
const LEVEL = 0.97;

async function callsOf({ upstream }: Bench, contender: Contender): Promise<{ objects: number; qentrah: number }> {
  const objectCalls = async (): Promise<number> =>
    Number(await (await fetch(`${contender.server.url}/object-calls`)).text());
  await sleep(PAUSE_MS);
  const [objects, qentrah] = [await objectCalls(), upstream.lists];
  await load(contender, BUSY_MS, { paths: [`${LIST}?maxAge=60`] });
  return { objects: (await objectCalls()) - objects, qentrah: upstream.lists - qentrah };
}

/** Members beside a browser with our cookie, in one partner's app. */
export async function teams(bench: Bench): Promise<void> {
  const server = await serveTeams(bench);
  const cookie = { name: "A cookie", server, headers: [await connect(server.url, 0)] };
  const one = { name: "One member", server, headers: await connectTeam(server.url, 1, 1) };
  const many = { name: `${MEMBERS} members`, server, headers: await connectTeam(server.url, 2, MEMBERS) };
  const rounds = await alternate([cookie, one, many], { rounds: 9, roundMs: 3000 });
  // The three share a process, so its CPU cannot be divided among them.
  for (const round of [...rounds.values()].flat()) round.cpuMs = Number.NaN;
  const [, ...ratios] = printRounds(rounds, "Of the cookie's");

  const [ofOne, ofMany] = [await callsOf(bench, one), await callsOf(bench, many)];
  printTable(
    [`Cached reads for ${BUSY_MS / 1000} seconds`, "Object calls", "Calls to Qentrah"],
    [
      [one.name, ofOne.objects, ofOne.qentrah],
      [many.name, ofMany.objects, ofMany.qentrah],
    ],
  );
  printGoal("warm reads by members are level with those by cookie", Math.min(...ratios) >= LEVEL);
  const isShared = ofMany.objects <= ofOne.objects && ofMany.qentrah <= ofOne.qentrah;
  printGoal(`${MEMBERS} members cost the objects and Qentrah what one does`, isShared);
}
