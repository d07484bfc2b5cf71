import { type Result, success, toEdgeError } from "../errors.ts";
import { wrongSecret } from "../platform/sealing.ts";
import { Copies } from "./copies.ts";
import type { Ports } from "./ports.ts";
import { Refresher } from "./refresher.ts";
import { admit, type Holder, type Lease, leaseFor, type Standing } from "./rules/admission.ts";
import { type Connection, tokensInUse } from "./rules/connection.ts";
import type { Moment } from "./rules/history.ts";
import { purgeTimeOf, remainsOf } from "./rules/housekeeping.ts";
import { type Consent, misfits, type Report } from "./rules/lifecycle.ts";
import { restsOn } from "./rules/spares.ts";
import { type Event, step } from "./rules/step.ts";

const DELIVERIES_PER_WAKE = 5;

/**
 * Carries out the rules for one organization. Calls interleave at every `await`, so each decision is taken on the
 * state as it is after the last one, and the rules change that state synchronously.
 */
export class Keeper {
  readonly #ports: Ports;
  readonly #copies: Copies;
  readonly #refresher: Refresher;
  #reconciling: Promise<void> | undefined;

  constructor(ports: Ports) {
    this.#ports = ports;
    this.#copies = new Copies(ports);
    this.#refresher = new Refresher(ports, this.#copies, (event) => this.#apply(event));
  }

  async connection(): Promise<Connection | null> {
    await this.#load();
    return this.#state();
  }

  async standing(holder: Holder): Promise<Result<Standing>> {
    await this.#load();
    return this.#admit(holder);
  }

  /** `refused` is the serial of an access token that Qentrah has just refused. */
  async lease(holder: Holder, refused: number | null): Promise<Result<Lease>> {
    await this.#load();
    const state = this.#state();
    const tokens = state?.authorization.method === "oauth" && this.#admit(holder).ok && tokensInUse(state);
    const refreshing = tokens ? this.#refresher.serve(tokens, refused) : undefined;
    if (refreshing) await refreshing;
    const standing = this.#admit(holder);
    if (!standing.ok) return standing;
    const read = { now: this.#ports.now(), refused, waited: refreshing !== undefined };
    return leaseFor(this.#state() as Connection, standing.value, read, this.#ports.terms);
  }

  async authorize(consent: Consent): Promise<void> {
    // An empty object cannot ask D1 during an outage, and the person should connect all the same.
    await this.#copies.loadForChange().catch((thrown: unknown) => {
      if (toEdgeError(thrown).code === "misconfigured") throw thrown;
    });
    await this.#apply({ type: "authorized", consent, unheard: this.#copies.mayBeBehind });
    await this.#copies.mirrored();
  }

  async report(report: Report): Promise<void> {
    if (report.verdict !== "accepted") return this.#change({ type: "reported", report });
    // A read that has succeeded is not kept waiting for D1.
    await this.#copies.load();
    await this.#apply({ type: "reported", report });
  }

  /** With `giveUp`, a connection that does not rest on this user also drops their spares, which a replay may delete. */
  async restsOn(user: string, giveUp: boolean): Promise<boolean> {
    await this.#copies.load();
    if (restsOn(this.#state(), user)) return true;
    if (giveUp) await this.#apply({ type: "spares_given_up", user });
    return false;
  }

  chooseIds(scopedIds: boolean): Promise<void> {
    return this.#change({ type: "ids_chosen", scopedIds });
  }

  logOut(sessionId: string): Promise<void> {
    return this.#change({ type: "logged_out", sessionId });
  }

  endSessions(): Promise<void> {
    return this.#change({ type: "sessions_ended" });
  }

  async disconnect(by: Holder | "admin"): Promise<Result<null>> {
    await this.#copies.loadForChange();
    if (by === "admin" && this.#copies.locked) {
      // The operator's way out when the secret is lost for good.
      const { organizationId } = this.#ports;
      await this.#copies.commit(remainsOf({ organizationId, scopedIds: "unknown" }, this.#moment()));
      await this.#copies.mirrored();
      return success(null);
    }
    if (by !== "admin" && this.#state()?.status !== "disconnected") {
      const standing = this.#admit(by);
      if (!standing.ok) return standing;
    }
    await this.#apply({ type: "disconnected", by: by === "admin" ? by : "user" });
    await this.#copies.mirrored();
    return success(null);
  }

  /** Brings D1 up to date and does whatever is due. The alarm and the cron sweep both end here. */
  reconcile(): Promise<void> {
    this.#reconciling ??= this.#reconcile().finally(() => {
      this.#reconciling = undefined;
    });
    return this.#reconciling;
  }

  async #load(): Promise<void> {
    await this.#copies.load();
    if (misfits(this.#state(), this.#ports.terms)) await this.#apply({ type: "edition_changed" });
  }

  #moment(): Moment {
    const { terms, deliver } = this.#ports;
    return { now: this.#ports.now(), version: this.#copies.nextVersion(), webhook: !!deliver, terms };
  }

  #state(): Connection | null {
    if (this.#copies.locked) throw wrongSecret();
    return this.#copies.state;
  }

  #admit(holder: Holder): Result<Standing> {
    return admit(this.#state(), holder, this.#ports.now(), this.#ports.terms);
  }

  async #change(event: Event): Promise<void> {
    await this.#copies.loadForChange();
    await this.#apply(event);
    await this.#copies.mirrored();
  }

  async #apply(event: Event): Promise<void> {
    const before = this.#state();
    const { state, revoke = [] } = step(before, event, this.#moment());
    await (state && state !== before ? this.#copies.commit(state) : this.#copies.saved());
    const news = state?.history.at(-1);
    if (news && news !== before?.history.at(-1)) {
      this.#ports.log(news.reason ? "warn" : "info", news.type, { reason: news.reason });
    }
    const next = state?.tokens?.refresh;
    if (before?.tokens?.spares.some(({ refresh }) => refresh === next)) this.#ports.log("warn", "refresh.spare_taken");
    await Promise.all(revoke.map((token) => this.#ports.revoke(token)));
  }

  async #reconcile(): Promise<void> {
    await this.#load();
    const compared = await this.#copies.compare().then(
      () => true,
      () => false,
    );
    if (this.#state() && !this.#copies.mayBeBehind) {
      await this.#apply({ type: "ticked" });
      await this.#deliver();
      await this.#copies.mirrored();
      const state = this.#state();
      if (state && this.#ports.now() >= purgeTimeOf(state)) {
        // During an outage the cron sweep comes back for it; an alarm that is already due would spin.
        if (!compared) return;
        return state.scopedIds === true ? this.#copies.erase() : this.#change({ type: "purged" });
      }
    }
    await this.#copies.scheduleWake();
  }

  async #deliver(): Promise<void> {
    const due = this.#state()?.outbox.filter(({ nextAt }) => nextAt <= this.#ports.now()) ?? [];
    for (const delivery of due.slice(0, DELIVERIES_PER_WAKE)) {
      const delivered = (await this.#ports.deliver?.(delivery)) ?? false;
      await this.#apply({ type: "delivery_ended", id: delivery.id, delivered });
    }
  }
}
