import * as oauth from "oauth4webapi";
import { parseJsonObject, readAtMost } from "../bytes.ts";
import type { CallbackErrorCode } from "../errors.ts";
import { isTimeout } from "../time.ts";
import { type Exchange, judgeExchange, judgeRefresh, type RefreshOutcome, type TokenAnswer } from "./token-answers.ts";
import { DEADLINE_MS, MAX_ANSWER_BYTES, type Qentrah, resourceOf, retryAfterOf } from "./transport.ts";

/** What a browser must bring back to finish the authorization that it started. */
export interface Challenge {
  state: string;
  verifier: string;
}

export type CheckedCallback = { ok: true; parameters: URLSearchParams } | { ok: false; error: CallbackErrorCode };

/** Qentrah has no dependable discovery document, so its endpoints are spelled out. */
function parties(qentrah: Qentrah): [oauth.AuthorizationServer, oauth.Client, oauth.ClientAuth] {
  const { baseUrl, clientId, clientSecret } = qentrah;
  const server = {
    issuer: baseUrl,
    token_endpoint: `${baseUrl}/oauth/token`,
    revocation_endpoint: `${baseUrl}/api/auth/oauth2/revoke`,
  };
  return [server, { client_id: clientId }, clientSecret ? oauth.ClientSecretPost(clientSecret) : oauth.None()];
}

function requestOptions(
  qentrah: Qentrah,
  additionalParameters: Record<string, string>,
): oauth.TokenEndpointRequestOptions {
  return {
    additionalParameters,
    signal: AbortSignal.timeout(DEADLINE_MS),
    // The settings allow http on loopback only.
    [oauth.allowInsecureRequests]: qentrah.baseUrl.startsWith("http:"),
  };
}

/** Without `resource`, either grant answers 200 with a token that the API refuses. */
function grantOptions(qentrah: Qentrah): oauth.TokenEndpointRequestOptions {
  return requestOptions(qentrah, { resource: resourceOf(qentrah) });
}

async function readTokenAnswer(response: Response): Promise<TokenAnswer> {
  const bytes = await readAtMost(response, MAX_ANSWER_BYTES);
  return { status: response.status, body: bytes && parseJsonObject(bytes), retryAfter: retryAfterOf(response.headers) };
}

export function newChallenge(): Challenge {
  return { state: oauth.generateRandomState(), verifier: oauth.generateRandomCodeVerifier() };
}

export async function authorizationUrl(qentrah: Qentrah, { state, verifier }: Challenge): Promise<string> {
  const query = new URLSearchParams({
    response_type: "code",
    client_id: qentrah.clientId,
    redirect_uri: qentrah.redirectUri,
    scope: qentrah.scopes.join(" "),
    resource: resourceOf(qentrah),
    state,
    code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
    code_challenge_method: "S256",
    // Only the consent page renews a connection's 14 days, and a returning user would skip it.
    prompt: "consent",
  });
  return `${qentrah.baseUrl}/oauth/authorize?${query}`;
}

/** RFC 6749 section 4.1.2, and the `iss` check of RFC 9207. */
export function checkCallback(qentrah: Qentrah, query: URLSearchParams, { state }: Challenge): CheckedCallback {
  const [server, client] = parties(qentrah);
  const issuer = query.get("iss");
  if (issuer !== null && !qentrah.issuers.includes(issuer.replace(/\/$/, ""))) {
    return { ok: false, error: "invalid_state" };
  }
  try {
    const parameters = oauth.validateAuthResponse({ issuer: issuer ?? server.issuer }, client, query, state);
    return query.getAll("code").length === 1 && query.get("code")
      ? { ok: true, parameters }
      : { ok: false, error: "invalid_request" };
  } catch (thrown) {
    if (!(thrown instanceof oauth.AuthorizationResponseError)) return { ok: false, error: "invalid_state" };
    if (thrown.error === "access_denied" || thrown.error === "invalid_scope") return { ok: false, error: thrown.error };
    const unapproved = ["unauthorized_client", "client_disabled"].includes(thrown.error);
    return { ok: false, error: unapproved ? "app_not_approved" : "upstream_error" };
  }
}

export async function exchangeCode(qentrah: Qentrah, callback: URLSearchParams, verifier: string): Promise<Exchange> {
  try {
    const response = await oauth.authorizationCodeGrantRequest(
      ...parties(qentrah),
      callback,
      qentrah.redirectUri,
      verifier,
      grantOptions(qentrah),
    );
    return judgeExchange(await readTokenAnswer(response));
  } catch {
    return { ok: false, error: "exchange_failed" };
  }
}

/** Presents a refresh token. Only the vault may call this: a second presentation is a replay. */
export async function refreshTokens(qentrah: Qentrah, refreshToken: string): Promise<RefreshOutcome> {
  try {
    const response = await oauth.refreshTokenGrantRequest(...parties(qentrah), refreshToken, grantOptions(qentrah));
    return judgeRefresh(await readTokenAnswer(response));
  } catch (thrown) {
    return { kind: "lost", timedOut: isTimeout(thrown) };
  }
}

/** Never retried: Qentrah treats a second revocation as a replay. */
export async function revokeToken(qentrah: Qentrah, refreshToken: string): Promise<boolean> {
  try {
    const options = requestOptions(qentrah, { token_type_hint: "refresh_token" });
    const response = await oauth.revocationRequest(...parties(qentrah), refreshToken, options);
    await response.body?.cancel();
    return response.ok;
  } catch {
    return false;
  }
}
