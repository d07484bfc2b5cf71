import { EdgeError } from "../errors.ts";
import { SharedLoad } from "./shared-load.ts";

export interface Loaded<Value> {
  value: Value;
  /** Counted from the start of the load. With 0 the value is not kept. */
  keepMs: number;
  /** An estimate of the memory that the value holds. */
  bytes: number;
}

interface Entry<Value> {
  value: Value;
  until: number;
  bytes: number;
}

const ENTRY_OVERHEAD_BYTES = 160;

/** A fault of the source, which any caller would have met. Any other may be due to who was asking. */
function isCommonFault(thrown: unknown): boolean {
  return thrown instanceof EdgeError && thrown.action === "retry";
}

/** A bounded cache for the life of an isolate. It holds settled plain data only. */
export class IsolateCache<Value> {
  readonly #maxBytes: number;
  readonly #entries = new Map<string, Entry<Value>>();
  /** A load's result is kept only while the load is still here. */
  readonly #loads = new Map<string, SharedLoad<Loaded<Value>>>();
  #bytes = 0;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  get bytes(): number {
    return this.#bytes;
  }

  get(key: string): Value | undefined {
    const entry = this.#entries.get(key);
    return entry && Date.now() < entry.until ? entry.value : undefined;
  }

  isLoading(key: string): boolean {
    return this.#loads.has(key);
  }

  /**
   * Gives the cached value, or shares one load among the requests that want it, however long that takes. If the load
   * under way is of no use to a request, it shares the next one, and only then makes its own.
   */
  async load(
    key: string,
    load: () => Promise<Loaded<Value>>,
    accept: (value: Value) => boolean = () => true,
  ): Promise<Value> {
    const arrivedAt = Date.now();
    for (let waits = 0; ; waits++) {
      const cached = this.get(key);
      if (cached !== undefined && accept(cached)) return cached;
      const other = this.#loads.get(key);
      if (!other || waits === 2) return this.#loadAndKeep(key, load);

      // A load that began after this request came is as good as its own, whatever happens meanwhile.
      const isAsOwn = waits > 0;
      const outcome = await other.outcome(() => isAsOwn || this.#loads.get(key) === other);
      if (!outcome) this.#end(key, other);
      else if (outcome.ok) {
        const { value, keepMs } = outcome.value;
        if ((isAsOwn || arrivedAt < other.startedAt + keepMs) && accept(value)) return value;
      } else if (isAsOwn && isCommonFault(outcome.thrown)) throw outcome.thrown;
    }
  }

  async #loadAndKeep(key: string, load: () => Promise<Loaded<Value>>): Promise<Value> {
    const own = new SharedLoad<Loaded<Value>>();
    this.#loads.set(key, own);
    try {
      const { value, keepMs, bytes } = await own.run(load);
      if (this.#loads.get(key) === own) this.set(key, value, own.startedAt + keepMs, bytes);
      return value;
    } finally {
      this.#end(key, own);
    }
  }

  #end(key: string, load: SharedLoad<Loaded<Value>>): void {
    if (this.#loads.get(key) === load) this.#loads.delete(key);
  }

  set(key: string, value: Value, until: number, valueBytes: number): void {
    this.delete(key);
    const bytes = ENTRY_OVERHEAD_BYTES + 2 * key.length + valueBytes;
    const now = Date.now();
    if (until <= now || bytes > this.#maxBytes / 2) return;
    // A key cut from a header would keep the whole header alive, so it is copied.
    this.#entries.set(structuredClone(key), { value, until, bytes });
    this.#bytes += bytes;
    for (const [oldest, entry] of this.#entries) {
      if (this.#bytes <= this.#maxBytes && entry.until > now) break;
      this.delete(oldest);
    }
  }

  /** Drops the keys with this beginning, and the results of their loads under way, which may already be out of date. */
  forget(start: string): void {
    for (const key of this.#entries.keys()) if (key.startsWith(start)) this.delete(key);
    for (const key of this.#loads.keys()) if (key.startsWith(start)) this.#loads.delete(key);
  }

  delete(key: string): void {
    this.#bytes -= this.#entries.get(key)?.bytes ?? 0;
    this.#entries.delete(key);
  }
}
