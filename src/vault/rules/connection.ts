import type { Method, OAuthHost } from "../../editions/edition.ts";
import type { RefreshFault } from "../../qentrah/token-answers.ts";

export const STATUSES = ["connected", "paused", "reconnect_required", "disconnected"] as const;
export type Status = (typeof STATUSES)[number];

/** Why a new consent is needed. Sessions and grants outlive these. */
export type LapseReason =
  "expired" | "idle" | "refresh_refused" | "refresh_in_doubt" | "no_refresh_token" | "oauth_unsupported";
/** Why a connection was ended, with all its sessions and grants. */
export type EndReason = "user" | "admin" | "revoked" | "not_found";

/** Stands for no end where a number is needed. */
export const NEVER: number = Date.UTC(9999, 11, 31);

/** What today's settings mean for every connection. */
export interface Terms {
  /** Lowering it shortens existing sessions, and raising it revives none. */
  sessionMs: number;
  /** The most that a key may be used for. */
  scopes: string[];
  oauth: Pick<OAuthHost, "consentMs" | "punishesReplay"> | null;
}

export interface Authorization {
  /** The version that stored it. */
  serial: number;
  at: number;
  method: Method;
  /** An estimate, since Qentrah does not tell a partner. `null` where no end is known. */
  endsAt: number | null;
  /** The hash of Qentrah's `sub`: whose refresh token is in use. */
  user: string | null;
  scopes: string[];
  /** `connection.expiring` has been raised for it. */
  warned: boolean;
}

/** A refresh token that a later consent replaced, and that has never been presented. */
export interface Spare {
  refresh: string;
  user: string | null;
  issuedAt: number;
}

/** An API key is kept as an access token that has no refresh token and does not run out. */
export interface Tokens {
  /** The version that stored the access token. */
  serial: number;
  access: string;
  refresh: string | null;
  issuedAt: number;
  expiresAt: number;
  /** The access token replaced a refused one, and Qentrah has not yet been seen to accept it. */
  unproven: boolean;
  /**
   * Written before the refresh token is sent and cleared by the answer. With no refresh in flight it means that
   * the token is in doubt, so a crash needs no code of its own.
   */
  presented: boolean;
  /** Qentrah took it and named no successor. It is presented again, but never revoked or kept as a spare. */
  maybeSpent: boolean;
  /** The newest first. */
  spares: Spare[];
  backoff: { failures: number; until: number; fault: RefreshFault | "lost" | "timeout" } | null;
}

export interface Session {
  /** The hash of the id in the cookie. */
  id: string;
  method: Method;
  user: string | null;
  scopes: string[];
  consentedAt: number;
  expiresAt: number;
}

export type WebhookEventType =
  | "connection.created"
  | "connection.renewed"
  | "connection.expiring"
  | "connection.reconnect_required"
  | "connection.disconnected";

export interface HistoryEntry {
  type: WebhookEventType | "connection.paused" | "connection.resumed" | "refresh.failed" | "sessions.ended";
  at: number;
  reason: string | null;
}

/** A webhook event that has not been acknowledged yet. */
export interface Delivery {
  id: string;
  type: WebhookEventType;
  at: number;
  data: {
    organizationId: string;
    method: Method;
    status: Status;
    reason: string | null;
    scopes: string[];
    expiresAt: string | null;
  };
  attempts: number;
  nextAt: number;
}

/** All that is known of one organization. It is sealed and stored whole, so one version orders every change. */
export interface Connection {
  format: 1;
  organizationId: string;
  /** Rises with every change, and is never below the time of that change in milliseconds. */
  version: number;
  /** Changes when all sessions and grants end. A grant is valid only in the generation that made it. */
  generation: number;
  status: Status;
  reason: LapseReason | EndReason | null;
  statusSince: number;
  authorization: Authorization;
  /** `null` unless the status is `connected` or `paused`, or the reason is `oauth_unsupported`. */
  tokens: Tokens | null;
  sessions: Session[];
  /** The session ids of the last few consents, ended or not, by which a repeated call is recognized. */
  consents: string[];
  /**
   * Whether its upserts name the organization in their external ids. `pending` lasts until D1 can say what an earlier
   * connection did, and `unknown` until an operator does.
   */
  scopedIds: boolean | "pending" | "unknown";
  /** Nothing is left of the connection but `scopedIds`. */
  purged?: true;
  history: HistoryEntry[];
  outbox: Delivery[];
}

export function consentEndOf(method: Method, authorizedAt: number, { oauth }: Pick<Terms, "oauth">): number | null {
  return method === "oauth" && oauth?.consentMs ? authorizedAt + oauth.consentMs : null;
}

/** Qentrah holds a consent to the scopes that we asked for, but a key has whatever its maker ticked. */
export function withinTerms(method: Method, scopes: string[], terms: Terms): string[] {
  return method === "api_key" ? scopes.filter((scope) => terms.scopes.includes(scope)) : scopes;
}

export function scopesOf({ authorization }: Connection, terms: Terms): string[] {
  return withinTerms(authorization.method, authorization.scopes, terms);
}

export function tokensInUse(state: Connection | null): Tokens | null {
  return state?.status === "reconnect_required" ? null : (state?.tokens ?? null);
}
