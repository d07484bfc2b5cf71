import type { Edition } from "../editions/edition.ts";
import { isJsonObject } from "../json.ts";
import { type Fullness, isSurelyFull, SURELY_FULL } from "../platform/notes.ts";
import { HOUR } from "../time.ts";

/*
 * Qentrah lists only a window of a resource: its oldest `maxRows` rows. Deleted rows keep their places in it and are
 * not shown, so a list of 399 rows may come from a full window, with newer rows out of reach. Such a list is partial.
 */

/** Where each list's fullness is kept, by the name of the list. */
export interface FullnessStore {
  get(name: string): Fullness | undefined | Promise<Fullness | undefined>;
  keep(name: string, fullness: Fullness): void | Promise<void>;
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
  store: FullnessStore,
): Promise<Fullness> {
  if (listed.count >= edition.maxRows) {
    if (!edition.countsDeleted) return { partial: true, until: 0 };
    await store.keep(name, SURELY_FULL);
    return SURELY_FULL;
  }
  const known = await store.get(name);
  if (isSurelyFull(known)) return SURELY_FULL;
  if (isShort(edition, listed.count)) return { partial: false, until: 0 };
  if (known && Date.now() < known.until) return known;
  const fullness = { partial: await reachesTheEnd(edition, listed, list), until: Date.now() + HOUR };
  await store.keep(name, fullness);
  return fullness;
}

/** All the rows that Qentrah lists, and whether there are more. */
export async function readWindow(edition: Edition, name: string, list: List, store: FullnessStore): Promise<Window> {
  const rows = await list(edition.maxRows);
  const { partial } = await judgeWindow(edition, name, { count: rows.length, last: () => rows.at(-1) }, list, store);
  return { rows, partial };
}
