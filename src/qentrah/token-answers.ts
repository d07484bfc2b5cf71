import { decodeJwt, type JWTPayload } from "jose";
import type { CallbackErrorCode } from "../errors.ts";
import type { JsonObject } from "../json.ts";
import { DAY, MINUTE, SECOND } from "../time.ts";
import { isId } from "./ids.ts";

/** What the token endpoint said. `body` is `null` when it is not a JSON object. */
export interface TokenAnswer {
  status: number;
  body: JsonObject | null;
  retryAfter: number | undefined;
}

export interface IssuedTokens {
  accessToken: string;
  refreshToken: string | null;
  lifeMs: number;
  /** `null` when the answer does not say. */
  scopes: string[] | null;
}

export type RefreshFault = "client_refused" | "app_suspended" | "rate_limited" | "upstream_error" | "unreachable";

export type RefreshOutcome =
  | { kind: "issued"; tokens: IssuedTokens }
  /** Qentrah says that the refresh token will never work again. */
  | { kind: "dead" }
  /** An error that says nothing against the token. `rotated` is a new refresh token that came with no access token. */
  | { kind: "failed"; fault: RefreshFault; retryAfter?: number; rotated?: string }
  /** Sent, but no answer tells whether the token was rotated. */
  | { kind: "lost"; timedOut: boolean; retryAfter?: number };

export type Exchange =
  | { ok: true; organizationId: string; subject: string | null; tokens: IssuedTokens }
  | { ok: false; error: CallbackErrorCode };

/**
 * The server errors that mean that a request was never carried out; those above 520 are Cloudflare's. Any other may
 * come after Qentrah has rotated the token.
 */
const NEVER_CARRIED_OUT = [503, 521, 522, 523, 525, 526, 530];
const GATEWAY_TIMEOUTS = [504, 524];
const DEAD_TOKEN_ERRORS: unknown[] = ["invalid_grant", "invalid_token", "invalid_scope"];

function tokenIn(value: unknown): string | null {
  return typeof value === "string" && /^[\x21-\x7e]+$/.test(value) ? value : null;
}

/** Unverified, which is sound here: the token has just come from Qentrah over TLS. */
function claimsOf(accessToken: string): JWTPayload {
  try {
    return decodeJwt(accessToken);
  } catch {
    return {};
  }
}

/** The client that an access token was issued to, where the token says. */
export function clientIdOf(accessToken: string): string | undefined {
  const { azp } = claimsOf(accessToken);
  return typeof azp === "string" ? azp : undefined;
}

function scopesIn(value: unknown): string[] | null {
  const words = [value].flat().flatMap((part) => (typeof part === "string" ? part.split(/[\s,]+/) : []));
  const scopes = [...new Set(words.filter(Boolean))];
  return scopes.length > 0 ? scopes : null;
}

/**
 * Takes the tokens from a 200, whatever is wrong with its other fields. oauth4webapi's own check would throw, and
 * the refresh token that was just spent cannot be presented again.
 */
function tokensIn(body: JsonObject): IssuedTokens | null {
  const accessToken = tokenIn(body.access_token);
  if (!accessToken) return null;
  const claims = claimsOf(accessToken);
  const stated = typeof body.expires_in === "string" ? Number(body.expires_in) : body.expires_in;
  const seconds = [stated, Number(claims.exp) - Number(claims.iat)].find(
    (value): value is number => typeof value === "number" && value >= 1,
  );
  return {
    accessToken,
    refreshToken: tokenIn(body.refresh_token),
    // Five minutes is the shortest life that Qentrah gives.
    lifeMs: Math.min(seconds ? Math.floor(seconds * SECOND) : 5 * MINUTE, DAY),
    scopes: scopesIn(body.scope) ?? scopesIn(claims.scope),
  };
}

function faultOf({ status, body }: TokenAnswer): RefreshFault {
  if (status === 429) return "rate_limited";
  if (body?.error !== "invalid_client") return "upstream_error";
  return body.error_description === "client is disabled" ? "app_suspended" : "client_refused";
}

/** Whether the reachability check found Qentrah and its backend up. A 404 will do, since that route may be gone. */
export function judgeProbe({ status }: TokenAnswer): boolean {
  return status < 500;
}

function saysDead({ status, body }: TokenAnswer): boolean {
  if (status !== 400 && status !== 401) return false;
  const userIsGone = body?.error === "invalid_request" && /^user not found\b/i.test(String(body.error_description));
  return userIsGone || DEAD_TOKEN_ERRORS.includes(body?.error);
}

export function judgeRefresh(answer: TokenAnswer): RefreshOutcome {
  const { status, body, retryAfter } = answer;
  if (status >= 200 && status < 300) {
    const tokens = body && tokensIn(body);
    if (tokens) return { kind: "issued", tokens };
    const rotated = tokenIn(body?.refresh_token);
    if (rotated) return { kind: "failed", fault: "upstream_error", rotated };
    return { kind: "lost", timedOut: false };
  }
  if (status >= 500 && !NEVER_CARRIED_OUT.includes(status)) {
    return { kind: "lost", timedOut: GATEWAY_TIMEOUTS.includes(status), retryAfter };
  }
  return saysDead(answer) ? { kind: "dead" } : { kind: "failed", fault: faultOf(answer), retryAfter };
}

const EXCHANGE_ERRORS: Partial<Record<RefreshFault, CallbackErrorCode>> = {
  app_suspended: "app_not_approved",
  rate_limited: "rate_limited",
};

export function judgeExchange(answer: TokenAnswer): Exchange {
  const tokens = answer.status === 200 && answer.body ? tokensIn(answer.body) : null;
  if (!tokens) return { ok: false, error: EXCHANGE_ERRORS[faultOf(answer)] ?? "exchange_failed" };
  const organizationId = answer.body?.organization_id;
  if (!isId(organizationId)) return { ok: false, error: "missing_organization" };
  const { sub } = claimsOf(tokens.accessToken);
  return { ok: true, organizationId, subject: typeof sub === "string" && sub ? sub : null, tokens };
}
