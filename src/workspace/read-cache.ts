import { CACHE_BYTES } from "../platform/budgets.ts";
import type { Loaded } from "../platform/isolate-cache.ts";
import { organizationCache } from "../platform/organization-caches.ts";
import { MAX_AGE_SECONDS } from "../qentrah/list-parameters.ts";
import { SECOND } from "../time.ts";
import { LEASE_MS, type Lease } from "../vault/rules/admission.ts";

/** Where a read is kept, and how old an answer its caller accepts. */
export interface Slot {
  key: string;
  maxAgeMs: number;
}

interface Kept<Value> {
  value: Value;
  /** When the read left for Qentrah. */
  askedAt: number;
}

const reads = organizationCache<Kept<unknown>>(CACHE_BYTES.reads);
let writes = 0;

/** Each credential has its own slots. Two reads may share a `name` only if they would keep the same value. */
export function slotOf(organizationId: string, lease: Lease, name: string, maxAgeMs: number): Slot {
  // A paused connection must ask Qentrah, since only its answer can show that the pause is over.
  return { key: `${organizationId} ${lease.authorization} ${name}\n`, maxAgeMs: lease.paused ? 0 : maxAgeMs };
}

function isYoung({ askedAt }: Kept<unknown>, { maxAgeMs }: Slot): boolean {
  return Date.now() - askedAt < maxAgeMs;
}

/** `false` if the slot has its answer, or another read has just left for it. Otherwise this read is the one to leave. */
export function takeSlot(slot: Slot): boolean {
  if (slot.maxAgeMs <= 0) return true;
  const [entry, mark] = [reads.get(slot.key), `${slot.key}taken`];
  if ((entry && isYoung(entry, slot)) || reads.get(mark)) return false;
  const askedAt = Date.now();
  reads.set(mark, { value: null, askedAt }, askedAt + Math.min(slot.maxAgeMs, LEASE_MS), 0);
  return true;
}

/** A caller that is about to see a fresh answer must not be shown an older one next. */
export function forgetRead({ key }: Slot): void {
  if (reads.get(key)) reads.forget(key);
}

/** Gives a young enough answer, or calls `read` and keeps its answer. A read that throws is not kept. */
export async function throughCache<Value>(
  slot: Slot,
  read: () => Promise<Kept<Value> & { bytes: number }>,
): Promise<Value> {
  const load = async (): Promise<Loaded<Kept<unknown>>> => {
    const { bytes, ...kept } = await read();
    return { value: kept, bytes, keepMs: MAX_AGE_SECONDS * SECOND };
  };
  return (await reads.load(slot.key, load, (entry) => isYoung(entry, slot))).value as Value;
}

/** Rises with each write through this isolate. A read that left before one must not be kept. */
export function writeCount(): number {
  return writes;
}

export function forgetReads(organizationId: string): void {
  writes += 1;
  reads.forget(`${organizationId} `);
}
