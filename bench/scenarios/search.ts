import { type Bench, type Contender, serveOurs } from "../contenders.ts";
import { alternate, LIST, read } from "../load.ts";
import { printGoal, printTable, spread } from "../report.ts";
import { connect } from "../sign-in.ts";

export const SEARCHES: string[] = ["jose", "فاطمه", "garden school", "٥٥٥ احمد"].map(
  (words) => `${LIST}?search=${encodeURIComponent(words)}`,
);

/** How many lists Qentrah is asked for while someone types a word. */
async function listsFor({ upstream }: Bench, { server, headers }: Contender, more: string): Promise<number> {
  const before = upstream.lists;
  for (let typed = 1; typed <= 6; typed++) {
    await read(`${server.url}${LIST}?search=${"moreau".slice(0, typed)}${more}`, headers[0]);
  }
  return upstream.lists - before;
}

export async function search(bench: Bench): Promise<void> {
  const server = await serveOurs(bench);
  const ours = { name: "qentrah-edge", server, headers: [await connect(server.url, 0)] };
  const rounds = await alternate([ours], { rounds: 9, roundMs: 2000, paths: SEARCHES, connections: 1 });
  const cpus = [...rounds.values()].flat().map(({ cpuMs }) => cpuMs);
  printTable(
    ["An uncached search of 500 rows", "CPU ms, with all of workerd's own work"],
    [[ours.name, spread(cpus, 2)]],
  );

  const [without, withMaxAge] = [await listsFor(bench, ours, ""), await listsFor(bench, ours, "&maxAge=30")];
  printGoal(`six keystrokes fetch one list with maxAge: ${withMaxAge}, against ${without} without`, withMaxAge === 1);
}
