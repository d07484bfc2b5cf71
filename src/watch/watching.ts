import { settingsOf } from "../config.ts";
import type { Outbox } from "../events/delivery.ts";
import type { Env } from "../platform/env.ts";
import type { Keeper } from "../vault/keeper.ts";
import type { Connection } from "../vault/rules/connection.ts";
import { watchPorts } from "./object-ports.ts";
import { outboxOf } from "./queue.ts";
import { forgetRollout } from "./rollout.ts";
import { dueAt, type Link, linkOf } from "./schedule.ts";
import { WatchStore } from "./store.ts";
import { Watcher } from "./watcher.ts";

/** Watching as a job of an organization's object. It follows the connection, and asks the alarm for its times. */
export class Watching {
  readonly #env: Env;
  readonly #ctx: DurableObjectState;
  readonly #organizationId: string;
  readonly #wakeAt: (time: number) => Promise<void>;
  readonly #store: WatchStore;
  #link: Link | null = null;

  constructor(env: Env, ctx: DurableObjectState, organizationId: string, wakeAt: (time: number) => Promise<void>) {
    this.#env = env;
    this.#ctx = ctx;
    this.#organizationId = organizationId;
    this.#wakeAt = wakeAt;
    this.#store = new WatchStore(ctx.storage);
  }

  /** So whatever wakes an organization starts its looks. A disconnect erases the hashes even while watching is off. */
  async follow(state: Connection | null): Promise<void> {
    this.#link = linkOf(state);
    if (state?.status === "disconnected") this.#store.erase();
    await this.askForTime();
  }

  askForTime(): Promise<void> {
    return this.#wakeAt(dueAt(settingsOf(this.#env).config?.watch, this.#store, this.#link));
  }

  async look(keeper: () => Keeper): Promise<void> {
    const { config } = settingsOf(this.#env);
    if (!config?.watch) return this.#stop();
    const runtime = { env: this.#env, ctx: this.#ctx, config };
    const home = { runtime, organizationId: this.#organizationId, storage: this.#ctx.storage, keeper: keeper() };
    await new Watcher(config.watch, this.#store, watchPorts(home)).look();
  }

  /** Its events wait while watching is off. */
  outbox(): Outbox {
    const outbox = outboxOf(this.#organizationId, this.#store);
    return settingsOf(this.#env).config?.watch ? outbox : { ...outbox, undelivered: () => [] };
  }

  /** An organization that was watched is about to lose its alarm. When watching is back, it must be woken again. */
  async #stop(): Promise<void> {
    const plan = this.#store.plan();
    if (!plan || plan.credential === null) return;
    await forgetRollout(this.#env);
    if (this.#store.plan()) this.#store.keepPlan({ ...plan, credential: null });
  }
}
