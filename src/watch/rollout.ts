import { settingsOf } from "../config.ts";
import { toEdgeError } from "../errors.ts";
import type { Env, Runtime } from "../platform/env.ts";
import { type Ask, askObject } from "../platform/objects.ts";
import { randomText } from "../platform/sealing.ts";
import { causeOf, log } from "../telemetry/log.ts";
import { HOUR, MINUTE, SECOND } from "../time.ts";
import { organizationRows } from "../vault/rows.ts";

/*
 * An idle organization's object does not run, so it cannot learn that watching has been turned on. One further object
 * makes a pass over the organizations in D1 and wakes each. The cron sweep starts it, and its own alarm carries it on.
 */

export const ROLLOUT_OBJECT = "watch:rollout";
const KEY = "rollout/1";
/** The id of the operator's request for a reload of every organization, until a pass has surely brought it to all. */
const RELOAD_KEY = "reload/1";
/** This spreads the first polls out, and with them the receiver's loads. */
const WAKES_PER_SECOND = 20;
/** The platform drops an alarm that keeps failing, so the pass is repeated. */
const REPEAT_MS = 6 * HOUR;
const RETRY_MS = 4 * MINUTE;
/** The sweep comes every 5 minutes. If one is missing, watching may have been off while organizations connected. */
const MISSED_SWEEP_MS = 8 * MINUTE;
/** After a deploy, Cloudflare may leave an object on its old code and settings for this long. Waking it does nothing. */
const OLD_CODE_MS = 5 * MINUTE;

interface Pass {
  /** A random id, by which a pass notices that another has replaced it. */
  id?: string;
  /** The settings under which it began. */
  watch: string;
  /** The last organization that was woken, or `null` when the pass is over. */
  after: string | null;
  /** It may have missed an organization, so it is repeated soon. */
  isUnsure?: boolean;
  /** By this time every object runs the settings in `watch`. */
  deployedBy?: number;
  repeatAt: number;
  sweptAt: number;
}

/** The pass that is under way or over, unless another is due. */
function passAfterSweep(last: Pass | undefined, watch: string, now: number): Pass {
  const followsDeploy = last?.watch !== watch || (last.after === null && now - last.sweptAt > MISSED_SWEEP_MS);
  if (!followsDeploy && (last.after !== null || now < last.repeatAt)) return { ...last, sweptAt: now };
  const deployedBy = followsDeploy ? now + OLD_CODE_MS : (last.deployedBy ?? 0);
  const isUnsure = now < deployedBy;
  return { id: randomText(12), watch, after: "", isUnsure, deployedBy, repeatAt: now + REPEAT_MS, sweptAt: now };
}

/** What a pass needs of an organization's object. */
export interface Wakeable {
  startWatching(reloadId?: string): Promise<void>;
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
    const watch = JSON.stringify(settingsOf(this.#env).config?.watch ?? null);
    this.#storage.kv.put(KEY, passAfterSweep(this.#storage.kv.get<Pass>(KEY), watch, Date.now()));
    await this.continueRollout();
  }

  async continueRollout(): Promise<void> {
    const { id, after = null } = this.#storage.kv.get<Pass>(KEY) ?? {};
    if (after === null) return;
    if (!settingsOf(this.#env).config?.watch) return this.forgetRollout();
    const reloadId = this.#storage.kv.get<string>(RELOAD_KEY);
    const rows = await organizationRows(this.#env, { after, limit: WAKES_PER_SECOND });
    const woken = await Promise.all(rows.map(({ organizationId }) => this.#wake(organizationId, reloadId)));

    const pass = this.#storage.kv.get<Pass>(KEY);
    // A sweep has moved it on or begun it again meanwhile.
    if (pass?.after !== after || pass.id !== id) return;
    const next = rows[WAKES_PER_SECOND - 1]?.organizationId ?? null;
    const isUnsure = pass.isUnsure || !woken.every(Boolean);
    const repeatAt = isUnsure ? Math.min(pass.repeatAt, Date.now() + RETRY_MS) : pass.repeatAt;
    this.#storage.kv.put(KEY, { ...pass, after: next, isUnsure, repeatAt } satisfies Pass);
    if (next) await this.#storage.setAlarm(Date.now() + SECOND);
    else if (!isUnsure) this.#storage.kv.delete(RELOAD_KEY);
  }

  /** The next pass has every organization send `reload`. */
  reloadAll(): void {
    this.#storage.kv.put(RELOAD_KEY, randomText(12));
    this.forgetRollout();
  }

  forgetRollout(): void {
    this.#storage.kv.delete(KEY);
  }

  /** Gives false if it is worth trying again soon. A connection that no secret opens is not. */
  async #wake(organizationId: string, reloadId: string | undefined): Promise<boolean> {
    try {
      await askWakeable(this.#env, organizationId, (stub) => stub.startWatching(reloadId));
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

/** The next sweep begins a pass in which every organization is asked for a reload. */
export function reloadAll(env: Env): Promise<void> {
  return askRollout(env, ROLLOUT_OBJECT, (stub) => stub.reloadAll());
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
