import type { Edition } from "../editions/edition.ts";
import { isJsonObject } from "../json.ts";
import { isSurelyFull, SURELY_FULL, type Verdict } from "../platform/notes.ts";
import { HOUR } from "../time.ts";

/*
 * Qentrah lists only a window of a resource: its oldest `maxRows` rows. Deleted rows keep their places in it and are
 * not shown, so a list of 399 rows may come from a full window, with newer rows out of reach. Such a list is partial.
 */

/** Where verdicts are kept, by the name of the list. */
export interface Verdicts {
  verdictOn(name: string): Verdict | undefined | Promise<Verdict | undefined>;
  keepVerdict(name: string, verdict: Verdict): void | Promise<void>;
}

/** Asks Qentrah for a list with this limit. */
export type List = (limit: number) => Promise<unknown[]>;

/** What Qentrah gave for the whole window. */
export interface Listed {
  count: number;
  /** The last row, where it can be had. */
  last(): unknown;
}

export interface Window {
  rows: unknown[];
  partial: boolean;
}

/** A list this short would be partial only if three rows in four had been deleted, which is not worth a call. */
export function isShort({ maxRows, countsDeleted }: Edition, count: number): boolean {
  return count < (countsDeleted ? maxRows / 4 : maxRows);
}

/**
 * A limit that leaves off the end of the window. If the window is full, that end holds a live row 999 times in 1,000,
 * given scattered deletions. The limit is never below `count`, so a list with no deleted rows loses nothing to it.
 */
function smallerLimit(maxRows: number, count: number): number {
  const deletedShare = 1 - count / maxRows;
  const end = Math.max(10, Math.ceil(Math.log(0.001) / Math.log(deletedShare)));
  return Math.max(count, maxRows - end);
}

function idOf(row: unknown): unknown {
  return isJsonObject(row) ? row.id : undefined;
}

/** A list with a smaller limit loses the newest rows only if they stand at the very end of the window. */
async function reachesTheEnd({ maxRows }: Edition, listed: Listed, list: List): Promise<boolean> {
  const fewer = await list(smallerLimit(maxRows, listed.count));
  if (fewer.length >= listed.count) return false;
  // A row that was deleted between the two calls also makes the second list shorter.
  const newest = idOf(await listed.last());
  return newest === undefined || !fewer.some((row) => idOf(row) === newest);
}

/** Whether Qentrah holds, or probably holds, rows beyond those listed. It calls `list` at most once an hour. */
export async function judgeWindow(
  edition: Edition,
  name: string,
  listed: Listed,
  list: List,
  verdicts: Verdicts,
): Promise<Verdict> {
  if (listed.count >= edition.maxRows) {
    if (!edition.countsDeleted) return { partial: true, until: 0 };
    await verdicts.keepVerdict(name, SURELY_FULL);
    return SURELY_FULL;
  }
  const known = await verdicts.verdictOn(name);
  if (isSurelyFull(known)) return SURELY_FULL;
  if (isShort(edition, listed.count)) return { partial: false, until: 0 };
  if (known && Date.now() < known.until) return known;
  const verdict = { partial: await reachesTheEnd(edition, listed, list), until: Date.now() + HOUR };
  await verdicts.keepVerdict(name, verdict);
  return verdict;
}

/** All the rows that Qentrah lists, and whether there are more. */
export async function readWindow(edition: Edition, name: string, list: List, verdicts: Verdicts): Promise<Window> {
  const rows = await list(edition.maxRows);
  const { partial } = await judgeWindow(edition, name, { count: rows.length, last: () => rows.at(-1) }, list, verdicts);
  return { rows, partial };
}
