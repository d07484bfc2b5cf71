import type { Method } from "../../qentrah/editions/edition.ts";
import type { IssuedTokens } from "../../qentrah/token-answers.ts";
import type { Connection, EndReason, LapseReason, Tokens } from "./connection.ts";
import { announce, type Moment, note } from "./history.ts";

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

export function storeTokens(issued: IssuedTokens, { now, version }: Moment): Tokens {
  return {
    serial: version,
    access: issued.accessToken,
    refresh: issued.refreshToken,
    issuedAt: now,
    expiresAt: now + issued.lifeMs,
    unproven: false,
    presented: false,
    maybeSpent: false,
    backoff: null,
  };
}

/** The tokens that a consent replaces are dropped, not revoked: a refresh may have rotated them a moment ago. */
export function authorize(state: Connection | null, consent: Consent, moment: Moment): Connection {
  // The call is repeated when the object is reset under it, and by then its token may be rotated or revoked.
  if (state?.consents.includes(consent.session.id)) return state;
  const { now, version } = moment;
  const { organizationId, method, user, scopes, session } = consent;
  const started = session.expiresAt > 0 ? [{ ...session, user, scopes, consentedAt: now }] : [];
  const others = state?.sessions.filter(({ id }) => id !== consent.replaces) ?? [];
  const next: Connection = {
    format: 1,
    organizationId,
    version,
    generation: state?.generation ?? version,
    status: "connected",
    reason: null,
    statusSince: now,
    authorization: { serial: version, at: now, method, user, scopes, warned: false },
    tokens: storeTokens(consent.tokens, moment),
    sessions: [...others, ...started].slice(-MAX_SESSIONS),
    consents: [...(state?.consents ?? []), consent.session.id].slice(-MAX_CONSENTS),
    scopedIds: state ? state.scopedIds : true,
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
  const { tokens, status } = state;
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
