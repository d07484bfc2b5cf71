import { EdgeError } from "../errors.ts";
import { CACHE_BYTES } from "../platform/budgets.ts";
import type { Loaded } from "../platform/isolate-cache.ts";
import { askNotes, type Fullness, isSurelyFull, SURELY_FULL } from "../platform/notes.ts";
import { organizationCache } from "../platform/organization-caches.ts";
import type { Input } from "../qentrah/input.ts";
import type { Operation } from "../qentrah/operations.ts";
import { readRequest } from "../qentrah/requests.ts";
import { DAY, MINUTE } from "../time.ts";
import { fetchJson } from "./answers.ts";
import type { LeasedCall } from "./send.ts";
import { noteTable } from "./tables.ts";
import {
  type FullnessStore,
  idOf,
  isShort,
  isTiny,
  judgeWindow,
  type Listed,
  stillHolds,
  type Window,
} from "./window.ts";

/** A caller's list of one resource. Of `input`, only the parent that it names matters to Qentrah. */
export interface ListCall {
  call: LeasedCall;
  operation: Operation;
  input: Input;
  /** Gives the caller's page from a whole list that other reads share, for when Qentrah's page comes back short. */
  fullPage?: () => Promise<Uint8Array>;
}

/** This isolate's copies of what the organizations' objects know of each list. */
const knownFullness = organizationCache<Fullness>(CACHE_BYTES.fullness);

/** How often this isolate has read each tiny list since it was last checked. */
const tinyReads = organizationCache<{ count: number }>(CACHE_BYTES.tinyLists);
/** A tiny list is checked only once it has been read this often in a day. */
const UNCHECKED_READS = 10;

/** `size` is that of the JSON, in bytes. */
export async function fetchRows(
  { call, operation, input }: ListCall,
  limit: number,
): Promise<{ rows: unknown[]; size: number }> {
  const { json, size } = await fetchJson(call, operation, readRequest(operation, input, limit));
  if (!Array.isArray(json.data)) throw new EdgeError("upstream_error");
  noteTable(call.runtime.config.qentrah, operation.resource, json.data[0]);
  return { rows: json.data, size };
}

/** Fullness can always be found out again, so a list does not fail with the object, nor wait for it to write. */
function storeInObject({ runtime: { env, ctx }, caller: { organizationId } }: LeasedCall): FullnessStore {
  return {
    get: (name) => askNotes(env, organizationId, (stub) => stub.verdictOn(name)).catch(() => undefined),
    keep: (name, fullness) =>
      ctx.waitUntil(askNotes(env, organizationId, (stub) => stub.keepVerdict(name, fullness)).catch(() => {})),
  };
}

function nameOf({ operation, input }: ListCall): string {
  return readRequest(operation, input).path.slice(1);
}

/** Counts a read of a tiny list, and says whether the list is now worth a call to check it. */
function isReadOften(key: string): boolean {
  const reads = tinyReads.get(key);
  if (reads) return ++reads.count > UNCHECKED_READS;
  tinyReads.set(key, { count: 1 }, Date.now() + DAY, 0);
  return false;
}

/** The value of `meta.partial`, given how many rows Qentrah listed of the whole window, and a way to the last one's id. */
export async function isPartial(
  listCall: ListCall,
  count: number,
  newest: () => Promise<string | undefined>,
): Promise<boolean> {
  const { call, operation } = listCall;
  const { edition } = call.runtime.config.qentrah;
  const name = nameOf(listCall);
  const key = `${call.caller.organizationId} ${name}`;
  const known = knownFullness.get(key);
  if (call.lease.fullLists?.includes(name) || isSurelyFull(known)) return true;
  if (!edition.countsDeleted) {
    // In this edition a delete makes room again, so a full list is not noted for good. The next create checks for itself.
    if (count >= edition.maxRows) knownFullness.set(key, { partial: true, until: 0 }, Date.now() + DAY, 0);
    return count >= edition.maxRows;
  }
  const short = isShort(edition, count);
  // Each record has its own list of files, and checking them all would double their calls.
  if (short && operation.row.parent) return false;
  if (short && known && stillHolds(edition, known, { count, newest: undefined })) return known.partial;
  const wasPartial = call.lease.partialLists?.includes(name) ?? false;
  if (isTiny(edition, count) && !isReadOften(key)) return wasPartial;

  const listed: Listed = { count, newest: await newest() };
  const list = async (limit: number): Promise<unknown[]> => (await fetchRows(listCall, limit)).rows;
  const judge = async (): Promise<Loaded<Fullness>> => {
    const judged = { ...listed, at: Date.now() };
    const found = await judgeWindow(edition, name, listed, list, storeInObject(call)).catch(
      // If the second list fails, the first is still worth giving, but nobody can say that a long one is complete.
      (): Fullness => ({ partial: !short || wasPartial, until: Date.now() + MINUTE, judged }),
    );
    // An empty list cannot be checked, and need not be looked up at every read.
    const value = found.until === 0 ? { ...found, until: Date.now() + DAY, judged } : found;
    return { value, keepMs: value.until - Date.now(), bytes: 200 };
  };
  return (await knownFullness.load(key, judge, (fullness) => stillHolds(edition, fullness, listed))).partial;
}

/** What has been found about a list so far, by this isolate or another, with no call to Qentrah. */
export async function fullnessSoFar(listCall: ListCall): Promise<Fullness | undefined> {
  const { call } = listCall;
  const name = nameOf(listCall);
  const known = knownFullness.get(`${call.caller.organizationId} ${name}`);
  if (call.lease.fullLists?.includes(name) || isSurelyFull(known)) return SURELY_FULL;
  return (await storeInObject(call).get(name)) ?? known;
}

/** Notes for good that a list is full. */
export function noteFull(listCall: ListCall): void {
  const name = nameOf(listCall);
  knownFullness.set(`${listCall.call.caller.organizationId} ${name}`, SURELY_FULL, SURELY_FULL.until, 0);
  storeInObject(listCall.call).keep(name, SURELY_FULL);
}

/** All the rows that Qentrah lists, fetched now. `size` is that of their JSON, in bytes. */
export async function listAll(
  call: LeasedCall,
  operation: Operation,
  input: Input = {},
): Promise<Window & { size: number }> {
  const listCall = { call, operation, input };
  const { rows, size } = await fetchRows(listCall, call.runtime.config.qentrah.edition.maxRows);
  return { rows, size, partial: await isPartial(listCall, rows.length, async () => idOf(rows.at(-1))) };
}
