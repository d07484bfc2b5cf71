import { type Caller, cachedLease, loadLease } from "../access/leases.ts";
import { type JsonObject, parseJsonObject } from "../bytes.ts";
import { EdgeError } from "../errors.ts";
import type { Runtime } from "../platform/env.ts";
import { readAnswer } from "../qentrah/api.ts";
import type { Input } from "../qentrah/input.ts";
import { MAX_ROWS, type Operation } from "../qentrah/operations.ts";
import { type ApiRequest, apiRequestFor } from "../qentrah/requests.ts";
import { forgetReads, throughCache } from "./read-cache.ts";
import { isSearch, type Listing, search } from "./search.ts";
import { type LeasedCall, requireScope, send } from "./send.ts";

/** JSON in Qentrah's own shape. A plain list is Qentrah's response itself, with its body unread. */
export type Answer = Response | Uint8Array | string;

/** Parsed rows and their folded text take up to about this many times the size of their JSON. */
const LISTING_GROWTH = 4;

async function parseAnswer(bytes: Uint8Array): Promise<JsonObject> {
  const json = await parseJsonObject(bytes);
  if (!json) throw new EdgeError("upstream_error");
  if (json.data === null) throw new EdgeError("not_found", { message: "There is no such record." });
  return json;
}

async function fetchWhole(call: LeasedCall, request: ApiRequest): Promise<Uint8Array> {
  const bytes = await readAnswer(await send(call, request));
  await parseAnswer(bytes);
  return bytes;
}

async function write(call: LeasedCall, request: ApiRequest): Promise<Answer> {
  try {
    return await fetchWhole(call, request);
  } catch (thrown) {
    if (!(thrown instanceof EdgeError) || thrown.code !== "upstream_error") throw thrown;
    const message = "Qentrah did not confirm the change. Check whether it was made before you try again.";
    throw new EdgeError("upstream_error", { message, status: thrown.status });
  } finally {
    forgetReads(call.caller.organizationId);
  }
}

function read(call: LeasedCall, request: ApiRequest): Promise<Answer> {
  return throughCache(call.runtime, call.caller.organizationId, call.lease, request.path, async () => {
    const value = await fetchWhole(call, request);
    return { value, bytes: value.byteLength };
  });
}

async function find(call: LeasedCall, operation: Operation, input: Input): Promise<Answer> {
  const { runtime, caller, lease } = call;
  const request = apiRequestFor(operation, { ...input, limit: MAX_ROWS });
  const listing = await throughCache<Listing>(
    runtime,
    caller.organizationId,
    lease,
    `all ${request.path}`,
    async () => {
      const bytes = await readAnswer(await send(call, request));
      const rows = (await parseAnswer(bytes)).data;
      if (!Array.isArray(rows)) throw new EdgeError("upstream_error");
      return { value: { rows, folded: [] }, bytes: LISTING_GROWTH * bytes.byteLength };
    },
  );
  return JSON.stringify(search(operation, input, listing));
}

/** The one path by which any door reads or writes Workspace data. Throws an `EdgeError`. */
export async function perform(runtime: Runtime, caller: Caller, operation: Operation, input: Input): Promise<Answer> {
  const { kind, method, scope } = operation;
  const lease = cachedLease(caller) ?? (await loadLease(runtime, caller));
  requireScope(lease, scope);
  const call = { runtime, caller, lease, scope };
  if (isSearch(operation, input)) return find(call, operation, input);
  const request = apiRequestFor(operation, input);
  if (method !== "GET") return write(call, request);
  return kind === "get" || runtime.config.readCacheMs > 0 ? read(call, request) : send(call, request);
}

/** The same, parsed, for the doors that hand over values rather than bytes. */
export async function performJson(...call: Parameters<typeof perform>): Promise<JsonObject> {
  const answer = await perform(...call);
  if (typeof answer === "string") return JSON.parse(answer);
  return parseAnswer(answer instanceof Response ? await readAnswer(answer) : answer);
}
