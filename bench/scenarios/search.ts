import { type Bench, serveOurs } from "../contenders.ts";
import { alternate, LIST } from "../load.ts";
import { median, printGoal, printTable, spread } from "../report.ts";
import { connect } from "../sign-in.ts";

export const SEARCHES: string[] = ["jose", "فاطمه", "garden school", "٥٥٥ احمد"].map(
  (words) => `${LIST}?search=${encodeURIComponent(words)}`,
);

export async function search(bench: Bench): Promise<void> {
  const server = await serveOurs(bench);
  const contender = { name: "qentrah-edge", server, headers: [await connect(server.url, 0)] };
  const rounds = await alternate([contender], { rounds: 9, roundMs: 2000, paths: SEARCHES, connections: 1 });
  const cpu = rounds.get(contender)?.map(({ cpuMs }) => cpuMs) ?? [];
  printTable(["Search over 500 rows", "CPU ms"], [["Uncached, with all of workerd's own work", spread(cpu, 2)]]);
  printGoal("a search takes under 5 ms of CPU", median(cpu) < 5);
}
