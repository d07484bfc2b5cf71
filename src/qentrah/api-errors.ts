import type { Method } from "../editions/edition.ts";
import {
  EdgeError,
  type ErrorCode,
  type ErrorDetail,
  type Failure,
  failure,
  HOURLY_QUOTA,
  MAYBE_MONTHLY_QUOTA,
  MONTHLY_QUOTA,
} from "../errors.ts";

/** Qentrah refused the access token itself, and a new one may help. */
export const TOKEN_REFUSED = "token_refused";

type Meanings = Record<string, ErrorCode | typeof TOKEN_REFUSED>;

const OF_A_TOKEN: Meanings = {
  "token expired": TOKEN_REFUSED,
  token_expired: TOKEN_REFUSED,
  invalid_token: TOKEN_REFUSED,
  "token invalid": TOKEN_REFUSED,
  "invalid access token": TOKEN_REFUSED,
  "no token payload": TOKEN_REFUSED,
  "signature verification failed": TOKEN_REFUSED,
  "Missing jwt kid": TOKEN_REFUSED,
  "no applicable key found in the JSON Web Key Set": TOKEN_REFUSED,
  "Bearer token is required.": "missing_bearer",
  missing_bearer: "missing_bearer",
  "Token organization does not match this route.": "wrong_organization",
  wrong_organization: "wrong_organization",
  app_not_approved: "app_not_approved",
  app_not_found: "app_not_approved",
  connection_not_found: "connection_not_found",
  connection_expired: "connection_expired",
  "Token client is missing.": "connection_expired",
  "Token organization is missing.": "connection_expired",
  revoked: "connection_revoked",
  paused: "connection_paused",
  scope_denied: "scope_denied",
};

const OF_A_KEY: Meanings = {
  "Bearer token is required.": "missing_bearer",
  missing_bearer: "missing_bearer",
  not_found: "connection_not_found",
  revoked: "connection_revoked",
  expired: "connection_expired",
  idle_timeout: "connection_expired",
  organization_mismatch: "wrong_organization",
  permission_denied: "scope_denied",
  "API keys cannot call inbound webhook endpoints.": "upstream_unsupported",
};

/** Keys and tokens have separate tables: a refusal meant for one must not end the other, and a key is never refreshed. */
const MEANINGS: Record<Method, Meanings> = { oauth: OF_A_TOKEN, api_key: OF_A_KEY };

const USE_A_KEY =
  "This Qentrah no longer serves partner OAuth. Connect with an API key: set QENTRAH_CONNECT to api_key, and check QENTRAH_EDITION.";
/** A key has 1,000 calls in each hour, and Qentrah does not say when the hour ends. */
const KEY_QUOTA: ErrorDetail = { tag: "hourly_quota", message: HOURLY_QUOTA, retryAfter: 60 };

/** For an exception whose text production hides. A spent monthly quota is one, and only keys have that quota. */
const MASKED: Record<Method, ErrorDetail> = {
  oauth: { tag: "masked_exception", message: "Qentrah refused the request without saying why. Try again in a moment." },
  api_key: { tag: "maybe_monthly_quota", message: MAYBE_MONTHLY_QUOTA },
};

/** Whether Qentrah's backend threw on the request, as opposed to being out of reach. */
export function isMaskedException(thrown: unknown): boolean {
  return thrown instanceof EdgeError && Object.values(MASKED).some(({ tag }) => tag === thrown.tag);
}

export function noSuchRecord(): Failure {
  return failure("not_found", { message: "There is no such record." });
}

/**
 * Turns an error answer of the API into ours. Qentrah reports any exception in a handler as a 401 with its text,
 * so only whole, known texts count: an unknown one must not start a refresh or end a connection.
 */
export function translateApiError(
  status: number,
  text: string,
  retryAfter?: number,
  method: Method = "oauth",
): Failure | typeof TOKEN_REFUSED {
  if (status === 429) return failure("rate_limited", retryAfter || method === "oauth" ? { retryAfter } : KEY_QUOTA);
  if (status === 410 && method === "oauth") return failure("upstream_unsupported", { message: USE_A_KEY });
  // A missing record is a 200, so a 404 means that the route itself is gone.
  if (status === 404 || status === 410) return failure("upstream_unsupported");
  if (status < 500 && /\b(Client|Task|Document|Sandbox resource) was not found\./.test(text)) return noSuchRecord();
  if (status === 400 || status === 422) {
    return failure("invalid_request", { message: "Qentrah did not accept the request's values." });
  }
  if (status !== 401 && status !== 403) return failure("upstream_error");

  const meaning = Object.hasOwn(MEANINGS[method], text) ? MEANINGS[method][text] : undefined;
  if (meaning) return meaning === TOKEN_REFUSED ? meaning : failure(meaning);
  if (text.startsWith("invalid scope ") || text.includes("not allowed to request ")) return failure("scope_denied");
  if (method === "api_key" && /plan limit|monthly/i.test(text)) {
    return failure("rate_limited", {
      tag: "monthly_quota",
      message: MONTHLY_QUOTA,
      action: "contact_admin",
      retryAfter: 3600,
    });
  }
  if (method === "api_key" && /quota|call limit/i.test(text)) return failure("rate_limited", KEY_QUOTA);
  if (/^unexpected "(aud|iss)" claim value$/.test(text)) {
    const message = "Qentrah refuses the audience or issuer of its own token. Check QENTRAH_WORKSPACE_API_URL.";
    return failure("misconfigured", { message });
  }
  const hasThrown = status === 401 && /Server Error|Unable to decode ID|Invalid ID/i.test(text);
  return failure("upstream_error", hasThrown ? MASKED[method] : {});
}
