import { type Bench, serveOurs } from "../contenders.ts";
import { load, type Turn } from "../load.ts";
import { printGoal, printTable } from "../report.ts";
import { connect } from "../sign-in.ts";

const TOKEN_DELAY_MS = 500;

export async function rotation(bench: Bench): Promise<void> {
  const { upstream } = bench;
  const server = await serveOurs(bench);
  Object.assign(upstream, { tokenSeconds: 6, tokenDelayMs: TOKEN_DELAY_MS });
  const contender = { name: "qentrah-edge", server, headers: [await connect(server.url, 0)] };
  const turns: Turn[] = [];
  while (upstream.refreshes < 10 && turns.length < 60) turns.push(await load(contender, 2000));
  const reads = turns.reduce((sum, { requests }) => sum + requests, 0);
  const slowestMs = Math.max(...turns.map((turn) => turn.slowestMs));
  printTable(
    ["Rotations", "Reads, all answered 200", "Sent with an expired token", "Slowest read, ms"],
    [[upstream.refreshes, reads, upstream.refused, Math.round(slowestMs)]],
  );
  printGoal(
    "no read waits for a refresh",
    upstream.refreshes >= 10 && upstream.refused === 0 && slowestMs < TOKEN_DELAY_MS / 2,
  );
}
