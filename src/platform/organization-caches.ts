import { IsolateCache } from "./isolate-cache.ts";

const caches: Pick<IsolateCache<unknown>, "forget">[] = [];

/** A cache whose keys begin with an organization's id and a space, and which a change to that organization clears. */
export function organizationCache<Value>(maxBytes: number): IsolateCache<Value> {
  const cache = new IsolateCache<Value>(maxBytes);
  caches.push(cache);
  return cache;
}

/** Makes a change to a connection hold at once in this isolate. The others follow as their leases run out. */
export function forgetOrganization(organizationId: string): void {
  for (const cache of caches) cache.forget(`${organizationId} `);
}
