import { sleep } from "../time.ts";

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
/** About a second in all. After that a request stops waiting for another's load and makes its own. */
const POLLS = 64;

/**
 * A bounded cache for the life of an isolate. It holds settled plain data only: a promise belongs to the request
 * that made it, so a request that finds a load under way polls for its result.
 */
export class IsolateCache<Value> {
  readonly #maxBytes: number;
  readonly #entries = new Map<string, Entry<Value>>();
  /** A load's result is kept only while its ticket is still here. */
  readonly #tickets = new Map<string, object>();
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

  /** Gives the cached value, or shares one load among the requests that want it. */
  async load(
    key: string,
    load: () => Promise<Loaded<Value>>,
    accept: (value: Value) => boolean = () => true,
  ): Promise<Value> {
    const other = this.#tickets.get(key);
    for (let poll = 1; ; poll++) {
      const cached = this.get(key);
      if (cached !== undefined && accept(cached)) return cached;
      if (!other || this.#tickets.get(key) !== other || poll > POLLS) break;
      await sleep(Math.ceil(poll / 2));
    }

    const ticket = {};
    const started = Date.now();
    this.#tickets.set(key, ticket);
    try {
      const { value, keepMs, bytes } = await load();
      if (this.#tickets.get(key) === ticket) this.set(key, value, started + keepMs, bytes);
      return value;
    } finally {
      if (this.#tickets.get(key) === ticket) this.#tickets.delete(key);
    }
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
    for (const key of this.#tickets.keys()) if (key.startsWith(start)) this.#tickets.delete(key);
  }

  delete(key: string): void {
    this.#bytes -= this.#entries.get(key)?.bytes ?? 0;
    this.#entries.delete(key);
  }
}
