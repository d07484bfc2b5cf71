import { digest } from "../platform/sealing.ts";
import { type Changes, carryOver, compare, type Mark, markOf, type Row } from "./compare.ts";
import type { Watched } from "./plan.ts";

/** Qentrah's answer cannot be compared with the last one. */
export class OddList extends Error {}

/** One resource at Qentrah, as one credential sees it. Each method throws when Qentrah does not answer properly. */
export interface Source {
  list(): Promise<{ rows: Row[]; partial: boolean }>;
  isDeleted(id: string): Promise<boolean>;
}

export interface Found extends Pick<Watched, "listHash" | "narrowed"> {
  partial: boolean;
  changes: Changes;
  /** There were no hashes to compare with. */
  isFirst?: boolean;
  /** The hashes to keep from now on, unless they are those kept already. */
  marks?: Mark[];
}

const NO_CHANGES: Changes = { created: [], updated: [], deleted: [] };

/**
 * A row can be missing because the list was cut short, so the first, the middle and the last are asked for by id. If
 * they are all deleted, the list is believed. Otherwise only those that were found deleted count.
 */
async function confirmDeleted(source: Source, missing: string[]): Promise<string[]> {
  const places = [0, missing.length >> 1, missing.length - 1];
  const sample = missing.filter((_, place) => places.includes(place));
  const deleted: string[] = [];
  for (const id of sample) if (await source.isDeleted(id)) deleted.push(id);
  return deleted.length === sample.length ? missing : deleted;
}

/** A first poll names no row unless failures held it up, for a receiver that loads upon `connection.created`. */
function changedSince(marks: Mark[], since = Infinity): Changes {
  return { ...NO_CHANGES, created: marks.flatMap(([id, , updatedAt]) => ((updatedAt ?? 0) > since ? [id] : [])) };
}

/** Lists one resource and compares it with the last poll. It stores nothing. */
export async function poll(
  source: Source,
  credential: number,
  last: Watched,
  keptMarks: () => Mark[] | undefined,
): Promise<Found> {
  const { rows, partial } = await source.list();
  const listHash = await digest(JSON.stringify(rows));
  const wasNarrowed = last.narrowed ?? false;
  if (listHash === last.listHash && last.ignoresNulls) {
    return { listHash, narrowed: wasNarrowed, partial: partial || wasNarrowed, changes: NO_CHANGES };
  }

  const listed = await Promise.all(rows.map(markOf));
  const stored = keptMarks();
  if (!stored)
    return { listHash, partial, isFirst: true, changes: changedSince(listed, last.failingSince), marks: listed };
  const before = last.ignoresNulls ? stored : await carryOver(stored, rows);

  const { created, updated, deleted: missing } = compare(before, listed, credential === last.credential);
  const deleted = await confirmDeleted(source, missing);
  const unlisted = new Set(missing.filter((id) => !deleted.includes(id)));
  const narrowed = unlisted.size > 0;
  // Some builds of Qentrah list only 25 rows. A short list is taken for that when it comes twice, an empty one never.
  const isRepeated = wasNarrowed || (last.failingSince !== undefined && last.failure?.error === "odd_list");
  if (narrowed && (!isRepeated || missing.length === before.length)) throw new OddList();

  const outOfSight = before.filter(([id]) => unlisted.has(id)).map(([id, , updatedAt]): Mark => [id, null, updatedAt]);
  const marks = [...listed, ...outOfSight];
  return {
    // More of the unlisted rows may be deleted, so the next poll must not stop at the list's hash.
    listHash: narrowed && deleted.length > 0 ? undefined : listHash,
    narrowed,
    partial: partial || narrowed,
    changes: { created, updated, deleted },
    marks: JSON.stringify(marks) === JSON.stringify(stored) ? undefined : marks,
  };
}
