import type { Method } from "../editions/edition.ts";
import { isoTime } from "../time.ts";
import type { ListedConnection } from "./rows.ts";
import { type Connection, type Status, scopesOf, type Terms, withinTerms } from "./rules/connection.ts";

export interface Summary {
  organizationId: string;
  method: Method;
  status: Status;
  reason: string | null;
  authorizedAt: string;
  /** When Qentrah's 14 days are estimated to end. `null` where no end is known. */
  expiresAt: string | null;
}

/** A connection as an operator may see it. It is built member by member, so that no token can slip in. */
export interface Overview extends Summary {
  scopes: string[];
  /** `null` while it is not known. */
  scopedIds: boolean | null;
  sessions: number;
  /** The newest first. */
  sessionList: { method: Method; scopes: string[]; startedAt: string; expiresAt: string }[];
  spares: number;
  refresh: { inDoubt: boolean; failures: number; retryAt: string | null };
  undeliveredEvents: number;
  events: { type: string; at: string; reason: string | null }[];
}

export function summaryOf(listed: ListedConnection, endsAt: number | null): Summary {
  const { organizationId, method, status, reason, authorizedAt } = listed;
  const expiresAt = endsAt === null ? null : isoTime(endsAt);
  return { organizationId, method, status, reason, authorizedAt: isoTime(authorizedAt), expiresAt };
}

export function overviewOf(state: Connection, terms: Terms): Overview {
  const { method, at, endsAt } = state.authorization;
  const backoff = state.tokens?.backoff;
  const scopes = scopesOf(state, terms);
  return {
    ...summaryOf({ ...state, method, authorizedAt: at }, endsAt),
    scopes,
    scopedIds: typeof state.scopedIds === "boolean" ? state.scopedIds : null,
    sessions: state.sessions.length,
    sessionList: state.sessions.toReversed().map((session) => ({
      method: session.method,
      scopes: withinTerms(session.method, session.scopes, terms).filter((scope) => scopes.includes(scope)),
      startedAt: isoTime(session.consentedAt),
      expiresAt: isoTime(Math.min(session.expiresAt, session.consentedAt + terms.sessionMs)),
    })),
    spares: state.tokens?.spares.length ?? 0,
    refresh: {
      inDoubt: state.tokens?.presented ?? false,
      failures: backoff?.failures ?? 0,
      retryAt: backoff ? isoTime(backoff.until) : null,
    },
    undeliveredEvents: state.outbox.length,
    events: state.history.map(({ type, at, reason }) => ({ type, at: isoTime(at), reason })).reverse(),
  };
}
