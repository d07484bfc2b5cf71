import type { Attempts } from "../../events/retries.ts";
import { DAY, HOUR, MINUTE } from "../../time.ts";
import { type Connection, type Terms, tokensInUse } from "./connection.ts";
import { lapse } from "./credentials.ts";
import { announce, type Moment } from "./history.ts";
import { eraseUnusedKeys } from "./keys.ts";
import { emptyConnection, requireReconnect } from "./lifecycle.ts";
import { keepSpares, REFRESH_TOKEN_LIFE_MS } from "./spares.ts";

const WARNING_MS = 48 * HOUR;
/** Longer than the 30 days that D1 can be restored to, so that no restore finds a disconnect forgotten. */
const KEEP_DEAD_MS = 45 * DAY;
/** Qentrah is asked when a consent's days are over, and after each of these pauses while it has not said that it ended. */
export const ASK_AGAIN_MS: number[] = [10 * MINUTE, HOUR, 6 * HOUR, DAY, 2 * DAY];

export function askTimeOf(state: Connection | null): number {
  if (!state?.authorization.endsAt || !tokensInUse(state)) return Infinity;
  const { endsAt, asked } = state.authorization;
  return asked ? asked.at + (ASK_AGAIN_MS[asked.times - 1] ?? Infinity) : endsAt;
}

export function countAsk({ authorization, ...state }: Connection, { now }: Moment): Connection {
  const asked = { times: (authorization.asked?.times ?? 0) + 1, at: now };
  return { ...state, authorization: { ...authorization, asked } };
}

function warningTimeOf(state: Connection): number {
  const { endsAt, warned } = state.authorization;
  return tokensInUse(state) && endsAt && !warned ? endsAt - WARNING_MS : Infinity;
}

function idleTimeOf({ tokens }: Connection): number {
  return tokens ? tokens.issuedAt + REFRESH_TOKEN_LIFE_MS : Infinity;
}

export function purgeTimeOf({ tokens, keys, purged, statusSince }: Connection): number {
  return tokens || keys.length > 0 || purged ? Infinity : statusSince + KEEP_DEAD_MS;
}

/** All that outlasts a purge is which external ids the organization uses. Scoped ids are the default, and need no record. */
export function remainsOf(state: Pick<Connection, "organizationId" | "scopedIds">, moment: Moment): Connection {
  return { ...emptyConnection(state, moment), purged: true };
}

/** When the connection next needs attention, if nobody uses it. It may be `Infinity`. */
export function dueTimeOf(state: Connection): number {
  return Math.min(
    warningTimeOf(state),
    askTimeOf(state),
    idleTimeOf(state),
    purgeTimeOf(state),
    ...(state.tokens?.spares ?? []).map(({ issuedAt }) => issuedAt + REFRESH_TOKEN_LIFE_MS),
    ...state.sessions.map(({ expiresAt }) => expiresAt),
    ...state.keys.map(({ keptUntil }) => keptUntil ?? Infinity),
    ...state.outbox.map(({ nextAt }) => nextAt),
  );
}

/** What the passing of time alone does. None of it calls Qentrah. */
export function tick(state: Connection, moment: Moment): Connection {
  const sessions = state.sessions.filter(({ expiresAt }) => expiresAt > moment.now);
  const pruned = sessions.length === state.sessions.length ? state : { ...state, sessions };
  const next = keepSpares(
    eraseUnusedKeys(pruned, moment),
    ({ issuedAt }) => moment.now < issuedAt + REFRESH_TOKEN_LIFE_MS,
  );
  if (moment.now >= idleTimeOf(next)) return lapse(next, "idle", moment);
  if (moment.now < warningTimeOf(next)) return next;
  return announce({ ...next, authorization: { ...next.authorization, warned: true } }, "connection.expiring", moment);
}

/** QENTRAH_EDITION has lost OAuth while a consent is in use, or has regained it since. */
export function editionHasChanged(state: Connection | null, { oauth }: Terms): boolean {
  return Boolean(state?.tokens) && (state?.reason === "oauth_unsupported") !== (oauth === null);
}

/** Unless a key waits, the tokens are kept, so that a wrong QENTRAH_EDITION costs nothing once it is put right. */
export function followEdition(state: Connection, moment: Moment): Connection {
  const resumed: Connection = { ...state, status: "connected", reason: null, statusSince: moment.now };
  if (moment.terms.oauth) return announce(resumed, "connection.renewed", moment);
  return (state.keys.some(({ shared }) => shared) ? lapse : requireReconnect)(state, "oauth_unsupported", moment);
}

export function settleEvent(state: Connection, id: string, retry: Attempts | null): Connection {
  const outbox = state.outbox.flatMap((event) => (event.id !== id ? [event] : retry ? [{ ...event, ...retry }] : []));
  return { ...state, outbox };
}
