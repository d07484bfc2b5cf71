import type { LastDelivery } from "../platform/notes.ts";

const KEY = "failed-delivery/1";

/** The latest attempt that failed. A later success of another event does not replace it. */
export function lastFailedDelivery(storage: DurableObjectStorage): LastDelivery | null {
  return storage.kv.get<LastDelivery>(KEY) ?? null;
}

export function keepFailedDelivery(storage: DurableObjectStorage, delivery: LastDelivery): void {
  storage.kv.put(KEY, delivery);
}
