import type { Config } from "../config.ts";
import { readToPassOn } from "../qentrah/api.ts";
import type { Input } from "../qentrah/input.ts";
import { DEFAULT_ROWS } from "../qentrah/list-parameters.ts";
import type { Operation } from "../qentrah/operations.ts";
import { type ApiRequest, readRequest } from "../qentrah/requests.ts";
import { SECOND } from "../time.ts";
import type { Lease } from "../vault/rules/admission.ts";
import { type Answer, bytesOf, fetchJson } from "./answers.ts";
import { applyQuery, isQuery, type Listing, type Query, queryOf } from "./list-query.ts";
import { listAll } from "./listing.ts";
import { firstLimit, plainList } from "./plain-list.ts";
import { forgetRead, type Slot, slotOf, throughCache } from "./read-cache.ts";
import { fetchRecord } from "./record.ts";
import { newSearchIndex } from "./search/index.ts";
import { type LeasedCall, send } from "./send.ts";

/** Parsed rows and their search index take up to about this many times the size of their JSON. */
const LISTING_GROWTH = 4;

/** What a read first asks of Qentrah, and where its answer may be kept. */
export interface ReadPlan {
  request: ApiRequest;
  /** The limit in that request. */
  limit: number | undefined;
  slot: Slot;
  /** For a list that fetches all the rows, and applies the caller's parameters itself. */
  query: Query | undefined;
}

/** Throws for a query that cannot be answered rightly. */
export function planRead(
  config: Config,
  organizationId: string,
  lease: Lease,
  operation: Operation,
  input: Input,
): ReadPlan {
  const { qentrah, readCacheMs } = config;
  const query = isQuery(operation, input) ? queryOf(operation, input, config) : undefined;
  let limit: number | undefined;
  if (query) limit = qentrah.edition.maxRows;
  else if (operation.kind === "list") {
    // Over a key, Qentrah's own default is 100 rows.
    limit = firstLimit(organizationId, operation, input) ?? (lease.method === "api_key" ? DEFAULT_ROWS : undefined);
  }
  const name = `${query ? "all" : (input.limit ?? DEFAULT_ROWS)} ${readRequest(operation, input).path}`;
  const maxAgeMs = input.maxAge === undefined ? readCacheMs : input.maxAge * SECOND;
  const slot = slotOf(organizationId, lease, name, maxAgeMs);
  return { request: readRequest(operation, input, limit), limit, slot, query };
}

/** A value, and an estimate of the memory that it holds. */
type Fetch<Value> = (call: LeasedCall) => Promise<{ value: Value; bytes: number }>;

/** Fetches a value and keeps it if the caller takes cached answers, unless the cache has one that is young enough. */
async function cachedOrFetched<Value>(leased: LeasedCall, slot: Slot, fetch: Fetch<Value>): Promise<Value> {
  if (slot.maxAgeMs === 0) return (await fetch(leased)).value;
  return throughCache(slot, async () => {
    // This is decided only now, because a write may have landed while the read waited for another caller's load.
    const call = leased.ahead?.isFitToKeep ? leased : { ...leased, ahead: undefined };
    const askedAt = call.ahead?.sentAt ?? Date.now();
    return { ...(await fetch(call)), askedAt };
  });
}

function fetchListing(operation: Operation, input: Input): Fetch<Listing> {
  return async (call) => {
    const { size, ...window } = await listAll(call, operation, input);
    return { value: { ...window, index: newSearchIndex() }, bytes: LISTING_GROWTH * size };
  };
}

/** A record, a plain list or `/me`, which go on as Qentrah wrote them unless the edition has another shape. */
async function passOn(call: LeasedCall, operation: Operation, input: Input, plan: ReadPlan): Promise<Answer> {
  if (input.id) return fetchRecord(call, operation, input.id);
  if (operation.kind === "list") return plainList({ call, operation, input }, plan.limit);
  if (!call.runtime.config.qentrah.edition.reshape && plan.slot.maxAgeMs === 0) {
    return (await readToPassOn(await send(call, plan.request))).whole;
  }
  return JSON.stringify((await fetchJson(call, operation, plan.request)).json);
}

export function read(leased: LeasedCall, operation: Operation, input: Input): Promise<Answer> {
  const { runtime, caller, lease, ahead } = leased;
  const plan = planRead(runtime.config, caller.organizationId, lease, operation, input);
  const { request, slot, query } = plan;
  // A plain list's limit may have changed since it was sent ahead.
  const call = ahead && ahead.request.path !== request.path ? { ...leased, ahead: undefined } : leased;
  if (slot.maxAgeMs === 0) forgetRead(slot);
  if (query) {
    const listing = cachedOrFetched(call, slot, fetchListing(operation, input));
    return listing.then((rows) => JSON.stringify(applyQuery(operation, query, rows)));
  }
  if (slot.maxAgeMs === 0) return passOn(call, operation, input, plan);
  return cachedOrFetched(call, slot, async (sender) => {
    const value = await bytesOf(await passOn(sender, operation, input, plan));
    return { value, bytes: value.byteLength };
  });
}
