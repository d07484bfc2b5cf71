import type { RefreshOutcome } from "../qentrah/token-answers.ts";
import type { Copies } from "./copies.ts";
import type { Ports } from "./ports.ts";
import type { Tokens } from "./rules/connection.ts";
import { doubtIsFree, isUsable, obstacleTo, refreshNeed } from "./rules/refresh.ts";
import type { Event } from "./rules/step.ts";

/** One refresh, which may present several tokens in turn. */
interface Flight {
  /** Of the tokens that it set out to replace. */
  serial: number;
  afterRefusal: boolean;
  /** A read is waiting for it. */
  blocking: boolean;
}

/** Runs an organization's refreshes, one at a time. */
export class Refresher {
  readonly #ports: Ports;
  readonly #copies: Copies;
  readonly #apply: (event: Event) => Promise<void>;
  #current: { flight: Flight; done: Promise<void> } | undefined;

  constructor(ports: Ports, copies: Copies, apply: (event: Event) => Promise<void>) {
    this.#ports = ports;
    this.#copies = copies;
    this.#apply = apply;
  }

  /** Starts or joins the refresh that a read needs. Gives it only if the read must wait for it. */
  serve(tokens: Tokens, refused: number | null): Promise<void> | undefined {
    const { serial } = tokens;
    const now = this.#ports.now();
    if (this.#current?.flight.serial === serial) {
      if (isUsable(tokens, now, refused)) return undefined;
      this.#current.flight.blocking = true;
      return this.#current.done;
    }
    const need = refreshNeed(tokens, now, refused);
    if (need === "none") return undefined;
    const flight = { serial, afterRefusal: refused === serial, blocking: need === "blocking" };
    const done = this.#fly(flight).finally(() => {
      if (this.#current?.flight === flight) this.#current = undefined;
    });
    this.#current = { flight, done };
    this.#ports.defer(done);
    return flight.blocking ? done : undefined;
  }

  /** `null` once a new authorization, a disconnect or a successful refresh has replaced them. */
  #tokensOf({ serial }: Flight): Tokens | null {
    const tokens = this.#copies.state?.tokens;
    return tokens?.serial === serial ? tokens : null;
  }

  async #fly(flight: Flight): Promise<void> {
    let outcome = await this.#attempt(flight, flight.afterRefusal);
    const tokens = this.#tokensOf(flight);
    const hasSpare = tokens && obstacleTo(tokens, this.#ports.terms, this.#ports.now()) === "take_spare";
    // A read that is waiting gets one spare at once, unless it has already waited out a deadline.
    if (outcome?.kind === "lost" && !outcome.timedOut && flight.blocking && hasSpare) {
      outcome = await this.#attempt(flight, false);
    }
    // A dead token has made way for a spare, or has ended the connection.
    while (outcome?.kind === "dead") outcome = await this.#attempt(flight, true);
  }

  /** `heard` says that Qentrah has just answered. Gives nothing when no token was presented. */
  async #attempt(flight: Flight, heard: boolean): Promise<RefreshOutcome | undefined> {
    if (!this.#tokensOf(flight)) return undefined;
    const reachable = await this.#lookFirst(flight, heard);
    const tokens = this.#tokensOf(flight);
    if (!tokens || (tokens.presented && !flight.blocking)) return undefined;
    const obstacle = obstacleTo(tokens, this.#ports.terms, this.#ports.now());
    if (obstacle === "no_token") await this.#apply({ type: "lapsed", reason: "no_refresh_token" });
    else if (!reachable) await this.#end(flight, tokens, { kind: "failed", fault: "unreachable" });
    else if (obstacle === "take_spare") await this.#apply({ type: "spare_taken" });
    else if (obstacle === "replay") await this.#weighReplay(flight);
    return reachable ? this.#present(flight) : undefined;
  }

  /**
   * A request that never arrived looks the same as a lost answer, so no token is sent into an outage. D1 is heard
   * meanwhile. A read waits for neither where doubt would cost nothing. Gives whether a token may be sent.
   */
  async #lookFirst(flight: Flight, heard: boolean): Promise<boolean> {
    const tokens = this.#tokensOf(flight);
    const user = this.#copies.state?.authorization.user;
    const isAlone = Boolean(user && this.#ports.userIsAlone(user));
    if (tokens && flight.blocking && doubtIsFree(tokens, isAlone, this.#ports.terms, this.#ports.now())) return true;
    const [reachable] = await Promise.all([heard || this.#ports.isReachable(), this.#copies.loadForChange()]);
    return reachable;
  }

  /** If the token was rotated, presenting it makes Qentrah delete this user's tokens in every organization. */
  async #weighReplay(flight: Flight): Promise<void> {
    await this.#copies.compare();
    if (!this.#tokensOf(flight)?.presented) return;
    const user = this.#copies.state?.authorization.user;
    const risksOthers = !user || (await this.#ports.userHasOthers(user));
    if (risksOthers && this.#tokensOf(flight)) await this.#apply({ type: "lapsed", reason: "refresh_in_doubt" });
  }

  async #present(flight: Flight): Promise<RefreshOutcome | undefined> {
    const tokens = this.#tokensOf(flight);
    if (!tokens?.refresh) return undefined;
    try {
      await this.#apply({ type: "refresh_started" });
    } catch (thrown) {
      // Nothing was sent. This holds in memory even if its own write is refused too.
      if (!tokens.presented && this.#tokensOf(flight)) await this.#apply({ type: "refresh_withdrawn" }).catch(() => {});
      throw thrown;
    }
    if (!this.#tokensOf(flight)) return undefined;
    const outcome = await this.#ports.refresh(tokens.refresh, flight.blocking ? "reactive" : "proactive");
    await this.#end(flight, tokens, outcome);
    return outcome;
  }

  #end({ serial, afterRefusal }: Flight, before: Tokens, outcome: RefreshOutcome): Promise<void> {
    const attempt = { serial, afterRefusal, wasInDoubt: before.presented };
    return this.#apply({ type: "refresh_ended", attempt, outcome, jitter: this.#ports.random() });
  }
}
