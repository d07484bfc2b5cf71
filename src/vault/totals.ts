import { unwrap } from "../errors.ts";
import { returnSamples, type Samples, sumSamples, takeSamples } from "../telemetry/metrics.ts";
import { SECOND, sleep } from "../time.ts";
import type { Env, Runtime } from "./env.ts";
import { askObject, stubOf } from "./objects.ts";

/* Metrics are summed across isolates in one object rather than in D1, so they keep coming when D1 is down. */

const OBJECT = "metrics:totals";
const KEY = "totals/1";
const BATCH_MS = 5 * SECOND;

let batchEndsAt = 0;

export function totalsIn(storage: DurableObjectStorage): Samples {
  return storage.kv.get<Samples>(KEY) ?? {};
}

export function addTo(storage: DurableObjectStorage, batch: Samples): void {
  storage.kv.put(KEY, sumSamples(totalsIn(storage), batch));
}

async function flush(env: Env): Promise<void> {
  const batch = takeSamples();
  if (Object.keys(batch).length === 0) return;
  try {
    unwrap(await stubOf(env, OBJECT).addSamples(batch));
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
  return askObject(env, OBJECT, (stub) => stub.totals());
}
