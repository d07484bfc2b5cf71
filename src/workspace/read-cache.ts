import { CACHE_BYTES } from "../platform/budgets.ts";
import type { Loaded } from "../platform/isolate-cache.ts";
import { organizationCache } from "../platform/organization-caches.ts";
import { MAX_AGE_SECONDS } from "../qentrah/list-parameters.ts";
import { SECOND } from "../time.ts";
import type { Lease } from "../vault/rules/admission.ts";

/** Where a read is kept, and how old an answer its caller accepts. */
export interface Slot {
  key: string;
  maxAgeMs: number;
}

const reads = organizationCache<{ value: unknown; askedAt: number }>(CACHE_BYTES.reads);
let writes = 0;

/** It takes the lease that proves the caller. `name` must tell apart everything that can be kept, its type included. */
export function slotOf(organizationId: string, lease: Lease, name: string, maxAgeMs: number): Slot {
  // Only a real answer can show that a pause is over.
  return { key: `${organizationId} ${lease.authorization} ${name}\n`, maxAgeMs: lease.paused ? 0 : maxAgeMs };
}

function isYoung({ askedAt }: { askedAt: number }, { maxAgeMs }: Slot): boolean {
  return Date.now() - askedAt < maxAgeMs;
}

export function isCached(slot: Slot): boolean {
  const entry = slot.maxAgeMs > 0 && reads.get(slot.key);
  return entry ? isYoung(entry, slot) : false;
}

/** `askedAt` is when the read left for Qentrah, if that was before now. A read that throws is not kept. */
export async function throughCache<Value>(
  slot: Slot,
  askedAt: number | undefined,
  read: () => Promise<Omit<Loaded<Value>, "keepMs">>,
): Promise<Value> {
  if (slot.maxAgeMs === 0) {
    // Having seen a fresh answer, the caller must not be shown an older one next.
    if (reads.get(slot.key)) reads.forget(slot.key);
    return (await read()).value;
  }
  const load = async (): Promise<Loaded<{ value: unknown; askedAt: number }>> => {
    const started = askedAt ?? Date.now();
    const { value, bytes } = await read();
    return { value: { value, askedAt: started }, bytes, keepMs: MAX_AGE_SECONDS * SECOND };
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
