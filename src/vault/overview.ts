import { isoTime } from "../time.ts";
import type { ListedConnection } from "./rows.ts";
import { type Connection, consentEndOf, type Status } from "./rules/connection.ts";

export interface Summary {
  organizationId: string;
  status: Status;
  reason: string | null;
  authorizedAt: string;
  /** When Qentrah's 14 days are estimated to end. */
  expiresAt: string;
}

/** A connection as an operator may see it. It is built member by member, so that no token can slip in. */
export interface Overview extends Summary {
  scopes: string[];
  sessions: number;
  refresh: { inDoubt: boolean; failures: number; retryAt: string | null };
  undeliveredEvents: number;
  events: { type: string; at: string; reason: string | null }[];
}

export function summaryOf({ organizationId, status, reason, authorizedAt }: ListedConnection): Summary {
  const expiresAt = isoTime(consentEndOf(authorizedAt));
  return { organizationId, status, reason, authorizedAt: isoTime(authorizedAt), expiresAt };
}

export function overviewOf(state: Connection): Overview {
  const backoff = state.tokens?.backoff;
  return {
    ...summaryOf({ ...state, authorizedAt: state.authorization.at }),
    scopes: state.authorization.scopes,
    sessions: state.sessions.length,
    refresh: {
      inDoubt: state.tokens?.presented ?? false,
      failures: backoff?.failures ?? 0,
      retryAt: backoff ? isoTime(backoff.until) : null,
    },
    undeliveredEvents: state.outbox.length,
    events: state.history.map(({ type, at, reason }) => ({ type, at: isoTime(at), reason })).reverse(),
  };
}
