import { configOf } from "../config.ts";
import type { Env } from "../platform/env.ts";
import { type Ask, askObject } from "../platform/objects.ts";
import { isoTime } from "../time.ts";
import type { Keeper } from "../vault/keeper.ts";
import type { PollFailure } from "./plan.ts";
import type { Wakeable } from "./rollout.ts";
import { WatchStore } from "./store.ts";
import type { Watching } from "./watching.ts";

/** One watched resource, as an operator sees it. */
export interface WatchOverview {
  resource: string;
  /** The last poll that succeeded. */
  lastLookAt: string | null;
  lastFailure: { at: string; error: PollFailure } | null;
  /** The latest poll failed. */
  failing: boolean;
  /** The connection lacks the resource's scope. */
  skipped: boolean;
  partial: boolean;
  undeliveredEvents: number;
}

/** What an organization's object does for watching, apart from its alarm. */
export class WatchRole implements Wakeable {
  readonly #env: Env;
  readonly #storage: DurableObjectStorage;
  readonly #keeper: () => Keeper;
  readonly #watching: Watching;

  constructor(env: Env, storage: DurableObjectStorage, keeper: () => Keeper, watching: Watching) {
    this.#env = env;
    this.#storage = storage;
    this.#keeper = keeper;
    this.#watching = watching;
  }

  async startWatching(reloadId?: string): Promise<void> {
    // Noted first, so that a connection which cannot be opened just now gets its reload later.
    if (reloadId) this.#watching.oweReload(reloadId);
    await this.#keeper().connection();
    await this.#watching.start();
  }

  async reload(): Promise<void> {
    this.#watching.oweReload();
    await this.startWatching();
  }

  watchOverview(): WatchOverview[] {
    const store = new WatchStore(this.#storage);
    const [plan, queues] = [store.plan(), store.queues()];
    return (configOf(this.#env).watch?.resources ?? []).map((resource) => {
      const { lookedAt, failure, failingSince, skipped = false, partial = false } = plan?.resources[resource] ?? {};
      const queue = queues.get(resource);
      return {
        resource,
        lastLookAt: lookedAt === undefined ? null : isoTime(lookedAt),
        lastFailure: failure ? { at: isoTime(failure.at), error: failure.error } : null,
        failing: !skipped && failingSince !== undefined,
        skipped,
        partial,
        undeliveredEvents: queue ? (queue.waiting ? 2 : 1) : 0,
      };
    });
  }
}

export const askWatch: Ask<WatchRole> = askObject;
