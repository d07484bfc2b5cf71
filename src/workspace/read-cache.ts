import { toEdgeError } from "../errors.ts";
import { CACHE_BYTES } from "../platform/budgets.ts";
import type { Runtime } from "../platform/env.ts";
import type { Loaded } from "../platform/isolate-cache.ts";
import { organizationCache } from "../platform/organization-caches.ts";
import { MAX_AGE_SECONDS } from "../qentrah/list-parameters.ts";
import { SECOND, sleep } from "../time.ts";
import { LEASE_MS, type Lease } from "../vault/rules/admission.ts";

/** Where a read is kept, and how old an answer its caller accepts. */
export interface Slot {
  /** The prefix of the cache keys of everything that one credential has read of one resource. */
  prefix: string;
  key: string;
  maxAgeMs: number;
}

export interface Kept<Value> {
  value: Value;
  /** When the read left for Qentrah. */
  askedAt: number;
}

/** Tells other reads that a request for a slot has left, although its caller is still being checked. */
export interface Reservation {
  key: string;
  mark: Kept<null>;
}

const KEEP_MS = MAX_AGE_SECONDS * SECOND;
/** A read waits about a second for another's reservation. */
const RESERVATION_WAIT = { polls: 50, pauseMs: 20 };

const reads = organizationCache<Kept<unknown>>(CACHE_BYTES.reads);

/** Each credential has its own slots. Two reads may share a `name` only if they would keep the same value. */
export function slotOf(organizationId: string, lease: Lease, resource: string, name: string, maxAgeMs: number): Slot {
  const prefix = `${organizationId} ${resource} ${lease.authorization} `;
  // A paused connection must ask Qentrah, since only its answer can show that the pause is over.
  return { prefix, key: prefix + name, maxAgeMs: lease.paused ? 0 : maxAgeMs };
}

/** The slot's answer, if it is young enough. */
export function held<Value>({ key, maxAgeMs }: Slot): Kept<Value> | undefined {
  const kept = reads.get(key) as Kept<Value> | undefined;
  return kept && Date.now() - kept.askedAt < maxAgeMs ? kept : undefined;
}

/** An entry under the bare prefix lets a fresh read see in one look-up that it has something to clear. */
function notePrefix({ prefix }: Slot): void {
  reads.set(prefix, { value: null, askedAt: 0 }, Date.now() + KEEP_MS, 0);
}

function reservationKey({ key }: Slot): string {
  return `${key}\nreserved`;
}

/** `undefined` if another read is already fetching for this slot. */
export function reserve(slot: Slot): Reservation | undefined {
  const key = reservationKey(slot);
  if (reads.get(key) || reads.isLoading(slot.key)) return undefined;
  const mark = { value: null, askedAt: Date.now() };
  reads.set(key, mark, mark.askedAt + Math.min(slot.maxAgeMs, LEASE_MS), 0);
  notePrefix(slot);
  return { key, mark };
}

/** Ends a reservation. `false` if it had ended already, as it does when its resource is written. */
export function release({ key, mark }: Reservation): boolean {
  if (reads.get(key) !== mark) return false;
  reads.delete(key);
  return true;
}

async function waitForOthers(slot: Slot, own: Reservation | undefined): Promise<void> {
  for (let poll = 0; poll < RESERVATION_WAIT.polls; poll++) {
    const mark = reads.get(reservationKey(slot));
    if (!mark || mark === own?.mark || reads.isLoading(slot.key) || held(slot)) return;
    await sleep(RESERVATION_WAIT.pauseMs);
  }
}

/** Gives a young enough answer, or shares one call of `read` and keeps its answer. A read that throws is not kept. */
export async function throughCache<Value>(
  { ctx }: Runtime,
  slot: Slot,
  own: Reservation | undefined,
  read: () => Promise<Kept<Value> & { bytes: number }>,
): Promise<Kept<Value>> {
  const ready = held<Value>(slot);
  if (ready) return ready;
  // An answer's age is counted to now, so that waiting for a slow one does not make it too old.
  const oldest = Date.now() - slot.maxAgeMs;
  const load = async (): Promise<Loaded<Kept<unknown>>> => {
    notePrefix(slot);
    const { bytes, ...kept } = await read();
    return { value: kept, bytes, keepMs: KEEP_MS };
  };
  await waitForOthers(slot, own);
  // The prefix is noted last too, since a full cache drops its oldest entries first.
  const loading = reads.load(slot.key, load, ({ askedAt }) => askedAt > oldest).finally(() => notePrefix(slot));
  // Finish the fetch even if the browser hangs up: it does that at each keystroke, and the next search needs the same
  // list.
  ctx.waitUntil(loading.catch(() => {}));
  return loading as Promise<Kept<Value>>;
}

/** A call that was refused for the quota did nothing, and what is cached is then all that people have. */
async function clearingAfter<T>(prefix: string, call: Promise<T>): Promise<T> {
  try {
    const answer = await call;
    reads.forget(prefix);
    return answer;
  } catch (thrown) {
    if (toEdgeError(thrown).code !== "rate_limited") reads.forget(prefix);
    throw thrown;
  }
}

/** A caller who has seen a fresh answer must not be shown an older one next, be it in a list or as a record. */
export function asFreshRead<T>({ prefix }: Slot, reading: Promise<T>): Promise<T> {
  return reads.get(prefix) ? clearingAfter(prefix, reading) : reading;
}

/** Clears what any credential has read of the resource, and discards the reads of it that are under way. */
export function asWrite<T>(organizationId: string, resource: string, writing: Promise<T>): Promise<T> {
  return clearingAfter(`${organizationId} ${resource} `, writing);
}
