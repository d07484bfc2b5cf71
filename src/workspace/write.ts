import { cachedLease, loadLease } from "../access/leases.ts";
import { EdgeError } from "../errors.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import type { Input } from "../qentrah/input.ts";
import { isOffered, type Operation, operationsOf } from "../qentrah/operations.ts";
import { type ApiRequest, readRequest, upsertRequest, writeRequest } from "../qentrah/requests.ts";
import { fieldsToWrite } from "../qentrah/writes.ts";
import { type Answer, fetchJson, requireRecord } from "./answers.ts";
import { forgetReads } from "./read-cache.ts";
import { type LeasedCall, requireScope } from "./send.ts";

const NO_UPSERT =
  "Qentrah does not offer an upsert over an API key, or on its test host. Create or update the record by its id.";
const IDS_UNKNOWN =
  "It is not known yet which external ids this organization uses. Try again shortly, or have the operator set scopedIds.";

/**
 * Looks at the record that a write names, since Qentrah would change one of another kind. Any route by id shows any
 * record, so any read scope of the connection will do. `undefined` when there is no way to look.
 */
async function lookAt(call: LeasedCall, operation: Operation, id: string): Promise<JsonObject | undefined> {
  const routes = operationsOf(call.runtime.config.qentrah.edition).filter(
    ({ kind, scope }) => kind === "get" && call.lease.connectionScopes.includes(scope),
  );
  const route = routes.find(({ row }) => row === operation.row) ?? routes[0];
  if (!route) return undefined;
  try {
    const { data } = (await fetchJson(call, route, readRequest(route, { id }))).json;
    // A Qentrah that does check the kind gives nothing on another resource's route.
    if (data !== null || route.row === operation.row) requireRecord(call, operation, data);
    return isJsonObject(data) ? data : undefined;
  } catch (thrown) {
    if (thrown instanceof EdgeError && thrown.code === "scope_denied") return undefined;
    throw thrown;
  }
}

async function sendOnce(call: LeasedCall, operation: Operation, request: ApiRequest): Promise<Answer> {
  try {
    const { json } = await fetchJson(call, operation, request);
    if (json.data === null) requireRecord(call, operation, null);
    return JSON.stringify(json);
  } catch (thrown) {
    if (!(thrown instanceof EdgeError) || thrown.code !== "upstream_error") throw thrown;
    const message = "Qentrah did not confirm the change. Check whether it was made before you try again.";
    throw new EdgeError("upstream_error", { message, status: thrown.status });
  } finally {
    forgetReads(call.caller.organizationId);
  }
}

export async function write(call: LeasedCall, operation: Operation, input: Input): Promise<Answer> {
  const { runtime, caller, scope } = call;
  if (!isOffered(operation, runtime.config.qentrah.edition, call.lease.method)) {
    throw new EdgeError("upstream_unsupported", { message: NO_UPSERT });
  }
  const stored = input.id ? await lookAt(call, operation, input.id) : undefined;
  // Looking took time, and may have replaced the token.
  const lease = input.id ? (cachedLease(caller) ?? (await loadLease(runtime, caller))) : call.lease;
  requireScope(lease, scope);
  if (operation.kind === "upsert" && lease.idsUnknown) throw new EdgeError("unavailable", { message: IDS_UNKNOWN });
  // What the record holds is no business of a caller who may not read it, not even by way of an error.
  const seen = lease.scopes.includes(`${operation.row.one}:read`) ? stored : undefined;
  const fields = isJsonObject(input.fields) ? fieldsToWrite(operation, input.fields, seen) : undefined;
  const request =
    operation.kind === "upsert"
      ? upsertRequest(operation, input, fields ?? {}, {
          organizationId: caller.organizationId,
          scopedIds: lease.scopedIds,
        })
      : writeRequest(operation, input, fields);
  return sendOnce({ ...call, lease }, operation, request);
}
