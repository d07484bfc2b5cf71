import type { Method } from "../../qentrah/editions/edition.ts";
import type { RefreshFault } from "../../qentrah/token-answers.ts";
import { DAY } from "../../time.ts";

export const STATUSES = ["connected", "paused", "reconnect_required", "disconnected"] as const;
export type Status = (typeof STATUSES)[number];

/** Why a new consent is needed. Sessions and grants outlive these. */
export type LapseReason = "expired" | "idle" | "refresh_refused" | "refresh_in_doubt" | "no_refresh_token";
/** Why a connection was ended, with all its sessions and grants. */
export type EndReason = "user" | "admin" | "revoked" | "not_found";

export interface Authorization {
  /** The version that stored it. */
  serial: number;
  at: number;
  /** Absent means `oauth`. */
  method?: Method;
  /** The hash of Qentrah's `sub`. */
  user: string | null;
  scopes: string[];
  /** `connection.expiring` has been raised for it. */
  warned: boolean;
}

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
  /** A server error answered it, and may have spent it. It is presented again, but never revoked. */
  maybeSpent: boolean;
  backoff: { failures: number; until: number; fault: RefreshFault | "lost" | "timeout" } | null;
}

export interface Session {
  /** The hash of the id in the cookie. */
  id: string;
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
  data: { organizationId: string; status: Status; reason: string | null; scopes: string[]; expiresAt: string | null };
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
  /** `null` unless the status is `connected` or `paused`. */
  tokens: Tokens | null;
  sessions: Session[];
  /** The session ids of the last few consents, ended or not, by which a repeated call is recognized. */
  consents: string[];
  /** Its upserts name the organization in their external ids. Absent where it has always sent them bare. */
  scopedIds?: true;
  history: HistoryEntry[];
  outbox: Delivery[];
}

/** Qentrah does not tell a partner when a connection ends, so this is an estimate. */
export function consentEndOf(authorizedAt: number): number {
  return authorizedAt + 14 * DAY;
}

export function methodOf({ authorization }: Connection): Method {
  return authorization.method ?? "oauth";
}
