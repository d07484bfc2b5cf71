import { cachedLease, loadLease } from "../access/leases.ts";
import { EdgeError } from "../errors.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import { isMaskedException } from "../qentrah/api-errors.ts";
import type { Input } from "../qentrah/input.ts";
import { isOffered, type Operation } from "../qentrah/operations.ts";
import { type ApiRequest, upsertRequest, writeRequest } from "../qentrah/requests.ts";
import { fieldsToWrite, ignoredFields, maskedTexts, onlyAsSent } from "../qentrah/writes.ts";
import { type Answer, fetchJson } from "./answers.ts";
import { asWrite } from "./read-cache.ts";
import { checkTarget, notFound, readTarget } from "./record.ts";
import { type LeasedCall, requireScope } from "./send.ts";
import { noteTable } from "./tables.ts";
import { unlistedTest } from "./unlisted.ts";
import { logged } from "./write-log.ts";

const NO_UPSERT =
  "Qentrah does not offer an upsert over an API key, or on its test host. Create or update the record by its id.";
const IDS_UNKNOWN =
  "It is not known yet which external ids this organization uses. Try again shortly, or have the operator set scopedIds.";

const UNCONFIRMED = "Qentrah did not confirm the change. Check whether it was made before you try again.";

/** Qentrah throws when a write's record is missing, and production may hide that cause. */
async function metNoRecord(call: LeasedCall, operation: Operation, { id }: Input, thrown: unknown): Promise<boolean> {
  if (!id || !isMaskedException(thrown)) return false;
  return (await readTarget(call, operation, id).catch(() => undefined)) === null;
}

/** Qentrah's writes have no idempotency key, so one that may have arrived is never repeated. */
async function sendOnce(
  call: LeasedCall,
  operation: Operation,
  input: Input,
  request: ApiRequest,
): Promise<JsonObject> {
  try {
    const writing = asWrite(call.caller.organizationId, operation.resource, fetchJson(call, operation, request));
    const logging = logged(call, operation, input, writing);
    // The change is made even if the browser leaves, so the cache must still be cleared and the line logged.
    call.runtime.ctx.waitUntil(logging.catch(() => {}));
    const { json } = await logging;
    if (json.data === null) throw notFound();
    if (operation.kind === "create") noteTable(call.runtime.config.qentrah, operation.resource, json.data);
    return json;
  } catch (thrown) {
    if (!(thrown instanceof EdgeError) || thrown.code !== "upstream_error") throw thrown;
    if (await metNoRecord(call, operation, input, thrown)) throw notFound();
    const message = thrown.tag === "maybe_monthly_quota" ? `${thrown.message} ${UNCONFIRMED}` : UNCONFIRMED;
    throw new EdgeError("upstream_error", { message, status: thrown.status });
  }
}

/** Checks the kind of the record that a write names. Gives the record if the write needs it, to judge a mask. */
async function targetOf(
  call: LeasedCall,
  operation: Operation,
  { id, fields }: Input,
): Promise<JsonObject | undefined> {
  if (!id) return undefined;
  const checked = await checkTarget(call, operation, id);
  if (checked || !isJsonObject(fields) || maskedTexts(operation, fields).length === 0) return checked;
  const stored = call.lease.scopes.includes(`${operation.row.one}:read`) && (await readTarget(call, operation, id));
  if (stored === null) throw notFound();
  return isJsonObject(stored) ? stored : undefined;
}

export async function write(call: LeasedCall, operation: Operation, input: Input): Promise<Answer> {
  const { runtime, caller } = call;
  const { edition } = runtime.config.qentrah;
  if (!isOffered(operation, edition, call.lease.method)) {
    throw new EdgeError("upstream_unsupported", { message: NO_UPSERT });
  }
  const stored = await targetOf(call, operation, input);
  // The check took time, and may have replaced the token.
  const lease = input.id ? (cachedLease(caller) ?? (await loadLease(runtime, caller))) : call.lease;
  requireScope(call, lease);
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
  const isUnlisted = operation.kind === "create" ? unlistedTest({ ...call, lease }, operation) : undefined;
  const answer = await sendOnce({ ...call, lease }, operation, input, request);
  if (!given || !fields) return JSON.stringify(answer);

  const record = isJsonObject(answer.data) ? answer.data : undefined;
  const ignored = ignoredFields(edition, operation.row, given, fields, mayRead ? record : undefined);
  const unlisted = await isUnlisted?.(record);
  return JSON.stringify({
    ...answer,
    ...(record && !mayRead && { data: onlyAsSent(record, fields, ignored) }),
    // Programs that were written before `unlisted` count on `ignored` in every `meta`.
    ...((ignored.length > 0 || unlisted) && { meta: { ignored, ...(unlisted && { unlisted }) } }),
  });
}
