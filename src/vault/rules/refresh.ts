import type { RefreshOutcome } from "../../qentrah/token-answers.ts";
import { MINUTE, SECOND } from "../../time.ts";
import type { Connection, Terms, Tokens } from "./connection.ts";
import { lapse } from "./credentials.ts";
import { type Moment, note } from "./history.ts";
import { storeTokens } from "./lifecycle.ts";
import { liveSpares, takeSpare } from "./spares.ts";

/** After a refresh that did not cure a refusal, the next one waits this long. */
const REFUSAL_PAUSE_MS = 30 * SECOND;

/** One request to the token endpoint. */
export interface Attempt {
  /** The serial of the tokens that it set out to replace. */
  serial: number;
  afterRefusal: boolean;
  wasInDoubt: boolean;
}

/** The last fifth of the token's life begins here. */
export function refreshTimeOf({ issuedAt, expiresAt }: Tokens): number {
  return expiresAt - (expiresAt - issuedAt) / 5;
}

/** A little before expiry, so that the token does not run out on its way to Qentrah. */
export function lastUseOf({ issuedAt, expiresAt }: Tokens): number {
  return expiresAt - Math.min(2 * SECOND, (expiresAt - issuedAt) / 20);
}

/** `refused` is the serial of an access token that Qentrah has just refused. */
export function isUsable(tokens: Tokens, now: number, refused: number | null): boolean {
  return refused !== tokens.serial && now < lastUseOf(tokens);
}

/** Whether a read should start a refresh, and whether it must wait for it. */
export function refreshNeed(tokens: Tokens, now: number, refused: number | null): "none" | "background" | "blocking" {
  if (now < (tokens.backoff?.until ?? 0)) return "none";
  if (isUsable(tokens, now, refused)) {
    // A token in doubt is left alone for as long as the access token serves.
    return now >= refreshTimeOf(tokens) && tokens.refresh && !tokens.presented ? "background" : "none";
  }
  const refreshDidNotHelp = tokens.unproven && now < Math.min(tokens.issuedAt + REFUSAL_PAUSE_MS, lastUseOf(tokens));
  return refreshDidNotHelp ? "none" : "blocking";
}

/**
 * Whether the connection would survive if this token's refresh got no answer: it can be sent again, or a spare can take
 * its place. After any failure the answer is no, so that an outage cannot use up the spares.
 */
export function canAffordLostAnswer(tokens: Tokens, userIsAlone: boolean, terms: Terms, now: number): boolean {
  if (tokens.presented || tokens.backoff) return false;
  return !terms.oauth?.punishesReplay || userIsAlone || liveSpares(tokens, { now, terms }).length > 0;
}

/** What must happen before a refresh token can be sent. */
export function obstacleTo(tokens: Tokens, terms: Terms, now: number): "take_spare" | "no_token" | "replay" | null {
  if (tokens.refresh && !(tokens.presented && terms.oauth?.punishesReplay)) return null;
  if (liveSpares(tokens, { now, terms }).length > 0) return "take_spare";
  return tokens.refresh ? "replay" : "no_token";
}

export function markPresented(state: Connection, presented: boolean): Connection {
  const { tokens } = state;
  return !tokens || tokens.presented === presented ? state : { ...state, tokens: { ...tokens, presented } };
}

/** One second, doubling to a minute. `jitter`, from 0 to 1, takes off up to a quarter. */
function backoffMs(failures: number, jitter: number): number {
  return Math.ceil(Math.min(SECOND * 2 ** (failures - 1), MINUTE) * (1 - jitter / 4));
}

export function endRefresh(
  state: Connection,
  attempt: Attempt,
  outcome: RefreshOutcome,
  jitter: number,
  moment: Moment,
): Connection {
  const { tokens } = state;
  // A new authorization or a disconnect came first, and wins.
  if (tokens?.serial !== attempt.serial) return state;
  if (outcome.kind === "dead") return takeSpare(state, moment) ?? lapse(state, "refresh_refused", moment);
  if (outcome.kind === "issued") {
    const { refreshToken, scopes } = outcome.tokens;
    const stored = { ...storeTokens(outcome.tokens, tokens, moment), unproven: attempt.afterRefusal };
    return {
      ...state,
      authorization: { ...state.authorization, scopes: scopes ?? state.authorization.scopes },
      tokens: refreshToken ? stored : { ...stored, refresh: tokens.refresh, maybeSpent: true },
    };
  }

  const { now } = moment;
  const failures = (tokens.backoff?.failures ?? 0) + 1;
  const fault = outcome.kind === "failed" ? outcome.fault : outcome.timedOut ? "timeout" : "lost";
  const asked = (outcome.retryAfter ?? 0) * SECOND;
  let next: Tokens = {
    ...tokens,
    backoff: { failures, fault, until: now + Math.max(backoffMs(failures, jitter), asked) },
  };
  if (outcome.kind === "failed") {
    // An error answer shows that this request did not spend the token. An earlier, unanswered one still may have.
    next = outcome.rotated
      ? { ...next, refresh: outcome.rotated, presented: false, maybeSpent: false }
      : { ...next, presented: attempt.wasInDoubt };
  }
  return note({ ...state, tokens: next }, "refresh.failed", fault, now);
}
