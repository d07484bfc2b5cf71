import type { Config } from "../config.ts";
import { EdgeError } from "../errors.ts";
import type { Input } from "../qentrah/input.ts";
import { DEFAULT_ROWS } from "../qentrah/list-parameters.ts";
import type { Operation } from "../qentrah/operations.ts";
import { type ApiRequest, readRequest } from "../qentrah/requests.ts";
import { SECOND } from "../time.ts";
import type { Lease } from "../vault/rules/admission.ts";
import { type Answer, fetchJson, requireRecord } from "./answers.ts";
import { applyQuery, isQuery, type Listing } from "./list-query.ts";
import { type Slot, slotOf, throughCache } from "./read-cache.ts";
import { newSearchIndex } from "./search/index.ts";
import { type LeasedCall, send } from "./send.ts";

/** Parsed rows and their search index take up to about this many times the size of their JSON. */
const LISTING_GROWTH = 4;

/** What a read asks of Qentrah, and where its answer may be kept. */
export interface ReadPlan {
  request: ApiRequest;
  slot: Slot;
  /** It fetches all the rows, and applies the caller's parameters itself. */
  queries: boolean;
}

export function planRead(
  { qentrah, readCacheMs }: Config,
  organizationId: string,
  lease: Lease,
  operation: Operation,
  input: Input,
): ReadPlan {
  const queries = isQuery(operation, input);
  // Over a key, Qentrah's own default is 100 rows.
  const otherwise = operation.kind === "list" && lease.method === "api_key" ? DEFAULT_ROWS : undefined;
  const request = readRequest(operation, input, queries ? qentrah.edition.maxRows : (input.limit ?? otherwise));
  const maxAgeMs = input.maxAge === undefined ? readCacheMs : input.maxAge * SECOND;
  return { request, queries, slot: slotOf(organizationId, lease, (queries ? "all " : "") + request.path, maxAgeMs) };
}

async function fetchListing(
  call: LeasedCall,
  operation: Operation,
  request: ApiRequest,
): Promise<{ value: Listing; bytes: number }> {
  const { json, size } = await fetchJson(call, operation, request);
  if (!Array.isArray(json.data)) throw new EdgeError("upstream_error");
  return { value: { rows: json.data, index: newSearchIndex() }, bytes: LISTING_GROWTH * size };
}

async function fetchText(
  call: LeasedCall,
  operation: Operation,
  request: ApiRequest,
): Promise<{ value: Uint8Array; bytes: number }> {
  const { json } = await fetchJson(call, operation, request);
  requireRecord(call, operation, json.data);
  const value = new TextEncoder().encode(JSON.stringify(json));
  return { value, bytes: value.byteLength };
}

export function read(leased: LeasedCall, operation: Operation, input: Input): Promise<Answer> {
  const { runtime, caller, lease, ahead } = leased;
  const { request, slot, queries } = planRead(runtime.config, caller.organizationId, lease, operation, input);
  const isKept = slot.maxAgeMs > 0;
  const call = isKept && ahead && !ahead.isFitToKeep ? { ...leased, ahead: undefined } : leased;
  if (queries) {
    const fetching = throughCache(slot, call.ahead?.sentAt, () => fetchListing(call, operation, request));
    return fetching.then((listing) => JSON.stringify(applyQuery(operation, input, listing)));
  }
  const passesAsItIs = operation.kind !== "get" && !runtime.config.qentrah.edition.reshape;
  if (passesAsItIs && !isKept && input.maxAge === undefined) return send(call, request);
  return throughCache(slot, call.ahead?.sentAt, () => fetchText(call, operation, request));
}
