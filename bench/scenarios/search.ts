import { type Bench, buildsOf, type Contender, serveOurs } from "../contenders.ts";
import { alternate, LIST, read } from "../load.ts";
import { median, printGoal, printTable, spread } from "../report.ts";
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
  const contenders: Contender[] = [];
  for (const [name, bundle] of await buildsOf(bench)) {
    const server = await serveOurs(bench, {}, bundle);
    contenders.push({ name, server, headers: [await connect(server.url, 0)] });
  }
  const rounds = await alternate(contenders, { rounds: 9, roundMs: 2000, paths: SEARCHES, connections: 1 });
  const [now = [], first] = [...rounds.values()].map((each) => each.map(({ cpuMs }) => cpuMs));
  printTable(
    ["An uncached search of 500 rows", "CPU ms, with all of workerd's own work"],
    [...rounds].map(([{ name }, each]) => [
      name,
      spread(
        each.map(({ cpuMs }) => cpuMs),
        2,
      ),
    ]),
  );
  if (first) {
    const ratios = now.map((ms, round) => ms / (first[round] ?? Number.NaN));
    printGoal(`a search takes no more CPU than in the first release: ${spread(ratios, 2)} of it`, median(ratios) <= 1);
  }

  const [ours] = contenders as [Contender];
  const [without, withMaxAge] = [await listsFor(bench, ours, ""), await listsFor(bench, ours, "&maxAge=30")];
  printGoal(`six keystrokes fetch one list with maxAge: ${withMaxAge}, against ${without} without`, withMaxAge === 1);
}
