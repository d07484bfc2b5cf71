import { type Ask, askObject } from "../platform/objects.ts";

/** Whether a list is partial, and until when that may be believed. */
export interface Verdict {
  partial: boolean;
  until: number;
}

/** Qentrah never purges a deleted row, so a window that was once full stays full, however few rows it shows. */
export const SURELY_FULL: Verdict = { partial: true, until: Number.MAX_SAFE_INTEGER };

export function isSurelyFull(verdict: Verdict | undefined): boolean {
  return verdict?.until === SURELY_FULL.until;
}

const PREFIX = "window:";

/** The names of the lists that were ever seen full. They go out with each lease, so that a short list costs no call. */
export function fullLists(storage: DurableObjectStorage): string[] {
  const verdicts = [...storage.kv.list<Verdict>({ prefix: PREFIX })];
  return verdicts.flatMap(([key, verdict]) => (isSurelyFull(verdict) ? [key.slice(PREFIX.length)] : []));
}

/** Keeps the verdicts of `window.ts` in the organization's object, so that all isolates share one check an hour. */
export class WindowRole {
  readonly #storage: DurableObjectStorage;

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage;
  }

  verdictOn(name: string): Verdict | undefined {
    return this.#storage.kv.get<Verdict>(PREFIX + name);
  }

  keepVerdict(name: string, verdict: Verdict): void {
    if ((this.verdictOn(name)?.until ?? 0) < verdict.until) this.#storage.kv.put(PREFIX + name, verdict);
  }
}

export const askWindows: Ask<WindowRole> = askObject;
