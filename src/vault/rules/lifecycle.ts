import type { Method } from "../../editions/edition.ts";
import type { IssuedTokens } from "../../qentrah/token-answers.ts";
import {
  type Connection,
  consentEndOf,
  type EndReason,
  type LapseReason,
  type Spare,
  type Terms,
  type Tokens,
  tokensInUse,
} from "./connection.ts";
import { announce, type Moment, note } from "./history.ts";
import { sparesAfterConsent } from "./spares.ts";

const MAX_SESSIONS = 500;
const MAX_CONSENTS = 10;

/** A consent at Qentrah, or an API key that Qentrah has just accepted. */
export interface Consent {
  organizationId: string;
  /** Absent means `oauth`. With `api_key`, the key is the access token. */
  method?: Method;
  user: string | null;
  tokens: IssuedTokens;
  scopes: string[];
  /** With `expiresAt: 0` no session starts, and the id only tells a repeated call from a new one. */
  session: { id: string; expiresAt: number };
  /** The session that this browser had for the organization until now. */
  replaces: string | null;
}

export function storeTokens(issued: IssuedTokens, spares: Spare[], { now, version }: Moment): Tokens {
  return {
    serial: version,
    access: issued.accessToken,
    refresh: issued.refreshToken,
    issuedAt: now,
    expiresAt: now + issued.lifeMs,
    unproven: false,
    presented: false,
    maybeSpent: false,
    spares,
    backoff: null,
  };
}

/**
 * What it replaces is kept as a spare or dropped, and never revoked. `unheard` says that the object is empty and D1
 * could not be asked, so the organization may have been connected before.
 */
export function authorize(state: Connection | null, consent: Consent, unheard: boolean, moment: Moment): Connection {
  // The call is repeated when the object is reset under it, and by then its token may be rotated or revoked.
  if (state?.consents.includes(consent.session.id)) return state;
  const { now, version } = moment;
  const { organizationId, method = "oauth", user, scopes, session } = consent;
  const started = session.expiresAt > 0 ? [{ ...session, method, user, scopes, consentedAt: now }] : [];
  const others = state?.sessions.filter(({ id }) => id !== consent.replaces) ?? [];
  const endsAt = consentEndOf(method, now, moment.terms);
  const spares = state && method === "oauth" ? sparesAfterConsent(state, scopes, now) : [];
  const next: Connection = {
    format: 1,
    organizationId,
    version,
    generation: state?.generation ?? version,
    status: "connected",
    reason: null,
    statusSince: now,
    authorization: { serial: version, at: now, method, endsAt, user, scopes, warned: false },
    tokens: storeTokens(consent.tokens, spares, moment),
    sessions: [...others, ...started].slice(-MAX_SESSIONS),
    consents: [...(state?.consents ?? []), consent.session.id].slice(-MAX_CONSENTS),
    scopedIds: state?.scopedIds ?? (unheard ? "pending" : true),
    history: state?.history ?? [],
    outbox: state?.outbox ?? [],
  };
  return announce(next, state && state.status !== "disconnected" ? "connection.renewed" : "connection.created", moment);
}

export function lapse(state: Connection, reason: LapseReason, moment: Moment): Connection {
  if (!state.tokens) return state;
  const next: Connection = { ...state, status: "reconnect_required", reason, statusSince: moment.now, tokens: null };
  return announce(next, "connection.reconnect_required", moment);
}

/** Whether the connection's status is out of step with whether the edition has OAuth. */
export function misfits(state: Connection | null, { oauth }: Terms): boolean {
  if (!state?.tokens || state.authorization.method !== "oauth") return false;
  return (state.reason === "oauth_unsupported") !== (oauth === null);
}

/** The tokens are kept, so that a wrong QENTRAH_EDITION costs nothing once it is put right. */
export function fitEdition(state: Connection, moment: Moment): Connection {
  if (!misfits(state, moment.terms)) return state;
  const next = { ...state, statusSince: moment.now };
  return moment.terms.oauth
    ? announce({ ...next, status: "connected", reason: null }, "connection.renewed", moment)
    : announce(
        { ...next, status: "reconnect_required", reason: "oauth_unsupported" },
        "connection.reconnect_required",
        moment,
      );
}

export function endSessions(state: Connection, { now, version }: Moment): Connection {
  return note({ ...state, sessions: [], generation: version }, "sessions.ended", null, now);
}

export function end(state: Connection, reason: EndReason, moment: Moment): Connection {
  if (state.status === "disconnected") return state;
  const next: Connection = {
    ...state,
    generation: moment.version,
    status: "disconnected",
    reason,
    statusSince: moment.now,
    authorization: { ...state.authorization, user: null },
    tokens: null,
    sessions: [],
  };
  return announce(next, "connection.disconnected", moment);
}

export function logOut(state: Connection, sessionId: string): Connection {
  const sessions = state.sessions.filter(({ id }) => id !== sessionId);
  return sessions.length === state.sessions.length ? state : { ...state, sessions };
}

/** What Qentrah's API made of an access token. */
export interface Report {
  verdict: "accepted" | "paused" | "expired" | "revoked" | "not_found";
  authorization: number;
  token: number;
}

export function applyReport(state: Connection, { verdict, authorization, token }: Report, moment: Moment): Connection {
  const { status } = state;
  const tokens = tokensInUse(state);
  if (!tokens || authorization !== state.authorization.serial) return state;
  if (verdict === "expired") return lapse(state, verdict, moment);
  if (verdict === "revoked" || verdict === "not_found") return end(state, verdict, moment);

  const proven = tokens.unproven && token === tokens.serial;
  const next = proven ? { ...state, tokens: { ...tokens, unproven: false } } : state;
  const reported = verdict === "paused" ? "paused" : "connected";
  if (reported === status) return next;
  const type = reported === "paused" ? "connection.paused" : "connection.resumed";
  return note({ ...next, status: reported, statusSince: moment.now }, type, null, moment.now);
}
