import { EdgeError } from "../errors.ts";
import { CACHE_BYTES } from "../platform/budgets.ts";
import type { Loaded } from "../platform/isolate-cache.ts";
import { askNotes, type Fullness, isSurelyFull } from "../platform/notes.ts";
import { organizationCache } from "../platform/organization-caches.ts";
import type { Input } from "../qentrah/input.ts";
import type { Operation } from "../qentrah/operations.ts";
import { readRequest } from "../qentrah/requests.ts";
import { MINUTE } from "../time.ts";
import { fetchJson } from "./answers.ts";
import type { LeasedCall } from "./send.ts";
import { noteTable } from "./tables.ts";
import { type FullnessStore, isShort, judgeWindow, type Listed, type Window } from "./window.ts";

/** A caller's list of one resource. Of `input`, only the parent that it names matters to Qentrah. */
export interface ListCall {
  call: LeasedCall;
  operation: Operation;
  input: Input;
}

/** This isolate's copies of what the organizations' objects know of each list. */
const knownFullness = organizationCache<Fullness>(CACHE_BYTES.fullness);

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

/** The value of `meta.partial`, given what Qentrah listed of the whole window. */
export async function isPartial(listCall: ListCall, listed: Listed): Promise<boolean> {
  const { call, operation, input } = listCall;
  const { edition } = call.runtime.config.qentrah;
  const name = readRequest(operation, input).path.slice(1);
  const key = `${call.caller.organizationId} ${name}`;
  if (call.lease.fullLists?.includes(name) || isSurelyFull(knownFullness.get(key))) return true;
  if (isShort(edition, listed.count)) return false;

  const list = async (limit: number): Promise<unknown[]> => (await fetchRows(listCall, limit)).rows;
  const judge = async (): Promise<Loaded<Fullness>> => {
    // If the second list fails, the first is still worth giving, but nobody can say that it is complete.
    const value = await judgeWindow(edition, name, listed, list, storeInObject(call)).catch(
      (): Fullness => ({ partial: true, until: Date.now() + MINUTE }),
    );
    return { value, keepMs: value.until - Date.now(), bytes: 0 };
  };
  // A window that has just filled up overrules what was found before.
  const stillHolds = (fullness: Fullness): boolean => listed.count < edition.maxRows || isSurelyFull(fullness);
  return (await knownFullness.load(key, judge, stillHolds)).partial;
}

/** All the rows that Qentrah lists, fetched now. `size` is that of their JSON, in bytes. */
export async function listAll(
  call: LeasedCall,
  operation: Operation,
  input: Input = {},
): Promise<Window & { size: number }> {
  const listCall = { call, operation, input };
  const { rows, size } = await fetchRows(listCall, call.runtime.config.qentrah.edition.maxRows);
  return { rows, size, partial: await isPartial(listCall, { count: rows.length, last: () => rows.at(-1) }) };
}
