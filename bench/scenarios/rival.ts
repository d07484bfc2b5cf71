import { type Bench, type Contender, closeAll, oidcAuth, serveOurs } from "../contenders.ts";
import { alternate, type Round } from "../load.ts";
import { median, printGoal, printTable, spread } from "../report.ts";
import { connect } from "../sign-in.ts";

/* Two processes of one build differ by as much as these two Workers do, so each round starts both afresh. */

const STARTS = 9;
const ROUND_MS = 10_000;
/** A smaller difference is within the noise. */
const LEVEL = 0.97;

/** The main module of an earlier release's bundle, to compare with in place of the peer. */
const { EARLIER_BUNDLE } = process.env;

async function ourWorker(bench: Bench, bundle: string): Promise<Contender> {
  const server = await serveOurs(bench, {}, bundle);
  return { name: "qentrah-edge", server, headers: [await connect(server.url, 0)] };
}

async function oneStart(bench: Bench): Promise<{ ours: Round; theirs: Round }> {
  const peer = await (EARLIER_BUNDLE ? ourWorker(bench, EARLIER_BUNDLE) : oidcAuth(bench));
  const rounds = await alternate([peer, await ourWorker(bench, bench.bundle)], { rounds: 1, roundMs: ROUND_MS });
  await closeAll(bench);
  const [theirs, ours] = [...rounds.values()].flat() as [Round, Round];
  return { ours, theirs };
}

/** The chunked list through our Worker and through its closest peer alone. */
export async function rival(bench: Bench): Promise<void> {
  const speeds: number[] = [];
  const cpus: number[] = [];
  for (let start = 0; start < STARTS; start++) {
    const { ours, theirs } = await oneStart(bench);
    speeds.push(ours.perSecond / theirs.perSecond);
    cpus.push(ours.cpuMs / theirs.cpuMs);
  }
  printTable(
    [
      `As a multiple of ${EARLIER_BUNDLE ? "the earlier release" : "@hono/oidc-auth"}`,
      "Reads a second",
      "CPU a read",
      "Starts ahead",
    ],
    [
      [
        "qentrah-edge",
        spread(speeds, 2),
        spread(cpus, 2),
        `${speeds.filter((ratio) => ratio > 1).length} of ${STARTS}`,
      ],
    ],
  );
  if (EARLIER_BUNDLE) printGoal("warm reads are level with the earlier release", median(speeds) >= LEVEL);
}
