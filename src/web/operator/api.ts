import { QentrahError } from "../../client/error.ts";
import type { ErrorBody } from "../../errors.ts";
import { asTyped } from "../../platform/pasted.ts";

/* The admin API, as far as the page reads it. */

export const STATUSES = ["connected", "paused", "reconnect_required", "disconnected"] as const;
export type Status = (typeof STATUSES)[number];

export interface Summary {
  organizationId: string;
  organizationName?: string | null;
  teamId?: string;
  method: "oauth" | "api_key";
  status: Status;
  reason: string | null;
  authorizedAt: string;
  expiresAt: string | null;
}

export interface Key {
  id: string;
  name: string | null;
  scopes: string[];
  sessions: number;
  own: boolean;
  reserve: boolean;
  byOperator?: boolean;
}

export interface Overview extends Summary {
  scopes: string[];
  sessionList: { method: Summary["method"]; scopes: string[]; startedAt: string; expiresAt: string }[];
  keys: Key[];
  missingScopes?: string[];
  refresh: { inDoubt: boolean; failures: number; reason?: string | null };
  checkedAt?: string | null;
  lastCheck?: { at: string; error: string | null } | null;
  rateLimitedAt?: string | null;
  undeliveredEvents: number;
  waitingEvents?: WaitingEvent[];
  lastDelivery?: Delivery | null;
  lastFailedDelivery?: Delivery | null;
  watch?: Watched[];
  events: { type: string; at: string; reason: string | null }[];
}

export interface Delivery {
  at: string;
  status: number | null;
  error: "timeout" | "unreachable" | null;
}

export interface WaitingEvent {
  type: string;
  resource?: string;
  attempts: number;
  nextAttemptAt: string;
}

export interface Watched {
  resource: string;
  lastLookAt: string | null;
  lastFailure: { at: string; error: string } | null;
  failing: boolean;
  skipped: boolean;
  partial: boolean;
  undeliveredEvents: number;
}

export interface Counts {
  total: number;
  byStatus: Record<Status, number>;
  mustReconnect: number;
  /** Only while a webhook is set. */
  deliveryFailing?: number;
}

export interface Readiness {
  status: "ready" | "degraded";
  version: string;
  checks: Record<string, { status: "ok" | "failed"; message?: string; warning?: string }>;
}

export interface Page<Item> {
  data: Item[];
  nextCursor: string | null;
}

interface Call {
  method?: "POST" | "PUT" | "DELETE";
  body?: object;
  signal?: AbortSignal;
}

/** Why a key was refused. */
export interface KeyRefusal {
  reason?: string;
  lostScopes?: string[];
}

/** Throws a `QentrahError`, whose `cause` is a `KeyRefusal`. */
export type Ask = <Answer>(path: string, call?: Call) => Promise<Answer>;

export function works({ status }: Summary): boolean {
  return status === "connected" || status === "paused";
}

export function connectionPath(organizationId: string): string {
  return `/admin/connections/${organizationId}`;
}

/** The token lives in this closure and nowhere else. */
export function askingWith(token: string, onRefused?: () => void): Ask {
  return async (path, { method, body, signal } = {}) => {
    const headers = { Authorization: `Bearer ${token}`, ...(body && { "Content-Type": "application/json" }) };
    const init: RequestInit = { method, headers, signal, body: JSON.stringify(body), cache: "no-store" };
    const response = await fetch(path, init).catch(() => {
      throw new QentrahError({ code: "network_error", message: "", action: "retry", status: 0 });
    });
    const { status } = response;
    const answer = await response.json().catch(() => null);
    // A degraded service answers 503, with the checks that say why.
    if (status === 204 || (response.ok && answer) || answer?.checks) return answer;
    const { error, message = "", reason, lostScopes }: Partial<ErrorBody> & KeyRefusal = answer ?? {};
    if (error === "invalid_token") onRefused?.();
    throw new QentrahError(
      { code: error ?? "unexpected_response", message, action: "none", status },
      { cause: { reason, lostScopes } },
    );
  };
}

/** Takes an id, or an API URL that holds one. A key in the wrong field must not travel in a URL. */
export function organizationIn(pasted: string): string | undefined {
  const text = asTyped(pasted);
  const id = /\borganizations\/([\w-]+)/.exec(text)?.[1] ?? text.replace(/^[^\w-]+|[^\w-]+$/g, "");
  return /^[\w-]{1,128}$/.test(id) && !text.includes("qentrah_org_") ? id : undefined;
}

/** What to search for: the id in a pasted API URL, or else the text. It is `undefined` for a key. */
export function searchIn(pasted: string): string | undefined {
  const text = asTyped(pasted);
  if (text.includes("qentrah_org_")) return undefined;
  return /\borganizations\/([\w-]+)/.exec(text)?.[1] ?? pasted.trim();
}
