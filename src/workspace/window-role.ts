import { type Ask, askObject } from "../platform/objects.ts";

/** Whether a list is partial, and until when that may be believed. */
export interface Verdict {
  partial: boolean;
  until: number;
}

/** Keeps the verdicts of `window.ts` in the organization's object, so that all isolates share one check an hour. */
export class WindowRole {
  readonly #storage: DurableObjectStorage;

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage;
  }

  verdictOn(name: string): Verdict | undefined {
    return this.#storage.kv.get<Verdict>(`window:${name}`);
  }

  keepVerdict(name: string, verdict: Verdict): void {
    if ((this.verdictOn(name)?.until ?? 0) < verdict.until) this.#storage.kv.put(`window:${name}`, verdict);
  }
}

export const askWindows: Ask<WindowRole> = askObject;
