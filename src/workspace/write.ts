import { cachedLease, loadLease } from "../access/leases.ts";
import { EdgeError, MAYBE_MONTHLY_QUOTA, unwrap } from "../errors.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import { noSuchRecord } from "../qentrah/api-errors.ts";
import type { Input } from "../qentrah/input.ts";
import { isOffered, type Operation } from "../qentrah/operations.ts";
import { type ApiRequest, upsertRequest, writeRequest } from "../qentrah/requests.ts";
import { fieldsToWrite, ignoredFields, onlyAsSent } from "../qentrah/writes.ts";
import { type Answer, fetchJson } from "./answers.ts";
import { forgetReads } from "./read-cache.ts";
import { checkTarget } from "./record.ts";
import { type LeasedCall, requireScope } from "./send.ts";

const NO_UPSERT =
  "Qentrah does not offer an upsert over an API key, or on its test host. Create or update the record by its id.";
const IDS_UNKNOWN =
  "It is not known yet which external ids this organization uses. Try again shortly, or have the operator set scopedIds.";

const UNCONFIRMED = "Qentrah did not confirm the change. Check whether it was made before you try again.";

/** Qentrah's writes have no idempotency key, so one that may have arrived is never repeated. */
async function sendOnce(call: LeasedCall, operation: Operation, request: ApiRequest): Promise<JsonObject> {
  try {
    const { json } = await fetchJson(call, operation, request);
    return json.data === null ? unwrap(noSuchRecord()) : json;
  } catch (thrown) {
    if (!(thrown instanceof EdgeError) || thrown.code !== "upstream_error") throw thrown;
    const message = thrown.message === MAYBE_MONTHLY_QUOTA ? `${thrown.message} ${UNCONFIRMED}` : UNCONFIRMED;
    throw new EdgeError("upstream_error", { message, status: thrown.status });
  } finally {
    forgetReads(call.caller.organizationId);
  }
}

export async function write(call: LeasedCall, operation: Operation, input: Input): Promise<Answer> {
  const { runtime, caller, scope } = call;
  const { edition } = runtime.config.qentrah;
  if (!isOffered(operation, edition, call.lease.method)) {
    throw new EdgeError("upstream_unsupported", { message: NO_UPSERT });
  }
  const stored = input.id ? await checkTarget(call, operation, input.id) : undefined;
  // The check took time, and may have replaced the token.
  const lease = input.id ? (cachedLease(caller) ?? (await loadLease(runtime, caller))) : call.lease;
  requireScope(lease, scope);
  if (operation.kind === "upsert" && lease.idsUnknown) throw new EdgeError("unavailable", { message: IDS_UNKNOWN });
  // A caller who may not read the record must not learn what it holds: from the answer, an error or `meta.ignored`.
  const mayRead = lease.scopes.includes(`${operation.row.one}:read`);
  const given = isJsonObject(input.fields) ? input.fields : undefined;
  const fields = given && fieldsToWrite(operation, given, mayRead ? stored : undefined);
  const request =
    operation.kind === "upsert"
      ? upsertRequest(operation, input, fields ?? {}, {
          organizationId: caller.organizationId,
          scopedIds: lease.scopedIds,
        })
      : writeRequest(operation, input, fields);
  const answer = await sendOnce({ ...call, lease }, operation, request);
  if (!given || !fields) return JSON.stringify(answer);

  const record = isJsonObject(answer.data) ? answer.data : undefined;
  const ignored = ignoredFields(edition, operation.row, given, fields, mayRead ? record : undefined);
  return JSON.stringify({
    ...answer,
    ...(record && !mayRead && { data: onlyAsSent(record, fields, ignored) }),
    ...(ignored.length > 0 && { meta: { ignored } }),
  });
}
