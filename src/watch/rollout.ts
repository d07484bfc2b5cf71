import { settingsOf } from "../config.ts";
import { toEdgeError } from "../errors.ts";
import type { Env, Runtime } from "../platform/env.ts";
import { type Ask, askObject } from "../platform/objects.ts";
import { causeOf, log } from "../telemetry/log.ts";
import { HOUR, MINUTE, SECOND } from "../time.ts";
import { organizationRows } from "../vault/rows.ts";

/*
 * An idle organization's object does not run, so it cannot learn that watching has been turned on. One further object
 * makes a pass over the organizations in D1 and wakes each. The cron sweep starts it, and its own alarm carries it on.
 */

export const ROLLOUT_OBJECT = "watch:rollout";
const KEY = "rollout/1";
/** This spreads the first looks out. */
const WAKES_PER_SECOND = 20;
/** The platform drops an alarm that keeps failing, so the pass is repeated. */
const REPEAT_MS = 6 * HOUR;
const RETRY_MS = 4 * MINUTE;
/** The sweep comes every 5 minutes. If one is missing, watching may have been off while organizations connected. */
const MISSED_SWEEP_MS = 8 * MINUTE;

interface Pass {
  /** The settings under which it began. */
  watch: string;
  /** The last organization that was woken, or `null` when the pass is over. */
  after: string | null;
  repeatAt: number;
  sweptAt: number;
}

/** What a pass needs of an organization's object. */
export interface Wakeable {
  startWatching(): Promise<void>;
}

const askWakeable: Ask<Wakeable> = askObject;
const askRollout: Ask<RolloutRole> = askObject;

/** What the object that wakes the organizations does. */
export class RolloutRole {
  readonly #env: Env;
  readonly #storage: DurableObjectStorage;

  constructor(env: Env, storage: DurableObjectStorage) {
    this.#env = env;
    this.#storage = storage;
  }

  /** Begins a pass if one is due. */
  async beginRollout(): Promise<void> {
    const [last, now] = [this.#storage.kv.get<Pass>(KEY), Date.now()];
    const watch = JSON.stringify(settingsOf(this.#env).config?.watch ?? null);
    const isOver = last?.after === null && (now >= last.repeatAt || now - last.sweptAt > MISSED_SWEEP_MS);
    const pass = last?.watch === watch && !isOver ? last : { watch, after: "", repeatAt: now + REPEAT_MS };
    this.#storage.kv.put(KEY, { ...pass, sweptAt: now } satisfies Pass);
    await this.continueRollout();
  }

  async continueRollout(): Promise<void> {
    const after = this.#storage.kv.get<Pass>(KEY)?.after ?? null;
    if (after === null) return;
    if (!settingsOf(this.#env).config?.watch) return this.forgetRollout();
    const rows = await organizationRows(this.#env, { after, limit: WAKES_PER_SECOND });
    const woken = await Promise.all(rows.map(({ organizationId }) => this.#wake(organizationId)));

    const pass = this.#storage.kv.get<Pass>(KEY);
    // A sweep has moved it on or begun it again meanwhile.
    if (pass?.after !== after) return;
    const next = rows[WAKES_PER_SECOND - 1]?.organizationId ?? null;
    const repeatAt = woken.every(Boolean) ? pass.repeatAt : Math.min(pass.repeatAt, Date.now() + RETRY_MS);
    this.#storage.kv.put(KEY, { ...pass, after: next, repeatAt } satisfies Pass);
    if (next) await this.#storage.setAlarm(Date.now() + SECOND);
  }

  forgetRollout(): void {
    this.#storage.kv.delete(KEY);
  }

  /** Gives false if it is worth trying again soon. A connection that no secret opens is not. */
  async #wake(organizationId: string): Promise<boolean> {
    try {
      await askWakeable(this.#env, organizationId, (stub) => stub.startWatching());
      return true;
    } catch (thrown) {
      const error = toEdgeError(thrown).code;
      log("warn", "watch.not_started", { organizationId, error, ...causeOf(thrown) });
      return error === "misconfigured";
    }
  }
}

/** The next sweep begins a new pass. */
export function forgetRollout(env: Env): Promise<void> {
  return askRollout(env, ROLLOUT_OBJECT, (stub) => stub.forgetRollout());
}

/** Watching's part of a sweep. With `anew`, it begins a pass whether or not one is due. Gives how many steps failed. */
export async function sweepWatching({ env, config }: Runtime, anew = false): Promise<number> {
  if (!config.watch) return 0;
  try {
    if (anew) await forgetRollout(env);
    await askRollout(env, ROLLOUT_OBJECT, (stub) => stub.beginRollout());
    return 0;
  } catch (thrown) {
    log("warn", "watch.not_started", { error: toEdgeError(thrown).code, ...causeOf(thrown) });
    return 1;
  }
}
