import { type ErrorCode, type Failure, failure } from "../errors.ts";

/** Qentrah refused the access token itself, and a new one may help. */
export const TOKEN_REFUSED = "token_refused";

const MEANINGS: Record<string, ErrorCode | typeof TOKEN_REFUSED> = {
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

/**
 * Turns an error answer of the API into ours. Qentrah reports any exception in a handler as a 401 with its text,
 * so only whole, known texts count: an unknown one must not start a refresh or end a connection.
 */
export function translateApiError(status: number, text: string, retryAfter?: number): Failure | typeof TOKEN_REFUSED {
  if (status === 429) return failure("rate_limited", { retryAfter });
  // A missing record is a 200, so a 404 means that the route itself is gone.
  if (status === 404 || status === 410) return failure("upstream_unsupported");
  if (status === 400 || status === 422) {
    return failure("invalid_request", { message: "Qentrah did not accept the request's values." });
  }
  if (status !== 401 && status !== 403) return failure("upstream_error");

  const meaning = Object.hasOwn(MEANINGS, text) ? MEANINGS[text] : undefined;
  if (meaning) return meaning === TOKEN_REFUSED ? meaning : failure(meaning);
  if (text.startsWith("invalid scope ") || text.includes("not allowed to request ")) return failure("scope_denied");
  if (/^unexpected "(aud|iss)" claim value$/.test(text)) {
    const message = "Qentrah refuses the audience or issuer of its own token. Check QENTRAH_WORKSPACE_API_URL.";
    return failure("misconfigured", { message });
  }
  return failure("upstream_error");
}
