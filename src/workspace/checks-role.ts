import { type Ask, askObject } from "../platform/objects.ts";
import { MINUTE } from "../time.ts";

const KEY = "checks/1";
/** How long the isolate that has taken a check has for it. One that fails is taken again after this. */
const TAKEN_MS = 5 * MINUTE;

/** When each credential of the organization is next to be checked, by its serial. */
type Times = Record<number, number>;

/** Keeps the times of `confirm.ts` in the organization's object, so that all isolates share one check an hour. */
export class ChecksRole {
  readonly #storage: DurableObjectStorage;

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage;
  }

  /** `isDue` is true for one caller, who is then to make the check. */
  takeCheck(credential: number): { isDue: boolean; nextAt: number } {
    const nextAt = this.#storage.kv.get<Times>(KEY)?.[credential] ?? 0;
    if (Date.now() < nextAt) return { isDue: false, nextAt };
    const retryAt = Date.now() + TAKEN_MS;
    this.putOffCheck(credential, retryAt);
    return { isDue: true, nextAt: retryAt };
  }

  putOffCheck(credential: number, nextAt: number): void {
    const coming = Object.entries(this.#storage.kv.get<Times>(KEY) ?? {}).filter(([, time]) => Date.now() < time);
    this.#storage.kv.put(KEY, { ...Object.fromEntries(coming), [credential]: nextAt });
  }
}

export const askChecks: Ask<ChecksRole> = askObject;
