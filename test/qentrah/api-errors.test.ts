import { expect, test } from "vitest";
import { connect, rowOf, sandbox, seen } from "../support/edge.ts";

async function answered(status, error) {
  const { browser, organization } = await connect({ clients: 1 });
  await sandbox.addFault({ organization, endpoint: "api", answer: { status, body: { error } } });
  const answer = await browser.call("/api/qentrah/me");
  return { answer, refreshes: (await seen(organization, "refresh")).length, kept: (await rowOf(organization)).status };
}

test.each([
  "token expired",
  "token_expired",
  "invalid_token",
  "token invalid",
  "invalid access token",
  "no token payload",
  "signature verification failed",
  "Missing jwt kid",
  "no applicable key found in the JSON Web Key Set",
])("401 %j is cured by one refresh", async (text) => {
  expect(await answered(401, text)).toMatchObject({ answer: { status: 200 }, refreshes: 1 });
});

test.each([
  [401, "Bearer token is required.", 502, "missing_bearer", "contact_admin"],
  [401, "missing_bearer", 502, "missing_bearer", "contact_admin"],
  [403, "Token organization does not match this route.", 403, "wrong_organization", "reconnect"],
  [401, "wrong_organization", 403, "wrong_organization", "reconnect"],
  [401, "app_not_approved", 403, "app_not_approved", "contact_admin"],
  [401, "app_not_found", 403, "app_not_approved", "contact_admin"],
  [401, "connection_not_found", 401, "connection_not_found", "authorize", "disconnected"],
  [401, "connection_expired", 401, "connection_expired", "reconnect", "reconnect_required"],
  [401, "Token client is missing.", 401, "connection_expired", "reconnect", "reconnect_required"],
  [401, "Token organization is missing.", 401, "connection_expired", "reconnect", "reconnect_required"],
  [401, "revoked", 401, "connection_revoked", "reconnect", "disconnected"],
  [401, "paused", 403, "connection_paused", "contact_admin", "paused"],
  [403, "scope_denied", 403, "scope_denied", "reconnect"],
  [401, "scope_denied", 403, "scope_denied", "reconnect"],
  [403, "invalid scope client:read", 403, "scope_denied", "reconnect"],
  [401, "This app is not allowed to request client:read.", 403, "scope_denied", "reconnect"],
  [401, 'unexpected "aud" claim value', 500, "misconfigured", "contact_admin"],
  [401, 'unexpected "iss" claim value', 500, "misconfigured", "contact_admin"],
  [401, "Jwks failed: fetch failed", 502, "upstream_error", "retry"],
  [401, "The client named revoked has a token expired", 502, "upstream_error", "retry"],
  [401, "constructor", 502, "upstream_error", "retry"],
  [401, { nested: "revoked" }, 502, "upstream_error", "retry"],
  [500, "revoked", 502, "upstream_error", "retry"],
  [404, "Partner apps are disabled.", 502, "upstream_unsupported", "contact_admin"],
  [410, "Use an API key.", 502, "upstream_unsupported", "contact_admin"],
])("%i %j becomes %i %s", async (upstream, text, status, error, action, kept = "connected") => {
  const result = await answered(upstream, text);
  expect(result).toMatchObject({ answer: { status, body: { error, action } }, refreshes: 0, kept });
  expect("authorizeUrl" in result.answer.body).toBe(action === "authorize" || action === "reconnect");
  expect(result.answer.body.message).not.toBe(text);
});
