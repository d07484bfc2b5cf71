import { unwrap } from "../errors.ts";
import type { Env, Runtime } from "../platform/env.ts";
import { askObject, stubOf } from "../platform/objects.ts";
import { SECOND, sleep } from "../time.ts";
import { returnSamples, type Samples, sumSamples, takeSamples } from "./metrics.ts";

/* Metrics are summed across isolates in one object rather than in D1, so they keep coming when D1 is down. */

const OBJECT = "metrics:totals";
const KEY = "totals/1";
const BATCH_MS = 5 * SECOND;

let batchEndsAt = 0;

/** What the object that sums the metrics does. */
export class TotalsRole {
  readonly #storage: DurableObjectStorage;

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage;
  }

  totals(): Samples {
    return this.#storage.kv.get<Samples>(KEY) ?? {};
  }

  addSamples(batch: Samples): void {
    this.#storage.kv.put(KEY, sumSamples(this.totals(), batch));
  }
}

async function flush(env: Env): Promise<void> {
  const batch = takeSamples();
  if (Object.keys(batch).length === 0) return;
  try {
    unwrap(await stubOf<TotalsRole>(env, OBJECT).addSamples(batch));
  } catch {
    returnSamples(batch);
  }
}

/** Sends what this isolate has counted, a few seconds from now. One request of each batch carries the timer. */
export function flushSoon({ env, ctx }: Runtime): void {
  const now = Date.now();
  if (now < batchEndsAt) return;
  batchEndsAt = now + BATCH_MS;
  ctx.waitUntil(sleep(BATCH_MS).then(() => flush(env)));
}

export async function readTotals(env: Env): Promise<Samples> {
  await flush(env);
  return askObject<TotalsRole, Samples>(env, OBJECT, (stub) => stub.totals());
}
