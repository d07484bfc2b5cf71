import { DAY } from "../../time.ts";
import type { Connection, Spare, Tokens } from "./connection.ts";

/* Every sign-in is a consent, and Qentrah leaves the refresh tokens of earlier ones alive. */

export const REFRESH_TOKEN_LIFE_MS: number = 30 * DAY;
const MAX_SPARES = 2;

export function liveSpares({ spares }: Tokens, now: number): Spare[] {
  return spares.filter(({ issuedAt }) => now < issuedAt + REFRESH_TOKEN_LIFE_MS);
}

/** The refresh tokens that cannot have been rotated, newest first. Only these may be kept as spares, or revoked. */
export function surelyLive({ tokens, authorization: { user } }: Connection, now: number): Spare[] {
  if (!tokens) return [];
  const { refresh, issuedAt } = tokens;
  const current = refresh && !tokens.presented && !tokens.maybeSpent ? [{ refresh, user, issuedAt }] : [];
  return [...current, ...liveSpares(tokens, now)];
}

/** With other scopes, a spare would later widen or narrow the connection behind everyone's back. */
export function sparesAfterConsent(state: Connection, scopes: string[], now: number): Spare[] {
  const same = state.authorization.scopes.toSorted().join(" ") === scopes.toSorted().join(" ");
  return same ? surelyLive(state, now).slice(0, MAX_SPARES) : [];
}

/** Drops the refresh token for the newest spare, whose user may be another. `null` when there is no spare. */
export function takeSpare(state: Connection, now: number): Connection | null {
  const { tokens, authorization } = state;
  const [spare, ...spares] = tokens ? liveSpares(tokens, now) : [];
  if (!tokens || !spare) return null;
  return {
    ...state,
    authorization: { ...authorization, user: spare.user },
    tokens: { ...tokens, refresh: spare.refresh, presented: false, maybeSpent: false, spares },
  };
}

export function keepSpares(state: Connection, keep: (spare: Spare) => boolean): Connection {
  const { tokens } = state;
  return !tokens || tokens.spares.every(keep)
    ? state
    : { ...state, tokens: { ...tokens, spares: tokens.spares.filter(keep) } };
}

/** Whether losing this user's tokens could cost the connection. A spare counts once the token before it is unsure. */
export function restsOn(state: Connection | null, user: string): boolean {
  if (!state?.tokens) return false;
  const { presented, spares } = state.tokens;
  return state.authorization.user === user || (presented && spares.some((spare) => spare.user === user));
}
