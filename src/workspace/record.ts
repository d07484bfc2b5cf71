import { EdgeError } from "../errors.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import { isMaskedException, noSuchRecord } from "../qentrah/api-errors.ts";
import type { Operation } from "../qentrah/operations.ts";
import { type ApiRequest, readRequest, writeRequest } from "../qentrah/requests.ts";
import { fetchJson } from "./answers.ts";
import { allowed, KindCheck, unlessDenied } from "./kind-check.ts";
import type { LeasedCall } from "./send.ts";

/* One record, by its id. Qentrah gives, changes and deletes a record of any kind on any such route. */

export function notFound(): EdgeError {
  return new EdgeError("not_found", noSuchRecord());
}

/** Qentrah throws on a malformed id, and hides why. */
function unlessMalformed<T>(check: KindCheck, id: string, asking: Promise<T>): Promise<T> {
  return asking.catch(async (thrown: unknown) => {
    throw isMaskedException(thrown) && (await check.isMalformed(id)) ? notFound() : thrown;
  });
}

function recordIn(data: unknown): JsonObject {
  if (data === null) throw notFound();
  if (!isJsonObject(data)) throw new EdgeError("upstream_error");
  return data;
}

/** The answer to a read by id, as JSON. Throws `not_found` if there is no such record of the operation's kind. */
export async function fetchRecord(call: LeasedCall, operation: Operation, id: string): Promise<Uint8Array> {
  const check = new KindCheck(call, operation);
  const isRightId = await check.acceptsId(id);
  if (isRightId === false) throw notFound();
  const { json } = await unlessMalformed(check, id, fetchJson(call, operation, readRequest(operation, { id })));
  const record = recordIn(json.data);
  if (!isRightId && !(await check.acceptsRecord(record, id))) throw notFound();
  return new TextEncoder().encode(JSON.stringify(json));
}

async function dataOf(call: LeasedCall, route: Operation, request: ApiRequest): Promise<unknown> {
  return (await unlessDenied(fetchJson(call, route, request)))?.json.data;
}

/**
 * The record that a write names, `null` for none, and `undefined` if the connection cannot read it. Any route by id
 * shows any record, so any read scope will do.
 */
export async function readTarget(call: LeasedCall, { row }: Operation, id: string): Promise<unknown> {
  const reads = allowed(call, "get");
  const route = reads.find((read) => read.row === row) ?? reads[0];
  return route && dataOf(call, route, readRequest(route, { id }));
}

/** The same, for a connection that may also look by an update of no fields, which answers with the record. */
async function lookAt(call: LeasedCall, operation: Operation, id: string): Promise<unknown> {
  const read = await readTarget(call, operation, id);
  // A Qentrah that does check the kind gives nothing on another resource's route, so that is no proof of absence.
  if (read || (read === null && call.lease.connectionScopes.includes(`${operation.row.one}:read`))) return read;
  const update = allowed(call, "update").find(({ row }) => row === operation.row);
  return update ? dataOf(call, update, writeRequest(update, { id }, {})) : read;
}

/** Throws unless the id is surely that of a record of the operation's kind. Gives the record if it had to be fetched. */
export async function checkTarget(call: LeasedCall, operation: Operation, id: string): Promise<JsonObject | undefined> {
  const { one } = operation.row;
  const check = new KindCheck(call, operation);
  const isRightId = await check.acceptsId(id);
  if (isRightId) return undefined;
  if (isRightId === false) throw notFound();
  const data = await unlessMalformed(check, id, lookAt(call, operation, id));
  if (data === undefined) {
    const message = `Nothing was changed. The connection needs the scope ${one}:read, to check that this id is a ${one}'s.`;
    throw new EdgeError("scope_denied", { message, action: "contact_admin" });
  }
  const record = recordIn(data);
  if (!(await check.acceptsRecord(record, id))) throw notFound();
  return record;
}
