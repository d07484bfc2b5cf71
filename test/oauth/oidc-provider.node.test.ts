import { exportJWK, generateKeyPair } from "jose";
import Provider from "oidc-provider";
import * as client from "openid-client";
import { afterAll, expect, test } from "vitest";
import { startAgentStack } from "../support/agent-stack.ts";
import { listen } from "../support/listener.ts";
import { connectTenant } from "../support/stack.ts";

let handle = null;
const issuer = await listen((request, response) => handle(request, response));
const stack = await startAgentStack({ EXTERNAL_ISSUER_URL: issuer.url, EXTERNAL_ORGANIZATION_CLAIM: "org" });
afterAll(() => Promise.all([stack.close(), issuer.close()]));

const SERVICE = { client_id: "made-up-service", client_secret: "made-up-secret" };

/** Starts the provider afresh, with a new key, which is how it rotates. */
async function provide(org) {
  const key = await exportJWK((await generateKeyPair("RS256", { extractable: true })).privateKey);
  const getResourceServerInfo = () => ({ scope: "organization:read client:read", accessTokenFormat: "jwt" });
  handle = new Provider(issuer.url, {
    clients: [{ ...SERVICE, grant_types: ["client_credentials"], redirect_uris: [], response_types: [] }],
    jwks: { keys: [key] },
    ttl: { ClientCredentials: 600 },
    extraTokenClaims: () => ({ org }),
    features: {
      devInteractions: { enabled: false },
      clientCredentials: { enabled: true },
      resourceIndicators: { enabled: true, getResourceServerInfo },
    },
  }).callback();
}

async function headersFor(path) {
  const authentication = client.ClientSecretBasic(SERVICE.client_secret);
  const options = { execute: [client.allowInsecureRequests] };
  const config = await client.discovery(new URL(issuer.url), SERVICE.client_id, undefined, authentication, options);
  const tokens = await client.clientCredentialsGrant(config, {
    resource: stack.url + path,
    scope: "organization:read",
  });
  return { Authorization: `Bearer ${tokens.access_token}` };
}

test("oidc-provider's JWTs open both resources, each its own, and go on working after it rotates its key", async () => {
  const { organization } = await connectTenant(stack.newBrowser());
  await provide(organization);
  const caller = stack.newBrowser();
  const [forApi, forMcp] = [await headersFor("/api/qentrah"), await headersFor("/mcp")];
  expect((await caller.call("/api/qentrah/me", { headers: forApi })).body.organizationId).toBe(organization);
  expect(await caller.outcome("/api/qentrah/clients", { headers: forApi })).toBe("scope_denied");
  expect(await caller.outcome("/api/qentrah/me", { headers: forMcp })).toBe("invalid_token");
  const called = await caller.fetch("/mcp", {
    method: "POST",
    json: { jsonrpc: "2.0", id: 1, method: "tools/call", params: { name: "get_organization" } },
    headers: { ...forMcp, Accept: "application/json, text/event-stream" },
  });
  expect(await called.text()).toContain(`"organizationId":"${organization}"`);
  expect((await caller.call("/health/ready")).body.checks.jwks).toEqual({ status: "ok" });

  await provide(organization);
  const headers = await headersFor("/api/qentrah");
  await expect.poll(() => caller.outcome("/api/qentrah/me", { headers }), { interval: 500 }).toBe("ok");
});
