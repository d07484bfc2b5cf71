import type { Contender } from "./contenders.ts";
import type { Round } from "./load.ts";

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? Number.NaN) + (sorted[Math.ceil(middle)] ?? Number.NaN)) / 2;
}

/** The median, then the range. */
export function spread(values: number[], digits: number): string {
  const [middle, least, most] = [median(values), Math.min(...values), Math.max(...values)].map((n) =>
    n.toFixed(digits),
  );
  return `${middle} (${least} to ${most})`;
}

export function printTable(head: string[], rows: (string | number)[][]): void {
  console.log([head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n"), "\n");
}

export function printGoal(goal: string, isMet: boolean): void {
  console.log(`${isMet ? "met   " : "MISSED"} ${goal}`);
}

/** Prints each contender beside the first, round by round, and gives the median ratios. */
export function printRounds(results: Map<Contender, Round[]>, ratioName: string): number[] {
  const [base = []] = results.values();
  const ratiosOf = (rounds: Round[]): number[] =>
    rounds.map(({ perSecond }, n) => perSecond / (base[n]?.perSecond ?? 0));
  const rows = [...results].map(([{ name }, rounds]) => [
    name,
    spread(
      rounds.map(({ perSecond }) => perSecond),
      0,
    ),
    spread(ratiosOf(rounds), 2),
    median(rounds.map(({ cpuMs }) => cpuMs))
      .toFixed(3)
      .replace("NaN", "not measured"),
  ]);
  printTable(["Worker", "Reads a second", ratioName, "CPU ms a read"], rows);
  return [...results.values()].map((rounds) => median(ratiosOf(rounds)));
}
