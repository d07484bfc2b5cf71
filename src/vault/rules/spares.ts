import { DAY } from "../../time.ts";
import type { Connection, Spare, Terms, Tokens } from "./connection.ts";

/* A spare is the refresh token of an earlier consent. Qentrah leaves it alive, so it can replace one that is lost. */

export const REFRESH_TOKEN_LIFE_MS: number = 30 * DAY;
const MAX_SPARES = 2;

/** When a spare would be sent, and by which OAuth client. */
export interface Use {
  now: number;
  terms: Pick<Terms, "clientId">;
}

/** Qentrah takes a refresh token only from the client that it was issued to. */
export function liveSpares({ spares, clientId }: Tokens, { now, terms }: Use): Spare[] {
  if (clientId !== terms.clientId) return [];
  return spares.filter(({ issuedAt }) => now < issuedAt + REFRESH_TOKEN_LIFE_MS);
}

/** The refresh tokens that cannot have been rotated, newest first. Only these may be kept as spares, or revoked. */
function surelyLive({ tokens, authorization: { user } }: Connection, use: Use): Spare[] {
  if (tokens?.clientId !== use.terms.clientId) return [];
  const { refresh, issuedAt } = tokens;
  const current = refresh && !tokens.presented && !tokens.maybeSpent ? [{ refresh, user, issuedAt }] : [];
  return [...current, ...liveSpares(tokens, use)];
}

export function revocable(state: Connection, use: Use): string[] {
  return surelyLive(state, use).map(({ refresh }) => refresh);
}

/** A spare is kept only if the new consent has the same scopes. Otherwise using it would silently change them. */
export function sparesAfterConsent(
  state: Connection,
  { scopes, clientId }: { scopes: string[]; clientId: string },
  now: number,
): Spare[] {
  const same = state.authorization.scopes.toSorted().join(" ") === scopes.toSorted().join(" ");
  return same ? surelyLive(state, { now, terms: { clientId } }).slice(0, MAX_SPARES) : [];
}

/** Drops the refresh token for the newest spare, whose user may be another. `null` when there is no spare. */
export function takeSpare(state: Connection, use: Use): Connection | null {
  const { tokens, authorization } = state;
  const [spare, ...spares] = tokens ? liveSpares(tokens, use) : [];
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

/** Whether losing this user's tokens could cost the connection. A spare counts once the token in use is in doubt. */
export function dependsOn(state: Connection | null, user: string): boolean {
  if (!state?.tokens) return false;
  const { presented, spares } = state.tokens;
  return state.authorization.user === user || (presented && spares.some((spare) => spare.user === user));
}
