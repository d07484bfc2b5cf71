import type { Edition } from "../editions/edition.ts";
import { isJsonObject } from "../json.ts";
import { type Fullness, isSurelyFull, SURELY_FULL } from "../platform/notes.ts";
import { DAY, HOUR } from "../time.ts";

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
  /** The id of the last row, where it can be had. */
  newest: string | undefined;
}

export interface Window {
  rows: unknown[];
  partial: boolean;
}

/** The last tenth of the window is near its limit. */
const NEAR_SHARE = 0.1;

/** A list this short is partial only if three rows in four were deleted, so it is checked less often. */
export function isShort({ maxRows }: Edition, count: number): boolean {
  return count < maxRows / 4;
}

/** Most lists are this short, and are partial only if nine rows in ten were deleted. */
export function isTiny({ maxRows }: Edition, count: number): boolean {
  return count < maxRows / 10;
}

/**
 * A second list is asked for with a limit that is this much smaller. If Qentrah's 500 places are all taken, the places
 * left off hold a live row 999 times in 1,000, given scattered deletions, and the second list is shorter. It is less sure
 * for a list of few rows.
 */
function endOf(maxRows: number, count: number): number {
  const deletedShare = 1 - count / maxRows;
  const places = Math.max(10, Math.ceil(Math.log(0.001) / Math.log(deletedShare)));
  return Math.min(places, maxRows * NEAR_SHARE, maxRows - count);
}

export function idOf(row: unknown): string | undefined {
  return isJsonObject(row) && typeof row.id === "string" ? row.id : undefined;
}

export function listedOf(rows: unknown[]): Listed {
  return { count: rows.length, newest: idOf(rows.at(-1)) };
}

/** A list with a smaller limit loses the newest rows only if they stand at the very end of the window. */
async function reachesTheEnd({ maxRows }: Edition, { count, newest }: Listed, list: List): Promise<boolean> {
  const fewer = await list(maxRows - endOf(maxRows, count));
  // A row that was deleted between the two calls also makes the second list shorter.
  return fewer.length < count && (newest === undefined || !fewer.some((row) => idOf(row) === newest));
}

/** Whether what was found about a list can be believed of it as it is listed now. */
export function stillHolds(edition: Edition, fullness: Fullness, { count, newest }: Listed): boolean {
  const { partial, until, judged } = fullness;
  const { maxRows } = edition;
  if (count >= maxRows) return isSurelyFull(fullness);
  if (Date.now() >= until) return false;
  // Deleted rows keep their places, so a list that was partial stays partial.
  if (partial) return true;
  if (!judged) return false;
  if (count === judged.count && (!newest || !judged.newest || newest === judged.newest)) return true;
  // The check showed only that the end of the window was free.
  const mayHaveFilled = count >= maxRows * (1 - NEAR_SHARE) || count - judged.count >= endOf(maxRows, judged.count);
  return !mayHaveFilled && (isShort(edition, count) || Date.now() - judged.at < HOUR);
}

/**
 * Whether Qentrah holds, or probably holds, rows beyond those listed. It calls `list` once a day for a list that does
 * not change, and with `mayCall` false not at all.
 */
export async function judgeWindow(
  edition: Edition,
  name: string,
  listed: Listed,
  list: List,
  store: FullnessStore,
  mayCall = true,
): Promise<Fullness> {
  const isFull = listed.count >= edition.maxRows;
  if (!edition.countsDeleted) return { partial: isFull, until: 0 };
  if (isFull) {
    await store.keep(name, SURELY_FULL);
    return SURELY_FULL;
  }
  const known = await store.get(name);
  if (known && stillHolds(edition, known, listed)) return known;
  // No call can tell an empty list from one whose rows were all deleted.
  if (!mayCall || listed.count === 0) return { partial: known?.partial ?? false, until: 0 };
  const partial = await reachesTheEnd(edition, listed, list);
  const fullness = { partial, until: Date.now() + DAY, judged: { ...listed, at: Date.now() } };
  await store.keep(name, fullness);
  return fullness;
}

/** All the rows that Qentrah lists, and whether there are more. It makes no call to check a tiny list. */
export async function readWindow(edition: Edition, name: string, list: List, store: FullnessStore): Promise<Window> {
  const rows = await list(edition.maxRows);
  const { partial } = await judgeWindow(edition, name, listedOf(rows), list, store, !isTiny(edition, rows.length));
  return { rows, partial };
}
