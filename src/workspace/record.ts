import type { Resource } from "../editions/edition.ts";
import { EdgeError } from "../errors.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import { isMaskedException, noSuchRecord } from "../qentrah/api-errors.ts";
import { couldBeStoredId } from "../qentrah/ids.ts";
import { evidenceIn, possibleKinds, reachesPast } from "../qentrah/kinds.ts";
import { type Operation, operationsOf } from "../qentrah/operations.ts";
import { type ApiRequest, readRequest } from "../qentrah/requests.ts";
import { type Answer, fetchJson } from "./answers.ts";
import type { LeasedCall } from "./send.ts";

/* One record, by its id. Qentrah gives a record of any kind on any such route, so its kind is established here. */

/** A record that was read. It may be cached for other callers, so it carries the scopes that it takes to see it. */
export interface FoundRecord {
  json: Uint8Array;
  scopes: string[];
}

/** Whether a record is of the kind that a route serves. `unsure` names every kind that it could be. */
type Verdict = "right" | "wrong" | { unsure: string[] };

function notFound(): EdgeError {
  return new EdgeError("not_found", noSuchRecord());
}

/** Sends a request whose path ends in a record's id. */
export async function fetchById(call: LeasedCall, operation: Operation, request: ApiRequest): Promise<JsonObject> {
  try {
    return (await fetchJson(call, operation, request)).json;
  } catch (thrown) {
    const id = request.path.slice(request.path.lastIndexOf("/") + 1);
    throw isMaskedException(thrown) && !couldBeStoredId(id) ? notFound() : thrown;
  }
}

/** The operations of this kind that the connection may call, which can be more than the caller may. */
function allowed({ runtime, lease }: LeasedCall, wanted: Operation["kind"]): Operation[] {
  return operationsOf(runtime.config.qentrah.edition).filter(
    ({ kind, scope }) => kind === wanted && lease.connectionScopes.includes(scope),
  );
}

/** `undefined` if Qentrah refuses a scope that the connection was thought to have. */
function unlessDenied<T>(asking: Promise<T>): Promise<T | undefined> {
  return asking.catch((thrown: unknown) => {
    if (thrown instanceof EdgeError && thrown.code === "scope_denied") return undefined;
    throw thrown;
  });
}

/** The rows that Qentrah lists of one kind, or none if the connection may not list them. */
async function rowsOf(call: LeasedCall, one: string): Promise<JsonObject[]> {
  const list = allowed(call, "list").find(({ row }) => row.one === one && !row.parent);
  if (!list) return [];
  const request = readRequest(list, {}, call.runtime.config.qentrah.edition.maxRows);
  const answer = await unlessDenied(fetchJson({ ...call, ahead: undefined }, list, request));
  const rows = answer ? answer.json.data : [];
  if (!Array.isArray(rows)) throw new EdgeError("upstream_error");
  return rows.filter(isJsonObject);
}

function isAmong(rows: JsonObject[], record: JsonObject): boolean {
  return rows.some(({ id }) => id === record.id);
}

/** Asks the record's fields first, and the route's own list only where they leave it open. */
async function verdictOn(call: LeasedCall, { one }: Resource, record: JsonObject): Promise<Verdict> {
  const { checksKind, resources } = call.runtime.config.qentrah.edition;
  if (checksKind) return "right";
  const { fitting, proven } = evidenceIn(record);
  if (proven.length > 0 && !fitting.includes(one)) return "wrong";
  if (proven.length === 1) return proven[0] === one ? "right" : "wrong";

  const rows = await rowsOf(call, one);
  if (isAmong(rows, record)) return "right";
  // A list that lacks it proves nothing by being short, since deleted rows use up its limit.
  if (reachesPast(rows, record) || (fitting.length > 0 && !fitting.includes(one))) return "wrong";
  const possible = possibleKinds(record, Object.values(resources));
  return possible.includes(one) ? { unsure: possible } : "wrong";
}

/** Reads the record that `request` names. Throws `not_found` if there is none of the operation's kind. */
export async function fetchRecord(
  call: LeasedCall,
  operation: Operation,
  request: ApiRequest,
): Promise<{ value: FoundRecord; bytes: number }> {
  const answer = await fetchById(call, operation, request);
  const { data } = answer;
  if (data === null) throw notFound();
  if (!isJsonObject(data)) throw new EdgeError("upstream_error");
  const verdict = await verdictOn(call, operation.row, data);
  if (verdict === "wrong") throw notFound();
  const others = verdict === "right" ? [] : verdict.unsure.filter((one) => one !== operation.row.one);
  const scopes = others.map((one) => `${one}:read`);
  // Even a caller who may read all of them is not helped by a task that is served as a document.
  if (scopes.every((scope) => call.lease.connectionScopes.includes(scope))) {
    for (const one of others) if (isAmong(await rowsOf(call, one), data)) throw notFound();
  }
  const json = new TextEncoder().encode(JSON.stringify(answer));
  return { value: { json, scopes }, bytes: json.byteLength };
}

export function showRecord({ lease }: LeasedCall, { json, scopes }: FoundRecord): Answer {
  if (!scopes.every((scope) => lease.scopes.includes(scope))) throw notFound();
  return json;
}

/**
 * The record that a write names, `null` for none, and `undefined` if the connection has no way to see it. Any route by
 * id shows any record, so any read scope will do. Without one, an update of no fields answers with the record.
 */
async function lookAt(call: LeasedCall, { row, resource }: Operation, id: string): Promise<unknown> {
  const reads = allowed(call, "get");
  const own = reads.find((read) => read.row === row);
  const route = own ?? reads[0];
  const read = route && (await unlessDenied(fetchById(call, route, readRequest(route, { id }))));
  // A Qentrah that does check the kind gives nothing on another resource's route, so that is no proof of absence.
  if (read && (own || read.data !== null)) return read.data;
  const update = allowed(call, "update").find((known) => known.row === row);
  if (!update) return read?.data;
  return (await unlessDenied(fetchById(call, update, { method: "PATCH", path: `/${resource}/${id}`, body: "{}" })))
    ?.data;
}

/**
 * Throws unless the id is surely that of a record of the operation's kind, since Qentrah would change or delete one of
 * any kind. Gives the record as it is now, where it had to be fetched or the caller may read it.
 */
export async function checkTarget(call: LeasedCall, operation: Operation, id: string): Promise<JsonObject | undefined> {
  const { one } = operation.row;
  const readScope = `${one}:read`;
  if (call.runtime.config.qentrah.edition.checksKind && !call.lease.scopes.includes(readScope)) return undefined;
  const record = await lookAt(call, operation, id);
  if (record === undefined) {
    const message = `Nothing was changed. The connection needs the scope ${readScope}, to check that this id is a ${one}'s.`;
    throw new EdgeError("scope_denied", { message, action: "contact_admin" });
  }
  if (record === null) throw notFound();
  if (!isJsonObject(record)) throw new EdgeError("upstream_error");
  const verdict = await verdictOn(call, operation.row, record);
  if (verdict === "wrong") throw notFound();
  if (verdict === "right") return record;
  const message = `Nothing was changed, because this record may not be a ${one}. Its fields do not show that it is one, and it is not among the ${operation.resource} that this connection can list.`;
  throw new EdgeError("not_found", { message });
}
