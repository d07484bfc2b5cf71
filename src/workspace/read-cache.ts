import { CACHE_BYTES } from "../platform/budgets.ts";
import type { Runtime } from "../platform/env.ts";
import type { Loaded } from "../platform/isolate-cache.ts";
import { organizationCache } from "../platform/organization-caches.ts";
import type { Lease } from "../vault/rules/admission.ts";

const reads = organizationCache<unknown>(CACHE_BYTES.reads);

/**
 * Reuses a read for `READ_CACHE_SECONDS`. It takes the lease that proves the caller and its scope. `name` must
 * tell apart everything that `read` can give, its type included. A read that throws is not kept.
 */
export async function throughCache<Value>(
  { config }: Runtime,
  organizationId: string,
  lease: Lease,
  name: string,
  read: () => Promise<Omit<Loaded<Value>, "keepMs">>,
): Promise<Value> {
  // Only a real answer can show that a pause is over.
  if (config.readCacheMs === 0 || lease.paused) return (await read()).value;
  const key = `${organizationId} ${lease.authorization} ${name}`;
  return (await reads.load(key, async () => ({ ...(await read()), keepMs: config.readCacheMs }))) as Value;
}

export function forgetReads(organizationId: string): void {
  reads.forget(`${organizationId} `);
}
