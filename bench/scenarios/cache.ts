import { type Bench, forwarder, serveOurs } from "../contenders.ts";
import { alternate, LIST } from "../load.ts";
import { printGoal, printRounds } from "../report.ts";
import { connect } from "../sign-in.ts";
import { SEARCHES } from "./search.ts";

export async function cache(bench: Bench): Promise<void> {
  bench.upstream.apiDelayMs = 100;
  const server = await serveOurs(bench, { READ_CACHE_SECONDS: "5" });
  const ours = { name: "qentrah-edge, READ_CACHE_SECONDS=5", server, headers: [await connect(server.url, 0)] };
  const paths = SEARCHES.flatMap((path) => [LIST, path]);
  // A round is longer than the cache lasts, so that every round pays for filling it.
  const [, ratio = 0] = printRounds(
    await alternate([await forwarder(bench), ours], { rounds: 5, roundMs: 10_000, turnMs: 10_000, paths }),
    "Times the forwarder",
  );
  printGoal("cached reads and searches reach 10 times the forwarder", ratio >= 10);
}
