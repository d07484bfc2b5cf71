import { type Result, success, toEdgeError } from "../errors.ts";
import { wrongSecret } from "../platform/sealing.ts";
import type { RefreshOutcome } from "../qentrah/token-answers.ts";
import { Copies } from "./copies.ts";
import type { Ports } from "./ports.ts";
import { admit, type Holder, type Lease, leaseFor, type Standing } from "./rules/admission.ts";
import type { Connection } from "./rules/connection.ts";
import { purgeTimeOf } from "./rules/housekeeping.ts";
import type { Consent, Report } from "./rules/lifecycle.ts";
import { refreshNeed } from "./rules/refresh.ts";
import { type Event, step } from "./rules/step.ts";

const DELIVERIES_PER_WAKE = 5;

/**
 * Carries out the rules for one organization. Calls interleave at every `await`, so each decision is taken on the
 * state as it is after the last one, and the rules change that state synchronously.
 */
export class Keeper {
  readonly #ports: Ports;
  readonly #copies: Copies;
  /** The one refresh in flight, and the tokens that it set out to replace. */
  #flight: { serial: number; done: Promise<void> } | undefined;
  #reconciling: Promise<void> | undefined;

  constructor(ports: Ports) {
    this.#ports = ports;
    this.#copies = new Copies(ports);
  }

  async connection(): Promise<Connection | null> {
    await this.#copies.load();
    return this.#state();
  }

  async standing(holder: Holder): Promise<Result<Standing>> {
    await this.#copies.load();
    return this.#admit(holder);
  }

  /** `refused` is the serial of an access token that Qentrah has just refused. */
  async lease(holder: Holder, refused: number | null): Promise<Result<Lease>> {
    await this.#copies.load();
    const tokens = this.#state()?.tokens;
    const need = tokens && this.#admit(holder).ok ? refreshNeed(tokens, this.#ports.now(), refused) : "none";
    if (tokens && need !== "none") {
      const refreshing = this.#shareRefresh(tokens.serial, refused, need);
      if (need === "blocking") await refreshing;
    }
    const standing = this.#admit(holder);
    if (!standing.ok) return standing;
    const read = { now: this.#ports.now(), refused, waited: need === "blocking" };
    return leaseFor(this.#state() as Connection, standing.value, read);
  }

  async authorize(consent: Consent): Promise<void> {
    // An empty object cannot ask D1 during an outage, and the person should connect all the same.
    await this.#copies.loadForChange().catch((thrown: unknown) => {
      if (toEdgeError(thrown).code === "misconfigured") throw thrown;
    });
    await this.#apply({ type: "authorized", consent });
    await this.#copies.mirrored();
  }

  async report(report: Report): Promise<void> {
    await this.#copies.loadForChange();
    await this.#apply({ type: "reported", report });
    // A read that has succeeded is not kept waiting for D1.
    if (report.verdict !== "accepted") await this.#copies.mirrored();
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
      await this.#copies.erase();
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

  #state(): Connection | null {
    if (this.#copies.locked) throw wrongSecret();
    return this.#copies.state;
  }

  #admit(holder: Holder): Result<Standing> {
    return admit(this.#state(), holder, this.#ports.now(), this.#ports.sessionMs);
  }

  async #change(event: Event): Promise<void> {
    await this.#copies.loadForChange();
    await this.#apply(event);
    await this.#copies.mirrored();
  }

  async #apply(event: Event): Promise<void> {
    const before = this.#state();
    const moment = { now: this.#ports.now(), version: this.#copies.nextVersion(), webhook: !!this.#ports.deliver };
    const { state, revoke } = step(before, event, moment);
    await (state && state !== before ? this.#copies.commit(state) : this.#copies.saved());
    const news = state?.history.at(-1);
    if (news && news !== before?.history.at(-1)) {
      this.#ports.log(news.reason ? "warn" : "info", news.type, { reason: news.reason });
    }
    if (revoke) await this.#ports.revoke(revoke);
  }

  #shareRefresh(serial: number, refused: number | null, need: "background" | "blocking"): Promise<void> {
    if (this.#flight?.serial === serial) return this.#flight.done;
    const done = this.#refresh(serial, refused === serial, need).finally(() => {
      if (this.#flight?.done === done) this.#flight = undefined;
    });
    this.#flight = { serial, done };
    this.#ports.defer(done);
    return done;
  }

  async #refresh(serial: number, afterRefusal: boolean, need: "background" | "blocking"): Promise<void> {
    const current = (): Connection["tokens"] => {
      const tokens = this.#state()?.tokens;
      return tokens?.serial === serial ? tokens : null;
    };
    await this.#copies.loadForChange();
    const wasInDoubt = current()?.presented ?? false;
    if (wasInDoubt && need === "background") return;
    // A request that never arrived looks the same as a lost answer, so no token is sent into an outage.
    const reachable = afterRefusal || (await this.#ports.isReachable());
    const risksOthers = wasInDoubt && (await this.#replayRisksOthers());

    const tokens = current();
    if (!tokens) return;
    if (!tokens.refresh) return this.#apply({ type: "lapsed", reason: "no_refresh_token" });
    if (risksOthers) return this.#apply({ type: "lapsed", reason: "refresh_in_doubt" });
    const end = (outcome: RefreshOutcome): Promise<void> => {
      const attempt = { serial, afterRefusal, wasInDoubt };
      return this.#apply({ type: "refresh_ended", attempt, outcome, jitter: this.#ports.random() });
    };
    if (!reachable) return end({ kind: "failed", fault: "unreachable", maybeSpent: false });

    await this.#apply({ type: "refresh_started" });
    if (current())
      await end(await this.#ports.refresh(tokens.refresh, need === "background" ? "proactive" : "reactive"));
  }

  /** If the token was rotated, presenting it makes Qentrah delete this user's tokens in every organization. */
  async #replayRisksOthers(): Promise<boolean> {
    await this.#copies.compare();
    const user = this.#state()?.authorization.user;
    return !user || (await this.#ports.userHasOthers(user));
  }

  async #reconcile(): Promise<void> {
    await this.#copies.load();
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
        return compared ? this.#copies.erase() : undefined;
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
