import { DAY, MINUTE } from "../time.ts";
import { type Ask, askObject } from "./objects.ts";

const KEYS = {
  delivery: "delivery/1",
  checks: "checks/1",
  probed: "probed/1",
  rateLimits: "rateLimits/1",
  /** The start of the key under which a list's fullness is stored. The list's name is added to it. */
  window: "window:",
};

/** How long the isolate that has taken a check has for it. One that fails is taken again after this. */
const CHECK_TAKEN_MS = 5 * MINUTE;
/** Anyone may ask for readiness, so the rows that it writes are bounded by time. */
const PROBE_EVERY_MS = 5 * MINUTE;

/** A key that stays spent is noted again this often, at most. */
export const RATE_LIMIT_NOTED_MS: number = MINUTE;
/** No quota lasts longer than a month. */
const RATE_LIMIT_KEPT_MS = 31 * DAY;

/** The latest attempt to deliver one of an organization's events, with the receiver's status or why it gave none. */
export interface LastDelivery {
  at: string;
  type: string;
  status: number | null;
  error: "timeout" | "unreachable" | null;
}

/** A time for each credential of the organization, by its serial. */
type CredentialTimes = Record<number, number>;

/** Whether a list is partial, and until when that may be believed. */
export interface Fullness {
  partial: boolean;
  until: number;
  /** The list as it was when it was checked: its rows, and the id of the last. Releases before 0.5.0 kept none. */
  judged?: { at: number; count: number; newest: string | undefined };
}

/** Qentrah never purges a deleted row, so a window that was once full stays full, however few rows it shows. */
export const SURELY_FULL: Fullness = { partial: true, until: Number.MAX_SAFE_INTEGER };

export function isSurelyFull(fullness: Fullness | undefined): boolean {
  return fullness?.until === SURELY_FULL.until;
}

/**
 * The names of the lists that were ever seen full, and of those that a check found partial. They go out with each lease,
 * so that a short list costs no call.
 */
export function knownLists(storage: DurableObjectStorage): { fullLists: string[]; partialLists: string[] } {
  const lists = [...storage.kv.list<Fullness>({ prefix: KEYS.window })];
  const namesOf = (test: (fullness: Fullness) => boolean): string[] =>
    lists.flatMap(([key, fullness]) => (test(fullness) ? [key.slice(KEYS.window.length)] : []));
  return { fullLists: namesOf(isSurelyFull), partialLists: namesOf(({ partial }) => partial) };
}

/**
 * The small facts that an object keeps so that all isolates share them. A new one needs a key above and a method here.
 * Do not rename a method: during a deploy, Workers and objects of two releases call each other.
 */
export class NotesRole {
  readonly #kv: SyncKvStorage;

  constructor(storage: DurableObjectStorage) {
    this.#kv = storage.kv;
  }

  lastDelivery(): LastDelivery | null {
    return this.#kv.get<LastDelivery>(KEYS.delivery) ?? null;
  }

  keepLastDelivery(delivery: LastDelivery): void {
    this.#kv.put(KEYS.delivery, delivery);
  }

  /** `isDue` is true for one caller, who is then to have Qentrah confirm the credential. */
  takeCheck(credential: number): { isDue: boolean; nextAt: number } {
    const nextAt = this.#kv.get<CredentialTimes>(KEYS.checks)?.[credential] ?? 0;
    if (Date.now() < nextAt) return { isDue: false, nextAt };
    const retryAt = Date.now() + CHECK_TAKEN_MS;
    this.putOffCheck(credential, retryAt);
    return { isDue: true, nextAt: retryAt };
  }

  putOffCheck(credential: number, nextAt: number): void {
    const coming = Object.entries(this.#kv.get<CredentialTimes>(KEYS.checks) ?? {}).filter(
      ([, time]) => Date.now() < time,
    );
    this.#kv.put(KEYS.checks, { ...Object.fromEntries(coming), [credential]: nextAt });
  }

  /** When Qentrah last said that this key had spent its quota, to the minute. `null` once it has taken a call again. */
  rateLimitedAt(credential: number): number | null {
    return this.#kv.get<CredentialTimes>(KEYS.rateLimits)?.[credential] ?? null;
  }

  /** Notes that Qentrah has just refused this key for its quota, or has accepted it. */
  keepRateLimit(credential: number, isSpent: boolean): void {
    const now = Date.now();
    const { [credential]: before, ...others } = this.#kv.get<CredentialTimes>(KEYS.rateLimits) ?? {};
    const isNews = before === undefined ? isSpent : !isSpent || now - before >= RATE_LIMIT_NOTED_MS;
    if (!isNews) return;
    const recent = Object.entries(others).filter(([, time]) => now - time < RATE_LIMIT_KEPT_MS);
    this.#kv.put(KEYS.rateLimits, { ...Object.fromEntries(recent), ...(isSpent && { [credential]: now }) });
  }

  /** What was last found about the list of this name. */
  verdictOn(name: string): Fullness | undefined {
    return this.#kv.get<Fullness>(KEYS.window + name);
  }

  /** Of two findings about a list, the one that holds longer is kept. */
  keepVerdict(name: string, fullness: Fullness): void {
    const known = this.verdictOn(name);
    if (!isSurelyFull(known) && (known?.until ?? 0) <= fullness.until) this.#kv.put(KEYS.window + name, fullness);
  }

  /** For the readiness check. Only a write can show that the quota of writes is spent. */
  probe(): void {
    if (Date.now() - (this.#kv.get<number>(KEYS.probed) ?? 0) >= PROBE_EVERY_MS) this.#kv.put(KEYS.probed, Date.now());
  }
}

export const askNotes: Ask<NotesRole> = askObject;
