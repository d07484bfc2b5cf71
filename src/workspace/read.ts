import { isJsonObject } from "../json.ts";
import { readToPassOn } from "../qentrah/api.ts";
import type { Input } from "../qentrah/input.ts";
import type { Operation } from "../qentrah/operations.ts";
import { type Answer, bytesOf, fetchJson } from "./answers.ts";
import { applyQuery, type Listing } from "./list-query.ts";
import { type ListCall, listAll } from "./listing.ts";
import { pageOf, plainList } from "./plain-list.ts";
import { asFreshRead, held, type Kept, type Slot, throughCache } from "./read-cache.ts";
import { planRead, type ReadPlan } from "./read-plan.ts";
import { fetchRecord } from "./record.ts";
import { newSearchIndex } from "./search/index.ts";
import { type LeasedCall, send } from "./send.ts";

/** Parsed rows and their search index take up to about this many times the size of their JSON. */
const LISTING_GROWTH = 4;

/** A value, an estimate of the memory that it holds, and its age if it was made from an earlier answer. */
type Fetched<Value> = { value: Value; bytes: number; askedAt?: number };

/** Fetches a value and keeps it, unless the cache has one that is young enough. */
function cachedOrFetched<Value>(
  leased: LeasedCall,
  slot: Slot,
  fetch: (call: LeasedCall) => Promise<Fetched<Value>>,
): Promise<Kept<Value>> {
  return throughCache(leased.runtime, slot, leased.ahead?.reservation, async () => {
    // This is decided only now, because a write may have landed while the read waited for another caller's load.
    const call = leased.ahead?.claimForCache() ? leased : { ...leased, ahead: undefined };
    const sentAt = call.ahead?.sentAt ?? Date.now();
    const { askedAt = sentAt, ...fetched } = await fetch(call);
    return { ...fetched, askedAt: Math.min(askedAt, sentAt) };
  });
}

async function fetchListing({ call, operation, input }: ListCall): Promise<Fetched<Listing>> {
  const { size, ...window } = await listAll(call, operation, input);
  return { value: { ...window, index: newSearchIndex() }, bytes: LISTING_GROWTH * size };
}

function cachedListing(listCall: ListCall, slot: Slot): Promise<Kept<Listing>> {
  return cachedOrFetched(listCall.call, slot, (call) => fetchListing({ ...listCall, call }));
}

/** The answer to a query or a plain list, from all the rows. */
function listFrom(listing: Listing, listCall: ListCall, { query }: ReadPlan): string {
  return JSON.stringify(query ? applyQuery(listCall.operation, query, listing) : pageOf(listCall, listing));
}

/** A record, a plain list or `/me`, which go on as Qentrah wrote them unless the edition has another shape. */
async function passOn(listCall: ListCall, plan: ReadPlan): Promise<Answer> {
  const { call, operation, input } = listCall;
  if (input.id) return fetchRecord(call, operation, input.id);
  if (operation.kind === "list") return plainList(listCall, plan.limit);
  if (!call.runtime.config.qentrah.edition.reshape && plan.slot.maxAgeMs === 0) {
    return (await readToPassOn(await send(call, plan.request))).whole;
  }
  return JSON.stringify((await fetchJson(call, operation, plan.request)).json);
}

/** The held list that can answer a read, and for a record its row. A newer answer in the read's own slot comes first. */
function heldList({ slot, listSlot }: ReadPlan, { id }: Input): { listing: Listing; row?: unknown } | undefined {
  const list = listSlot && held<Listing>(listSlot);
  if (!list || (slot !== listSlot && (held(slot)?.askedAt ?? 0) >= list.askedAt)) return undefined;
  if (!id) return { listing: list.value };
  const row = list.value.rows.find((each) => isJsonObject(each) && each.id === id);
  return row ? { listing: list.value, row } : undefined;
}

/** Whether the cache can answer a read with no call to Qentrah. */
export function isCached(plan: ReadPlan, input: Input): boolean {
  return held(plan.slot) !== undefined || heldList(plan, input) !== undefined;
}

/** A plain page, a record or `/me`, for a slot of its own. A page that comes back short shares the whole list. */
async function fetchPart({ call, operation, input }: ListCall, plan: ReadPlan): Promise<Fetched<Uint8Array>> {
  const { listSlot } = plan;
  let askedAt: number | undefined;
  const fromWholeList = async (slot: Slot): Promise<Uint8Array> => {
    const listCall = { call: { ...call, ahead: undefined }, operation, input };
    const list = await cachedListing(listCall, slot);
    askedAt = list.askedAt;
    return bytesOf(listFrom(list.value, listCall, plan));
  };
  const fullPage = listSlot && (() => fromWholeList(listSlot));
  const value = await bytesOf(await passOn({ call, operation, input, fullPage }, plan));
  return { value, bytes: value.byteLength, askedAt };
}

async function readThroughCache(listCall: ListCall, plan: ReadPlan): Promise<Answer> {
  const found = heldList(plan, listCall.input);
  if (found) return found.row ? JSON.stringify({ data: found.row }) : listFrom(found.listing, listCall, plan);
  if (plan.slot === plan.listSlot) return listFrom((await cachedListing(listCall, plan.slot)).value, listCall, plan);
  return (await cachedOrFetched(listCall.call, plan.slot, (call) => fetchPart({ ...listCall, call }, plan))).value;
}

export function read(call: LeasedCall, operation: Operation, input: Input): Promise<Answer> {
  const { runtime, caller, lease, ahead } = call;
  const plan = planRead(runtime.config, caller.organizationId, lease, operation, input);
  // A plain list's limit may have changed since it was sent ahead.
  if (ahead && ahead.request.path !== plan.request.path) ahead.drop();
  const listCall = { call, operation, input };
  if (plan.slot.maxAgeMs > 0) return readThroughCache(listCall, plan);
  const fresh = plan.query
    ? fetchListing(listCall).then(({ value }) => listFrom(value, listCall, plan))
    : passOn(listCall, plan);
  return asFreshRead(plan.slot, fresh);
}
