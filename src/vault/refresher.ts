import type { RefreshOutcome } from "../qentrah/token-answers.ts";
import type { Copies } from "./copies.ts";
import type { Ports } from "./ports.ts";
import type { Tokens } from "./rules/connection.ts";
import { lapse } from "./rules/credentials.ts";
import { canAffordLostAnswer, endRefresh, isUsable, markPresented, obstacleTo, refreshNeed } from "./rules/refresh.ts";
import { takeSpare } from "./rules/spares.ts";
import type { Rule } from "./rules/step.ts";

/** One refresh, which may present several tokens in turn. */
interface Refresh {
  /** The serial of the tokens that it is to replace. */
  serial: number;
  afterRefusal: boolean;
  /** A read is waiting for it. */
  blocking: boolean;
}

/** Runs an organization's refreshes, one at a time. */
export class Refresher {
  readonly #ports: Ports;
  readonly #copies: Copies;
  readonly #apply: (rule: Rule) => Promise<unknown>;
  #current: { refresh: Refresh; done: Promise<void> } | undefined;

  constructor(ports: Ports, copies: Copies, apply: (rule: Rule) => Promise<unknown>) {
    this.#ports = ports;
    this.#copies = copies;
    this.#apply = apply;
  }

  /** Starts or joins the refresh that a read needs. Gives a promise only if the read must wait for it. */
  refreshIfNeeded(tokens: Tokens, refused: number | null): Promise<void> | undefined {
    const { serial } = tokens;
    const now = this.#ports.now();
    if (this.#current?.refresh.serial === serial) {
      if (isUsable(tokens, now, refused)) return undefined;
      this.#current.refresh.blocking = true;
      return this.#current.done;
    }
    const need = refreshNeed(tokens, now, refused);
    if (need === "none") return undefined;
    const refresh = { serial, afterRefusal: refused === serial, blocking: need === "blocking" };
    const done = this.#run(refresh).finally(() => {
      if (this.#current?.refresh === refresh) this.#current = undefined;
    });
    this.#current = { refresh, done };
    this.#ports.defer(done);
    return refresh.blocking ? done : undefined;
  }

  /** `null` once a new authorization, a disconnect or a successful refresh has replaced them. */
  #tokensOf({ serial }: Refresh): Tokens | null {
    const tokens = this.#copies.state?.tokens;
    return tokens?.serial === serial ? tokens : null;
  }

  async #run(refresh: Refresh): Promise<void> {
    let outcome = await this.#attempt(refresh, refresh.afterRefusal);
    const tokens = this.#tokensOf(refresh);
    const hasSpare = tokens && obstacleTo(tokens, this.#ports.terms, this.#ports.now()) === "take_spare";
    // A read that is waiting gets one spare at once, unless it has already waited out a deadline.
    if (outcome?.kind === "lost" && !outcome.timedOut && refresh.blocking && hasSpare) {
      outcome = await this.#attempt(refresh, false);
    }
    // A dead token has made way for a spare, or has ended the connection.
    while (outcome?.kind === "dead") outcome = await this.#attempt(refresh, true);
  }

  /** `qentrahIsUp` skips the probe, because Qentrah has just answered. Gives nothing when no token was presented. */
  async #attempt(refresh: Refresh, qentrahIsUp: boolean): Promise<RefreshOutcome | undefined> {
    if (!this.#tokensOf(refresh)) return undefined;
    const reachable = await this.#checkReachable(refresh, qentrahIsUp);
    const tokens = this.#tokensOf(refresh);
    if (!tokens || (tokens.presented && !refresh.blocking)) return undefined;
    const obstacle = obstacleTo(tokens, this.#ports.terms, this.#ports.now());
    if (obstacle === "no_token") await this.#apply((state, moment) => lapse(state, "no_refresh_token", moment));
    else if (!reachable) await this.#end(refresh, tokens, { kind: "failed", fault: "unreachable" });
    else if (obstacle === "take_spare") await this.#apply((state, moment) => takeSpare(state, moment) ?? state);
    else if (obstacle === "replay") await this.#giveUpIfReplayHarmsOthers(refresh);
    return reachable ? this.#present(refresh) : undefined;
  }

  /**
   * Whether a token may be sent. A request that never arrived looks the same as a lost answer, so Qentrah must answer a
   * probe first, and D1 is read meanwhile. A waiting read skips both if the connection would survive a lost answer.
   */
  async #checkReachable(refresh: Refresh, qentrahIsUp: boolean): Promise<boolean> {
    const tokens = this.#tokensOf(refresh);
    const user = this.#copies.state?.authorization.user;
    const isAlone = Boolean(user && this.#ports.userIsAlone(user));
    if (tokens && refresh.blocking && canAffordLostAnswer(tokens, isAlone, this.#ports.terms, this.#ports.now()))
      return true;
    const [reachable] = await Promise.all([qentrahIsUp || this.#ports.isReachable(), this.#copies.loadForChange()]);
    return reachable;
  }

  /** If the token was rotated, presenting it makes Qentrah delete this user's tokens in every organization. */
  async #giveUpIfReplayHarmsOthers(refresh: Refresh): Promise<void> {
    await this.#copies.compare();
    if (!this.#tokensOf(refresh)?.presented) return;
    const user = this.#copies.state?.authorization.user;
    const risksOthers = !user || (await this.#ports.userHasOthers(user));
    if (risksOthers && this.#tokensOf(refresh))
      await this.#apply((state, moment) => lapse(state, "refresh_in_doubt", moment));
  }

  async #present(refresh: Refresh): Promise<RefreshOutcome | undefined> {
    const tokens = this.#tokensOf(refresh);
    if (!tokens?.refresh) return undefined;
    try {
      await this.#apply((state) => markPresented(state, true));
    } catch (thrown) {
      // Nothing was sent. This holds in memory even if its own write is refused too.
      if (!tokens.presented && this.#tokensOf(refresh))
        await this.#apply((state) => markPresented(state, false)).catch(() => {});
      throw thrown;
    }
    if (!this.#tokensOf(refresh)) return undefined;
    const outcome = await this.#ports.refresh(tokens.refresh, refresh.blocking ? "reactive" : "proactive");
    await this.#end(refresh, tokens, outcome);
    return outcome;
  }

  #end({ serial, afterRefusal }: Refresh, before: Tokens, outcome: RefreshOutcome): Promise<unknown> {
    const attempt = { serial, afterRefusal, wasInDoubt: before.presented };
    const jitter = this.#ports.random();
    return this.#apply((state, moment) => {
      // A disconnect cannot revoke a token whose refresh is under way, so the new token is revoked in its place.
      const orphan = state.status === "disconnected" && outcome.kind === "issued" ? outcome.tokens.refreshToken : null;
      return { state: endRefresh(state, attempt, outcome, jitter, moment), revoke: orphan ? [orphan] : [] };
    });
  }
}
