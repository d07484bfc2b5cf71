import * as client from "openid-client";
import { afterAll, expect, test } from "vitest";
import { allow, startAgentStack } from "../support/agent-stack.ts";
import { connectTenant, sandbox } from "../support/stack.ts";

const stack = await startAgentStack();
afterAll(() => stack.close());

const issuer = new URL(stack.url);
const redirect_uri = "http://127.0.0.1/callback";
const options = { execute: [client.allowInsecureRequests, client.enableNonRepudiationChecks] };

async function organizationOf(config, { access_token }) {
  const response = await client.fetchProtectedResource(config, access_token, new URL("/api/qentrah/me", issuer), "GET");
  return (await response.json()).organizationId;
}

test.each([
  ["none", client.None],
  ["client_secret_basic", client.ClientSecretBasic],
  ["client_secret_post", client.ClientSecretPost],
])("openid-client registers, signs in, refreshes and revokes with %s", async (method, authentication) => {
  const { browser, user, organization } = await connectTenant(stack.newBrowser());
  const metadata = { redirect_uris: [redirect_uri], token_endpoint_auth_method: method };
  const config = await client.dynamicClientRegistration(issuer, metadata, authentication(), options);
  const [pkceCodeVerifier, state, nonce] = [
    client.randomPKCECodeVerifier(),
    client.randomState(),
    client.randomNonce(),
  ];
  const url = client.buildAuthorizationUrl(config, {
    redirect_uri,
    scope: "openid offline_access organization:read",
    code_challenge: await client.calculatePKCECodeChallenge(pkceCodeVerifier),
    code_challenge_method: "S256",
    max_age: "600",
    state,
    nonce,
  });
  const checks = { pkceCodeVerifier, expectedState: state, expectedNonce: nonce, maxAge: 600 };
  const atQentrah = await browser.finish(await browser.finish(url));
  const back = await browser.finish(await sandbox.consent(atQentrah, { user, organization }));
  const tokens = await client.authorizationCodeGrant(config, new URL(await allow(browser, back)), checks);
  const { sub, organization_id } = tokens.claims();
  expect(await client.fetchUserInfo(config, tokens.access_token, sub)).toEqual({ sub, organization_id: organization });
  expect(organization_id).toBe(organization);

  const next = await client.refreshTokenGrant(config, tokens.refresh_token);
  expect([next.claims().sub, await organizationOf(config, next)]).toEqual([sub, organization]);
  await client.tokenRevocation(config, next.refresh_token);
  await expect(organizationOf(config, next)).rejects.toMatchObject({
    cause: [{ scheme: "bearer", parameters: { error: "invalid_token" } }],
  });
});

test("openid-client completes the device grant", async () => {
  const { browser, organization } = await connectTenant(stack.newBrowser());
  const metadata = {
    grant_types: ["urn:ietf:params:oauth:grant-type:device_code"],
    token_endpoint_auth_method: "none",
  };
  const config = await client.dynamicClientRegistration(issuer, metadata, client.None(), options);
  const device = await client.initiateDeviceAuthorization(config, { scope: "openid organization:read" });
  await allow(browser, device.verification_uri_complete);
  expect(device.interval).toBe(5);
  // The library would wait that long before its first poll.
  const tokens = await client.pollDeviceAuthorizationGrant(config, { ...device, interval: 0 });
  expect([tokens.claims().organization_id, await organizationOf(config, tokens)]).toEqual([organization, organization]);
});

test("openid-client uses client credentials and introspects, and its token survives a restart", async () => {
  const { organization } = await connectTenant(stack.newBrowser());
  const { client_id, client_secret } = await stack.addClient({ organizations: [organization] });
  const config = await client.discovery(issuer, client_id, client_secret, undefined, {
    ...options,
    algorithm: "oauth2",
  });
  const tokens = await client.clientCredentialsGrant(config, { scope: "organization:read" });
  await stack.restart();
  expect(await organizationOf(config, tokens)).toBe(organization);
  expect(await client.tokenIntrospection(config, tokens.access_token)).toMatchObject({ active: true, client_id });
});
