import type { Attempts } from "../../events/retries.ts";
import { DAY, HOUR } from "../../time.ts";
import { type Connection, tokensInUse } from "./connection.ts";
import { announce, type Moment } from "./history.ts";
import { emptyConnection, lapse } from "./lifecycle.ts";
import { keepSpares, REFRESH_TOKEN_LIFE_MS } from "./spares.ts";

const WARNING_MS = 48 * HOUR;
/** Longer than the 30 days that D1 can be restored to, so that no restore finds a disconnect forgotten. */
const KEEP_DEAD_MS = 45 * DAY;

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
  const next = keepSpares(pruned, ({ issuedAt }) => moment.now < issuedAt + REFRESH_TOKEN_LIFE_MS);
  if (moment.now >= idleTimeOf(next)) return lapse(next, "idle", moment);
  if (moment.now < warningTimeOf(next)) return next;
  return announce({ ...next, authorization: { ...next.authorization, warned: true } }, "connection.expiring", moment);
}

export function settleEvent(state: Connection, id: string, retry: Attempts | null): Connection {
  const outbox = state.outbox.flatMap((event) => (event.id !== id ? [event] : retry ? [{ ...event, ...retry }] : []));
  return { ...state, outbox };
}
