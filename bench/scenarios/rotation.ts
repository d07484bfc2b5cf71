import { type Bench, serveOurs } from "../contenders.ts";
import { load, type Round } from "../load.ts";
import { printGoal, printTable } from "../report.ts";
import { connect } from "../sign-in.ts";

const TOKEN_DELAY_MS = 500;

export async function rotation(bench: Bench): Promise<void> {
  const { upstream } = bench;
  const server = await serveOurs(bench);
  Object.assign(upstream, { tokenSeconds: 6, tokenDelayMs: TOKEN_DELAY_MS });
  const contender = { name: "qentrah-edge", server, headers: [await connect(server.url, 0)] };
  const rounds: Round[] = [];
  while (upstream.refreshes < 10 && rounds.length < 20) rounds.push(await load(contender, { seconds: 7 }));
  const reads = rounds.reduce((sum, { requests }) => sum + requests, 0);
  const slowestMs = Math.max(...rounds.map((round) => round.slowestMs));
  printTable(
    ["Rotations", "Reads, all answered 200", "Sent with an expired token", "Slowest read, ms"],
    [[upstream.refreshes, reads, upstream.refused, slowestMs]],
  );
  printGoal(
    "no read waits for a refresh",
    upstream.refreshes >= 10 && upstream.refused === 0 && slowestMs < TOKEN_DELAY_MS / 2,
  );
}
