import { type Config, settingsOf } from "../config.ts";
import { toEdgeError } from "../errors.ts";
import type { Env } from "../platform/env.ts";
import { logObjectFailure } from "../telemetry/log.ts";
import { HOUR, MINUTE } from "../time.ts";
import type { Keeper } from "../vault/keeper.ts";
import type { Ports } from "../vault/ports.ts";
import { linkOf, watchPorts } from "./object-ports.ts";
import { forgetRollout } from "./rollout.ts";
import { WatchStore } from "./store.ts";
import { type Link, Watcher } from "./watcher.ts";

/** How long work waits after a fault of the object's own, such as a refused write. A due alarm would spin. */
const RETRY_MS = MINUTE;

/** An object has one alarm. This shares it between the vault and the watcher, and the vault knows nothing of that. */
export class SharedAlarm {
  readonly #env: Env;
  readonly #ctx: DurableObjectState;
  readonly #organizationId: string;
  readonly #keeper: () => Keeper;
  readonly #store: WatchStore;
  /** Set only while watching is on. */
  readonly #config: Config | undefined;
  #madeWatcher: Watcher | undefined;
  #link: Link | null = null;
  #vaultAt = Infinity;
  #watchNotBefore = 0;
  #isRinging = false;

  constructor(env: Env, ctx: DurableObjectState, organizationId: string, keeper: () => Keeper) {
    this.#env = env;
    this.#ctx = ctx;
    this.#organizationId = organizationId;
    this.#keeper = keeper;
    this.#store = new WatchStore(ctx.storage);
    const { config } = settingsOf(env);
    this.#config = config?.watch && config;
  }

  /** The vault's ports, with its alarm shared and each change of its connection noticed. */
  around(ports: Ports): Ports {
    const write: Ports["mirror"]["write"] = (copy, state) => {
      ports.defer(this.#changed(linkOf(state)));
      return ports.mirror.write(copy, state);
    };
    const wakeAt = this.#config ? (time: number) => this.#wakeVaultAt(time) : ports.wakeAt;
    return { ...ports, wakeAt, mirror: { ...ports.mirror, write } };
  }

  /** Whatever wakes an organization starts its looks, if they are not running. */
  async woke(): Promise<void> {
    if (this.#config) return this.#changed(linkOf(await this.#keeper().connection()));
    const plan = this.#store.plan();
    if (!plan || plan.credential === null) return;
    // It was watched, and is about to lose its alarm. When watching is back, it must be woken again.
    await forgetRollout(this.#env);
    if (this.#store.plan()) this.#store.keepPlan({ ...plan, credential: null });
  }

  /** The look comes first, so that a copy which is loaded upon `connection.created` is never older than the hashes. */
  async ring(reconcile: () => Promise<void>): Promise<void> {
    if (!this.#config) return reconcile();
    this.#isRinging = true;
    try {
      await this.#watching((watcher) => watcher.look());
      this.#vaultAt = Infinity;
      await reconcile().catch((thrown: unknown) => {
        // Left to the platform's few retries, the alarm would be dropped, and the looks with it.
        this.#vaultAt = Date.now() + (toEdgeError(thrown).code === "misconfigured" ? HOUR : RETRY_MS);
      });
      await this.#watching((watcher) => watcher.deliver());
    } finally {
      this.#isRinging = false;
    }
    await this.#set();
  }

  #watcher(): Watcher {
    const config = this.#config as Config & { watch: NonNullable<Config["watch"]> };
    const runtime = { env: this.#env, ctx: this.#ctx, config };
    const home = { runtime, organizationId: this.#organizationId, storage: this.#ctx.storage, keeper: this.#keeper() };
    this.#madeWatcher ??= new Watcher(config.watch, this.#store, watchPorts(home));
    return this.#madeWatcher;
  }

  async #watching(work: (watcher: Watcher) => Promise<void>): Promise<void> {
    try {
      await work(this.#watcher());
      this.#link = linkOf(await this.#keeper().connection());
    } catch (thrown) {
      logObjectFailure(thrown);
      this.#watchNotBefore = Date.now() + Math.min(RETRY_MS, this.#config?.watch?.everyMs ?? RETRY_MS);
    }
  }

  #watchAt(): number {
    return Math.max(this.#watcher().dueAt(this.#link), this.#watchNotBefore, Date.now());
  }

  /** A disconnect erases the hashes even while watching is off. */
  async #changed(link: Link | null): Promise<void> {
    this.#link = link;
    if (link?.status === "disconnected") this.#store.erase();
    if (!this.#config || this.#isRinging) return;
    const set = (await this.#ctx.storage.getAlarm()) ?? Infinity;
    const time = this.#watchAt();
    if (time < set && !this.#isRinging) await this.#ctx.storage.setAlarm(time);
  }

  async #wakeVaultAt(time: number): Promise<void> {
    this.#vaultAt = time;
    // Each setting of the alarm is a written row. If the object dies while it rings, the platform rings again.
    if (!this.#isRinging) await this.#set();
  }

  #set(): Promise<void> {
    const time = Math.min(this.#vaultAt, this.#watchAt());
    return Number.isFinite(time) ? this.#ctx.storage.setAlarm(time) : this.#ctx.storage.deleteAlarm();
  }
}
