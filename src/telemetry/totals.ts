import { unwrap } from "../errors.ts";
import type { Env, Runtime } from "../platform/env.ts";
import { askObject, type Call, stubOf } from "../platform/objects.ts";
import { SECOND, sleep } from "../time.ts";
import { logObjectFailure } from "./log.ts";
import { returnSamples, type Samples, sumSamples, takeSamples } from "./metrics.ts";

/* Metrics are summed across isolates in one object rather than in D1, so they keep coming when D1 is down. */

const OBJECT = "metrics:totals";
const KEY = "totals/1";
const GAUGE_KEY = "gauge/1";
const BATCH_MS = 5 * SECOND;
/** Shorter than the 10 idle seconds after which an object may lose its memory. */
const SAVE_MS = 8 * SECOND;
/** A sample that no family shows. It tells a scrape whether D1 has changed since it was counted. */
export const CONNECTION_WRITES = "connection_writes ";

let batchEndsAt = 0;

/** The last count of the connections in D1. */
export interface Gauge {
  at: number;
  /** `CONNECTION_WRITES` as it was then. */
  writes: number;
  counts: { status: string; method: string; connections: number }[];
}

/** What the object that sums the metrics does. */
export class TotalsRole {
  readonly #storage: DurableObjectStorage;
  #unsaved: Samples | undefined;
  #savedAt = 0;

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage;
  }

  /** Only what is stored is shown, so that a reset of this object cannot make a counter fall. */
  totals(): Samples {
    this.#save();
    return this.#stored();
  }

  /**
   * However many isolates there are, their batches share one write in `SAVE_MS`. The first to be held in memory is
   * told how long to wait before it calls `saveSamples`: a timer here would be billed for all that time, and an alarm
   * is a written row itself.
   */
  addSamples(batch: Samples, canWait = false): number {
    const isFirst = !this.#unsaved;
    this.#unsaved = sumSamples(this.#unsaved ?? {}, batch);
    const waitMs = canWait ? Math.min(this.#savedAt + SAVE_MS - Date.now(), SAVE_MS) : 0;
    if (waitMs > 0) return isFirst ? waitMs : 0;
    this.#save();
    return 0;
  }

  saveSamples(): void {
    if (Date.now() - this.#savedAt >= SAVE_MS - SECOND) this.#save();
  }

  gauge(): Gauge | null {
    return this.#storage.kv.get<Gauge>(GAUGE_KEY) ?? null;
  }

  keepGauge(gauge: Gauge): void {
    this.#storage.kv.put(GAUGE_KEY, gauge);
  }

  #stored(): Samples {
    return this.#storage.kv.get<Samples>(KEY) ?? {};
  }

  /** What a refused write held stays here for the next one, so its sender must not send it again. */
  #save(): void {
    if (!this.#unsaved) return;
    this.#savedAt = Date.now();
    try {
      this.#storage.kv.put(KEY, sumSamples(this.#stored(), this.#unsaved));
      this.#unsaved = undefined;
    } catch (thrown) {
      logObjectFailure(thrown);
    }
  }
}

export function askTotals<T>(env: Env, call: Call<TotalsRole, T>): Promise<T> {
  return askObject(env, OBJECT, call);
}

export function noteConnectionWrite(): void {
  returnSamples({ [CONNECTION_WRITES]: [1] });
}

/** Gives how long to wait before asking the object to save, or 0. */
async function flush(env: Env, canWait: boolean): Promise<number> {
  const batch = takeSamples();
  if (Object.keys(batch).length === 0) return 0;
  try {
    return unwrap(await stubOf<TotalsRole>(env, OBJECT).addSamples(batch, canWait));
  } catch {
    returnSamples(batch);
    return 0;
  }
}

async function flushLater(env: Env, canWait: boolean): Promise<void> {
  await sleep(BATCH_MS);
  const waitMs = await flush(env, canWait);
  if (!waitMs) return;
  await sleep(waitMs);
  await askTotals(env, (stub) => stub.saveSamples()).catch(logObjectFailure);
}

/**
 * Sends what this isolate has counted, a few seconds from now. One request of each batch carries the timer. An object
 * is billed while it waits, so it waits for nobody else.
 */
export function flushSoon({ env, ctx }: Runtime, from: "worker" | "object" = "worker"): void {
  const now = Date.now();
  if (now < batchEndsAt) return;
  batchEndsAt = now + BATCH_MS;
  ctx.waitUntil(flushLater(env, from === "worker"));
}

export async function readTotals(env: Env): Promise<Samples> {
  await flush(env, true);
  return askTotals(env, (stub) => stub.totals());
}
