import * as oauth from "oauth4webapi";
import { readAtMost } from "../bytes.ts";
import type { OAuthHost } from "../editions/edition.ts";
import { type CallbackErrorCode, EdgeError } from "../errors.ts";
import { parseJsonObject } from "../json.ts";
import { abortingAfter, isTimeout } from "../time.ts";
import { USER_AGENT } from "../version.ts";
import {
  type Exchange,
  judgeExchange,
  judgeProbe,
  judgeRefresh,
  type RefreshOutcome,
  type TokenAnswer,
} from "./token-answers.ts";
import { DEADLINE_MS, MAX_ANSWER_BYTES, type Qentrah, resourceOf, retryAfterOf } from "./transport.ts";

/** What a browser must bring back to finish the authorization that it started. */
export interface Challenge {
  state: string;
  verifier: string;
}

export type CheckedCallback = { ok: true; parameters: URLSearchParams } | { ok: false; error: CallbackErrorCode };

/** A browser can come back from an authorization after a change to an edition that has no OAuth. */
function hostOf({ edition }: Qentrah): OAuthHost {
  if (edition.oauth) return edition.oauth;
  throw new EdgeError("connection_expired");
}

/** Qentrah has no dependable discovery document, so its endpoints are spelled out. */
function parties(qentrah: Qentrah): [oauth.AuthorizationServer, oauth.Client, oauth.ClientAuth] {
  const { baseUrl, clientId, clientSecret } = qentrah;
  const { tokenPath, revokePath } = hostOf(qentrah);
  const server = {
    issuer: baseUrl,
    token_endpoint: baseUrl + tokenPath,
    revocation_endpoint: revokePath ? baseUrl + revokePath : undefined,
  };
  return [server, { client_id: clientId }, clientSecret ? oauth.ClientSecretPost(clientSecret) : oauth.None()];
}

type Send = (options: oauth.TokenEndpointRequestOptions & { signal: AbortSignal }) => Promise<Response>;

/** Sends one request and reads its answer, both within the deadline. */
function ask(qentrah: Qentrah, additionalParameters: Record<string, string>, send: Send): Promise<TokenAnswer> {
  return abortingAfter(DEADLINE_MS, async (signal) => {
    // The settings allow http on loopback only.
    const insecure = qentrah.baseUrl.startsWith("http:");
    const response = await send({
      additionalParameters,
      headers: USER_AGENT,
      signal,
      [oauth.allowInsecureRequests]: insecure,
    });
    const bytes = await readAtMost(response, MAX_ANSWER_BYTES);
    return {
      status: response.status,
      body: bytes && (await parseJsonObject(bytes)),
      retryAfter: retryAfterOf(response.headers),
    };
  });
}

/** Without `resource`, either grant answers 200 with a token that the API refuses. */
function grant(qentrah: Qentrah, send: Send): Promise<TokenAnswer> {
  return ask(qentrah, { resource: resourceOf(qentrah) }, send);
}

export function newChallenge(): Challenge {
  return { state: oauth.generateRandomState(), verifier: oauth.generateRandomCodeVerifier() };
}

export async function authorizationUrl(
  qentrah: Qentrah,
  { state, verifier }: Challenge,
  asksLogin = false,
): Promise<string> {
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
    prompt: asksLogin ? "login consent" : "consent",
  });
  return `${qentrah.baseUrl}${hostOf(qentrah).authorizePath}?${query}`;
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

export function exchangeCode(qentrah: Qentrah, callback: URLSearchParams, verifier: string): Promise<Exchange> {
  return grant(qentrah, (options) =>
    oauth.authorizationCodeGrantRequest(...parties(qentrah), callback, qentrah.redirectUri, verifier, options),
  ).then(judgeExchange, () => ({ ok: false, error: "exchange_failed" }));
}

export async function isReachable(qentrah: Qentrah): Promise<boolean> {
  const { probePath } = hostOf(qentrah);
  if (!probePath) return true;
  return ask(qentrah, {}, ({ headers, signal }) =>
    fetch(qentrah.baseUrl + probePath, { headers, redirect: "manual", signal }),
  ).then(judgeProbe, () => false);
}

/** Presents a refresh token. Only the vault may call this: a second presentation is a replay. */
export function refreshTokens(qentrah: Qentrah, refreshToken: string): Promise<RefreshOutcome> {
  return grant(qentrah, (options) => oauth.refreshTokenGrantRequest(...parties(qentrah), refreshToken, options)).then(
    judgeRefresh,
    (thrown: unknown) => ({ kind: "lost", timedOut: isTimeout(thrown) }),
  );
}

/** Never retried: Qentrah treats a second revocation as a replay. */
export async function revokeToken(qentrah: Qentrah, refreshToken: string): Promise<boolean> {
  if (!qentrah.edition.oauth?.revokePath) return true;
  return ask(qentrah, { token_type_hint: "refresh_token" }, (options) =>
    oauth.revocationRequest(...parties(qentrah), refreshToken, options),
  ).then(
    ({ status }) => status === 200,
    () => false,
  );
}
