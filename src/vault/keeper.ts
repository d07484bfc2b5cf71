import { type Result, success, toEdgeError } from "../errors.ts";
import type { Outbox } from "../events/delivery.ts";
import { wrongSecret } from "../platform/sealing.ts";
import { Copies } from "./copies.ts";
import type { Ports } from "./ports.ts";
import { Refresher } from "./refresher.ts";
import {
  type Admitted,
  admit,
  type Holder,
  type Lease,
  leaseFor,
  type Standing,
  sessionOf,
} from "./rules/admission.ts";
import { type Claim, type ClaimAnswer, claim, teamOf } from "./rules/claims.ts";
import { type Connection, keyInUse, tokensInUse } from "./rules/connection.ts";
import { applyReport, bringerOf, giveUpKey } from "./rules/credentials.ts";
import type { Moment } from "./rules/history.ts";
import {
  askTimeOf,
  countAsk,
  editionHasChanged,
  followEdition,
  purgeTimeOf,
  remainsOf,
  settleEvent,
  tick,
} from "./rules/housekeeping.ts";
import { eraseUnusedKeys, isLastHold } from "./rules/keys.ts";
import { emptyConnection, end, type Report } from "./rules/lifecycle.ts";
import type { OfferedKey } from "./rules/sessions.ts";
import { dependsOn, keepSpares, revocable } from "./rules/spares.ts";
import { type Rule, step } from "./rules/step.ts";

/** The key that a session was made with, as its holder may see it. */
export interface HeldKey {
  name: string | null;
  disconnectEndsConnection: boolean;
}

/** Who may disconnect: a browser's session, a member who is known to manage the team, or the operator. */
export type Disconnector = Extract<Holder, { kind: "session" | "member" }> | "admin";

/**
 * Carries out the rules for one organization. Calls interleave at every `await`, so each decision is taken on the
 * state as it is after the last one, and the rules change that state synchronously.
 */
export class Keeper {
  readonly #ports: Ports;
  readonly #copies: Copies;
  readonly #refresher: Refresher;
  #reconciling: Promise<void> | undefined;
  #asking: Promise<unknown> | undefined;

  constructor(ports: Ports) {
    this.#ports = ports;
    this.#copies = new Copies(ports);
    this.#refresher = new Refresher(ports, this.#copies, (rule) => this.#apply(rule));
  }

  async connection(): Promise<Connection | null> {
    await this.#load();
    return this.#state();
  }

  async standing(holder: Holder): Promise<Result<Standing>> {
    await this.#load();
    const admitted = this.#admit(holder);
    return admitted.ok ? success(admitted.value.standing) : admitted;
  }

  /** `undefined` unless the holder is valid and is bound to a key. */
  async keyOf(holder: Holder): Promise<HeldKey | undefined> {
    const state = await this.connection();
    const admitted = this.#admit(holder);
    const key = admitted.ok && admitted.value.key;
    if (!state || !key) return undefined;
    return { name: key.name, disconnectEndsConnection: isLastHold(state, key.serial, this.#moment()) };
  }

  /** `refused` is the serial of an access token that Qentrah has just refused. */
  async lease(holder: Holder, refused: number | null): Promise<Result<Lease>> {
    await this.#load();
    let admitted = this.#admit(holder);
    const tokens = admitted.ok && !admitted.value.key && tokensInUse(this.#state());
    const refreshing = tokens ? this.#refresher.refreshIfNeeded(tokens, refused) : undefined;
    if (refreshing) {
      await refreshing;
      admitted = this.#admit(holder);
    }
    if (!admitted.ok) return admitted;
    const read = { now: this.#ports.now(), refused, waited: refreshing !== undefined };
    return leaseFor(this.#state() as Connection, admitted.value, read, this.#ports.terms);
  }

  async claim(claimed: Claim): Promise<ClaimAnswer> {
    await (claimed.type === "adopted" ? this.#copies.loadForChange() : this.#loadForSignIn());
    if (claimed.type === "key_offered" && this.#mayHaveEnded(claimed.key)) await this.#ports.confirm();
    // An empty object that cannot read D1 does not know whether the organization has connected before.
    const { organizationId } = this.#ports;
    const empty = emptyConnection(
      { organizationId, scopedIds: this.#copies.mayBeBehind ? "pending" : true },
      this.#moment(),
    );
    let answer: ClaimAnswer = { own: true };
    await this.#apply((state, moment) => {
      const { refused, ...taken } = claim(state, claimed, moment);
      answer = refused ?? {
        own: claimed.type !== "key_offered" || keyInUse(taken.state)?.secret === claimed.key.secret,
      };
      return taken;
    }, empty);
    await this.#copies.mirrored();
    return answer;
  }

  /** The team that holds the connection. It waits for D1 as a sign-in does, so it sees any sign-in that came before it. */
  async team(): Promise<string | undefined> {
    await this.#copies.loadForChange();
    const teamId = teamOf(this.#state());
    // A team that hears it has no organization may connect another, so the disconnect must be stored before it hears that.
    await this.#copies.saved();
    return teamId;
  }

  /** Resolves when the change is in the object, and D1 has taken it or failed to. */
  async change(rule: Rule): Promise<void> {
    await this.#copies.loadForChange();
    await this.#apply(rule);
    await this.#copies.mirrored();
  }

  /** Qentrah tells nobody that a consent's days are over, so it is asked. The ask is counted first, so no crash repeats it. */
  async askIfDue(): Promise<void> {
    await this.#load();
    if (!this.#asking && !this.#copies.mayBeBehind && this.#ports.now() >= askTimeOf(this.#state())) {
      this.#asking = this.#apply(countAsk)
        .then(() => this.#ports.confirm())
        .finally(() => {
          this.#asking = undefined;
        });
    }
    await this.#asking;
  }

  /** Erases the keys that were kept only for grants that have now ended. */
  async grantsEnded(): Promise<void> {
    await this.#copies.load();
    if (!this.#copies.mayBeBehind) await this.#apply(eraseUnusedKeys);
  }

  async report(report: Report): Promise<void> {
    const rule: Rule = (state, moment) => applyReport(state, report, moment);
    if (report.verdict !== "accepted") return this.change(rule);
    // A read that has succeeded is not kept waiting for D1.
    await this.#copies.load();
    await this.#apply(rule);
  }

  /** With `giveUp`, a connection that does not depend on this user also drops their spares, which a replay may delete. */
  async dependsOn(user: string, giveUp: boolean): Promise<boolean> {
    await this.#copies.load();
    if (dependsOn(this.#state(), user)) return true;
    if (giveUp) await this.#apply((state) => keepSpares(state, (spare) => spare.user !== user));
    return false;
  }

  async disconnect(by: Disconnector): Promise<Result<null>> {
    await this.#copies.loadForChange();
    if (by === "admin" && this.#copies.locked) {
      // The operator's way out when the secret is lost for good.
      const { organizationId } = this.#ports;
      await this.#copies.commit(remainsOf({ organizationId, scopedIds: "unknown" }, this.#moment()));
      await this.#copies.mirrored();
      return success(null);
    }
    const session = by === "admin" ? undefined : sessionOf(this.#state(), by);
    // A session that ended with its key has nothing left to remove, so a repeated call succeeds too.
    if (by !== "admin" && this.#state()?.status !== "disconnected" && !session?.keyEnd) {
      const admitted = this.#admit(by);
      if (!admitted.ok) return admitted;
    }
    await this.#apply((state, moment) => {
      if (session?.key !== undefined) return giveUpKey(state, session.key, moment);
      return { state: end(state, by === "admin" ? by : "user", moment), revoke: revocable(state, moment) };
    });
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

  /** The connection's events. None is sent while D1 may hold a newer copy, in which it was already delivered. */
  outbox(): Outbox {
    return {
      kind: "connection",
      undelivered: () => (this.#copies.mayBeBehind ? [] : (this.#copies.state?.outbox ?? [])),
      settle: (id, retry) => this.change((state) => settleEvent(state, id, retry)),
    };
  }

  async #load(): Promise<void> {
    await this.#copies.load();
    if (editionHasChanged(this.#state(), this.#ports.terms)) await this.#apply(followEdition);
  }

  /** An empty object cannot read D1 during an outage, and the person should connect all the same. */
  async #loadForSignIn(): Promise<void> {
    await this.#copies.loadForChange().catch((thrown: unknown) => {
      if (toEdgeError(thrown).code === "misconfigured") throw thrown;
    });
  }

  /**
   * Whether to ask Qentrah about the credential in use before a key is taken. The key would stay personal beside a consent
   * whose 14 days are over, and a manager's would be erased beside an operator's key that has been revoked.
   */
  #mayHaveEnded(offered: OfferedKey): boolean {
    const state = this.#state();
    if (!state) return false;
    if (tokensInUse(state)) return this.#ports.now() >= (state.authorization.endsAt ?? Infinity);
    return (
      bringerOf(offered) === "team" && offered.teamId === state.teamId && keyInUse(state)?.broughtBy === "operator"
    );
  }

  #moment(): Moment {
    const { terms, hasWebhook, approvals } = this.#ports;
    return { now: this.#ports.now(), version: this.#copies.nextVersion(), webhook: hasWebhook, terms, approvals };
  }

  #state(): Connection | null {
    if (this.#copies.locked) throw wrongSecret();
    return this.#copies.state;
  }

  #admit(holder: Holder): Result<Admitted> {
    return admit(this.#state(), holder, this.#ports.now(), this.#ports.terms);
  }

  /**
   * Applies a rule and stores the result. With no connection it does nothing, unless an `empty` one is given to start
   * from.
   */
  async #apply(rule: Rule, empty?: Connection): Promise<void> {
    const before = this.#state() ?? empty;
    if (!before) return this.#copies.saved();
    const { state, revoke = [] } = step(before, rule, this.#moment());
    await (state !== before ? this.#copies.commit(state) : this.#copies.saved());
    for (const { type, reason } of state.history.filter((entry) => !before.history.includes(entry))) {
      this.#ports.log(reason ? "warn" : "info", type, { reason });
    }
    const next = state.tokens?.refresh;
    if (before.tokens?.spares.some(({ refresh }) => refresh === next)) this.#ports.log("warn", "refresh.spare_taken");
    await Promise.all(revoke.map((token) => this.#ports.revoke(token)));
  }

  async #reconcile(): Promise<void> {
    await this.#load();
    const compared = await this.#copies.compare().then(
      () => true,
      () => false,
    );
    if (this.#state() && !this.#copies.mayBeBehind) {
      await this.#apply(tick);
      await this.askIfDue();
      await this.#copies.mirrored();
      const state = this.#state();
      if (state && this.#ports.now() >= purgeTimeOf(state)) {
        // During an outage the cron sweep comes back for it; an alarm that is already due would spin.
        if (!compared) return;
        return state.scopedIds === true ? this.#copies.erase() : this.change(remainsOf);
      }
    }
    await this.#copies.scheduleWake();
  }
}
