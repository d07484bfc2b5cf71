import { isJsonObject, type JsonObject } from "../json.ts";
import { digest } from "../platform/sealing.ts";

export type Row = JsonObject & { id: string };

/** All that is kept of a row. The hash is `null` while the row is not listed, since the credential may change meanwhile. */
export type Mark = [id: string, hash: string | null, updatedAt: number | null];

/** The ids of rows, each in one list at most. */
export interface Changes {
  created: string[];
  updated: string[];
  deleted: string[];
}

/** 66 bits. A hash is only ever compared with the same row's earlier one. */
const HASH_LENGTH = 11;

/** A list with a row that cannot be told from the others is not one to compare. */
export function areRows(list: unknown): list is Row[] {
  if (!Array.isArray(list) || !list.every((row) => isJsonObject(row) && typeof row.id === "string" && row.id)) {
    return false;
  }
  return new Set(list.map(({ id }) => id)).size === list.length;
}

async function hashOf(row: Row, { withNulls }: { withNulls: boolean }): Promise<string> {
  const inKeyOrder = (_key: string, value: unknown): unknown => {
    if (!isJsonObject(value)) return value;
    const fields = Object.entries(value).filter(([, field]) => withNulls || field !== null);
    return Object.fromEntries(fields.sort(([a], [b]) => (a < b ? -1 : 1)));
  };
  return (await digest(JSON.stringify(row, inKeyOrder))).slice(0, HASH_LENGTH);
}

/**
 * The whole row is hashed, because a few of Qentrah's writes leave `updatedAt` as it was. A field that is `null` counts
 * as absent, so that a new field with no value changes no row.
 */
export async function markOf(row: Row): Promise<Mark> {
  return [row.id, await hashOf(row, { withNulls: false }), typeof row.updatedAt === "number" ? row.updatedAt : null];
}

/**
 * Release 0.3.0 hashed `null` fields too, so its hashes are converted: a row that still matches its old hash gets
 * today's. If no row matches, Qentrah may have added a `null` field to all of them, and `updatedAt` decides instead.
 */
export async function carryOver(stored: Mark[], rows: Row[]): Promise<Mark[]> {
  const bothHashes = async (row: Row): Promise<[string, { earlier: string; today: string }]> => [
    row.id,
    { earlier: await hashOf(row, { withNulls: true }), today: await hashOf(row, { withNulls: false }) },
  ];
  const hashes = new Map(await Promise.all(rows.map(bothHashes)));
  const isAnyUnchanged = stored.some(([id, hash]) => hash === hashes.get(id)?.earlier);
  return stored.map(([id, hash, updatedAt]) => {
    const { earlier, today } = hashes.get(id) ?? {};
    if (today && (hash === earlier || hash === today)) return [id, today, updatedAt];
    return [id, isAnyUnchanged || earlier === today ? hash : null, updatedAt];
  });
}

/**
 * What differs between two lists. Another credential may be shown other fields of the same row, so between two
 * credentials a row has changed only if its `updatedAt` has too.
 */
export function compare(before: Mark[], after: Mark[], sameCredential: boolean): Changes {
  const unlisted = new Map(before.map((mark) => [mark[0], mark]));
  const created: string[] = [];
  const updated: string[] = [];
  for (const [id, hash, updatedAt] of after) {
    const earlier = unlisted.get(id);
    unlisted.delete(id);
    if (!earlier) {
      created.push(id);
      continue;
    }
    const hashDecides = (sameCredential && earlier[1] !== null) || updatedAt === null;
    if (hashDecides ? hash !== earlier[1] : updatedAt !== earlier[2]) updated.push(id);
  }
  return { created, updated, deleted: [...unlisted.keys()] };
}

export function countOf({ created, updated, deleted }: Changes): number {
  return created.length + updated.length + deleted.length;
}

/**
 * Two sets of changes as one. A row that came and went is still `deleted`, since the receiver may have loaded it in
 * between.
 */
export function merge(earlier: Changes, later: Changes): Changes {
  const kinds = new Map<string, keyof Changes>();
  for (const changes of [earlier, later]) {
    for (const id of changes.created) kinds.set(id, "created");
    for (const id of changes.updated) kinds.set(id, kinds.get(id) === "created" ? "created" : "updated");
    for (const id of changes.deleted) kinds.set(id, "deleted");
  }
  const merged: Changes = { created: [], updated: [], deleted: [] };
  for (const [id, kind] of kinds) merged[kind].push(id);
  return merged;
}
