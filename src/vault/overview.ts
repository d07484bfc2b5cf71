import type { Method } from "../editions/edition.ts";
import { isoTime } from "../time.ts";
import {
  type Connection,
  type Key,
  keyInUse,
  missingScopesOf,
  type Status,
  scopesOf,
  type Terms,
  withinTerms,
} from "./rules/connection.ts";
import { sessionsOf } from "./rules/keys.ts";

export interface Summary {
  organizationId: string;
  teamId?: string;
  method: Method;
  status: Status;
  reason: string | null;
  authorizedAt: string;
  /** When Qentrah's 14 days are estimated to end. `null` where no end is known. */
  expiresAt: string | null;
}

export interface ListedKey {
  id: string;
  /** Qentrah's name for it. `null` for a key that release 0.2.0 stored, until it is pasted again. */
  name: string | null;
  scopes: string[];
  sessions: number;
  /** The organization uses it. */
  own: boolean;
  /** It is shared, and is used again when the newer credentials have gone. */
  reserve: boolean;
  /** The operator stored it. While it is in use, no pasted key replaces it. */
  byOperator: boolean;
  addedAt: string;
}

/** A connection as an operator may see it. It is built member by member, so that no token can slip in. */
export interface Overview extends Summary {
  scopes: string[];
  missingScopes: string[];
  /** `null` while it is not known. */
  scopedIds: boolean | null;
  sessions: number;
  /** The newest first. */
  sessionList: { method: Method; scopes: string[]; startedAt: string; expiresAt: string }[];
  /** The oldest first. */
  keys: ListedKey[];
  spares: number;
  refresh: { inDoubt: boolean; failures: number; retryAt: string | null; reason: string | null };
  undeliveredEvents: number;
  events: { type: string; at: string; reason: string | null }[];
}

type Listed = Omit<Summary, "authorizedAt" | "expiresAt"> & { authorizedAt: number };

export function summaryOf(listed: Listed, endsAt: number | null): Summary {
  const { organizationId, teamId, method, status, reason, authorizedAt } = listed;
  const expiresAt = endsAt === null ? null : isoTime(endsAt);
  return { organizationId, teamId, method, status, reason, authorizedAt: isoTime(authorizedAt), expiresAt };
}

function listedKey(state: Connection, key: Key, terms: Terms, now: number): ListedKey {
  return {
    id: String(key.serial),
    name: key.name,
    scopes: withinTerms("api_key", key.scopes, terms),
    sessions: sessionsOf(state, key.serial, now).length,
    own: key === keyInUse(state),
    reserve: key.shared && key !== keyInUse(state),
    byOperator: key.broughtBy === "operator",
    addedAt: isoTime(key.addedAt),
  };
}

export function overviewOf(state: Connection, terms: Terms, now: number): Overview {
  const { method, at, endsAt } = state.authorization;
  const backoff = state.tokens?.backoff;
  const scopes = scopesOf(state, terms);
  const sessions = state.sessions.filter(({ keyEnd }) => !keyEnd);
  const heldBy = (serial?: number): string[] => state.keys.find((key) => key.serial === serial)?.scopes ?? scopes;
  return {
    ...summaryOf({ ...state, method, authorizedAt: at }, endsAt),
    scopes,
    missingScopes: missingScopesOf(state.status, scopes, terms),
    scopedIds: typeof state.scopedIds === "boolean" ? state.scopedIds : null,
    sessions: sessions.length,
    sessionList: sessions.toReversed().map((session) => ({
      method: session.method,
      scopes: withinTerms(session.method, session.scopes, terms).filter((scope) => heldBy(session.key).includes(scope)),
      startedAt: isoTime(session.consentedAt),
      expiresAt: isoTime(Math.min(session.expiresAt, session.consentedAt + terms.sessionMs)),
    })),
    keys: state.keys.toSorted((a, b) => a.serial - b.serial).map((key) => listedKey(state, key, terms, now)),
    spares: state.tokens?.spares.length ?? 0,
    refresh: {
      inDoubt: state.tokens?.presented ?? false,
      failures: backoff?.failures ?? 0,
      retryAt: backoff ? isoTime(backoff.until) : null,
      reason: backoff?.fault ?? null,
    },
    undeliveredEvents: state.outbox.length,
    events: state.history.map(({ type, at, reason }) => ({ type, at: isoTime(at), reason })).reverse(),
  };
}
