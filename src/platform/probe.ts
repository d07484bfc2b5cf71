import { MINUTE } from "../time.ts";
import type { Env } from "./env.ts";
import { askObject } from "./objects.ts";

const KEY = "probed/1";
/** Anyone may ask for readiness, so the rows that it writes are bounded by time. */
const WRITE_EVERY_MS = 5 * MINUTE;

/** What the object behind the readiness check does. Only a write can show that the quota of writes is spent. */
export class ProbeRole {
  readonly #storage: DurableObjectStorage;

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage;
  }

  probe(): void {
    const { kv } = this.#storage;
    if (Date.now() - (kv.get<number>(KEY) ?? 0) >= WRITE_EVERY_MS) kv.put(KEY, Date.now());
  }
}

export function probeObjects(env: Env): Promise<void> {
  return askObject<ProbeRole, void>(env, "health:probe", (stub) => stub.probe());
}
