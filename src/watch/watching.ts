import { settingsOf } from "../config.ts";
import type { Outbox, Undelivered } from "../events/delivery.ts";
import type { Env } from "../platform/env.ts";
import { MINUTE } from "../time.ts";
import type { Keeper } from "../vault/keeper.ts";
import type { Connection } from "../vault/rules/connection.ts";
import { disconnectsIn, forgetIfEnded, type Link, linkOf, mayDeliver } from "./link.ts";
import { watchPorts } from "./object-ports.ts";
import { ownMoment } from "./plan.ts";
import { outboxOf } from "./queue.ts";
import { forgetRollout } from "./rollout.ts";
import { dueAt } from "./schedule.ts";
import { WatchStore } from "./store.ts";
import { Watcher } from "./watcher.ts";

/** The sweep reaches every organization about this soon. */
const SPREAD_MS = 5 * MINUTE;

/**
 * After a deploy that turns watching on, all the busy organizations wake together. Each waits for a moment of its own,
 * so that their loads do not reach the receiver together. The object's id decides it, so waking again does not put it off.
 */
function spreadFirstPoll(id: DurableObjectId, everyMs = SPREAD_MS): number {
  const phase = Number.parseInt(id.toString().slice(-4), 16) / 0x10000;
  return ownMoment(phase, Math.min(everyMs, SPREAD_MS), Date.now());
}

/** Watching as a job of an organization's object. It follows the connection, and asks the alarm for its times. */
export class Watching {
  readonly #env: Env;
  readonly #ctx: DurableObjectState;
  readonly #organizationId: string;
  readonly #wakeAt: (time: number) => Promise<void>;
  readonly #store: WatchStore;
  /** The connection as it was last stored. `undefined` until the vault has said what the object holds. */
  #link: Link | null | undefined;
  #firstPollAt: number;

  constructor(env: Env, ctx: DurableObjectState, organizationId: string, wakeAt: (time: number) => Promise<void>) {
    this.#env = env;
    this.#ctx = ctx;
    this.#organizationId = organizationId;
    this.#wakeAt = wakeAt;
    this.#store = new WatchStore(ctx.storage);
    this.#firstPollAt = spreadFirstPoll(ctx.id, settingsOf(env).config?.watch?.everyMs);
  }

  /**
   * Is told of each state of the connection, so whatever wakes an organization starts its polls. A disconnect erases the
   * hashes even while watching is off.
   */
  async follow(state: Connection | null): Promise<void> {
    const [before, link] = [this.#link, linkOf(state)];
    this.#link = link;
    // A credential that has just arrived is polled without delay.
    if (before !== undefined && before?.credential !== link?.credential) this.#firstPollAt = 0;
    if (link) forgetIfEnded(this.#store, link);
    await this.askForTime();
  }

  /** A first poll that is still to come is made at once. The caller sets the pace. */
  start(): Promise<void> {
    this.#firstPollAt = 0;
    return this.askForTime();
  }

  /** The next poll sends `reload` for every resource. An event that waits for a retry must not hold that up. */
  oweReload(sweepId?: string): void {
    const last = this.#store.reloads();
    if (sweepId !== undefined && sweepId === last.sweepId) return;
    this.#store.keepReloads({ count: last.count + 1, sweepId: sweepId ?? last.sweepId });
    this.retryEventsNow();
  }

  /** Each resource's oldest event, whether or not it may be sent now. */
  waitingEvents(): Undelivered[] {
    return outboxOf(this.#organizationId, this.#store).undelivered();
  }

  retryEventsNow(): void {
    for (const [resource, queue] of this.#store.queues()) {
      this.#store.keepQueue(resource, { ...queue, nextAt: Date.now() });
    }
  }

  askForTime(): Promise<void> {
    return this.#wakeAt(dueAt(settingsOf(this.#env).config?.watch, this.#store, this.#link ?? null, this.#firstPollAt));
  }

  async poll(keeper: () => Keeper): Promise<void> {
    const { config } = settingsOf(this.#env);
    if (!config?.watch) return this.#stop();
    const runtime = { env: this.#env, ctx: this.#ctx, config };
    const home = { runtime, organizationId: this.#organizationId, storage: this.#ctx.storage, keeper: keeper() };
    await new Watcher(config.watch, this.#store, watchPorts(home)).poll();
  }

  /** Its events wait while watching is off, and behind a disconnect. */
  outbox(keeper: () => Keeper): Outbox {
    const outbox = outboxOf(this.#organizationId, this.#store);
    // The keeper is ahead of what is stored. It may hold a disconnect that is not stored yet, and the stored connection
    // may hold one that a crash would have sent again.
    const isOpen = (): boolean =>
      settingsOf(this.#env).config?.watch !== undefined &&
      mayDeliver(this.#link ?? null) &&
      disconnectsIn(keeper().outbox().undelivered()).length === 0;
    return { ...outbox, undelivered: () => (isOpen() ? outbox.undelivered() : []) };
  }

  /** An organization that was watched is about to lose its alarm. When watching is back, it must be woken again. */
  async #stop(): Promise<void> {
    const plan = this.#store.plan();
    if (!plan || plan.credential === null) return;
    await forgetRollout(this.#env);
    if (this.#store.plan()) this.#store.keepPlan({ ...plan, credential: null });
  }
}
