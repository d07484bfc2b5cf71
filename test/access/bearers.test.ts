import { createExecutionContext } from "cloudflare:test";
import { Hono } from "hono";
import { expect, test, vi } from "vitest";
import { RESOURCE_SCOPES } from "../../sandbox/apps.ts";
import { requireOrganization } from "../../src/index.ts";
import { digest } from "../../src/platform/sealing.ts";
import { SECOND } from "../../src/time.ts";
import {
  API,
  approved,
  configureAgents,
  MCP,
  mcp,
  newService,
  outcomeOf,
  read,
  useAgentAccess,
  withBearer,
} from "../support/agents.ts";
import {
  APP_URL,
  advance,
  connect,
  currentEnv,
  newBrowser,
  objectOf,
  probes,
  sandbox,
  seen,
  whenHeld,
} from "../support/edge.ts";

useAgentAccess();

const METADATA = `resource_metadata="${APP_URL}/.well-known/oauth-protected-resource/api/qentrah"`;
const SCOPES = `scope="${RESOURCE_SCOPES.join(" ")}"`;
const challengeOf = ({ status, headers, body }) => [status, body.error, headers.get("WWW-Authenticate")];

test("refusals keep our JSON shape and carry the challenge", async () => {
  const { browser, tokens, organization } = await approved({ scope: "client:read" });
  expect(challengeOf(await newBrowser().call("/api/qentrah/me"))).toEqual([
    401,
    "connection_not_found",
    `Bearer ${METADATA}, ${SCOPES}`,
  ]);
  const withCookie = await withBearer("made-up", "/api/qentrah/me", { headers: { Cookie: browser.cookieHeader } });
  expect(challengeOf(withCookie)).toEqual([
    401,
    "invalid_token",
    `Bearer ${METADATA}, error="invalid_token", ${SCOPES}`,
  ]);
  const path = `/api/qentrah/organizations/${organization}/clients/any`;
  expect(challengeOf(await withBearer(tokens.access_token, path, { method: "DELETE" }))).toEqual([
    403,
    "scope_denied",
    `Bearer ${METADATA}, error="insufficient_scope", scope="client:delete"`,
  ]);
});

test("a bearer writes without an Origin, and Qentrah never sees it", async () => {
  const { tokens, organization } = await approved();
  const write = withBearer(tokens.access_token, "/api/qentrah/clients", { method: "POST", json: { name: "Made Up" } });
  expect(await outcomeOf(write)).toBe("ok");
  expect(JSON.stringify(await seen(organization, "api"))).not.toContain(tokens.access_token);
});

test("a token for one resource is refused at the other, warm or cold", async () => {
  const { app, browser, tokens } = await approved({ resource: API });
  const [forApi, forMcp] = [tokens.access_token, (await app.tokens(browser, { resource: MCP })).access_token];
  for (let round = 0; round < 2; round++) {
    expect([await read(forApi), await outcomeOf(mcp(forApi, "tools/list"))]).toEqual(["ok", "invalid_token"]);
    expect([await outcomeOf(mcp(forMcp, "tools/list")), await read(forMcp)]).toEqual(["ok", "invalid_token"]);
  }
});

test("a token with another organization's id put in it opens nothing", async () => {
  const [own, other] = await Promise.all([approved(), approved()]);
  expect(await read(own.tokens.access_token.replace(own.organization, other.organization))).toBe("invalid_token");
});

test.each([
  ["a person", 1, null],
  ["a service of one organization", 1, (organization) => [organization]],
  ["a service of all organizations", 2, () => "all"],
])("warm reads by %s hash nothing, ask D1 nothing and make %i object calls in 5 seconds", async (_, calls, held) => {
  const { tokens, organization } = await approved();
  const service = held && (await newService({ organizations: held(organization) }));
  const token = (service ? (await service.credentials()).body : tokens).access_token;
  const path = `/api/qentrah/organizations/${organization}/clients`;
  await read(token, path);
  advance(5 * SECOND);
  Object.assign(probes, { queries: [], objectCalls: [] });
  const hashing = vi.spyOn(crypto.subtle, "digest");
  for (let second = 0; second < 10; second++) {
    expect(await Promise.all([read(token, path), read(token, path)])).toEqual(["ok", "ok"]);
    advance(SECOND);
  }
  expect([probes.queries.length, hashing.mock.calls.length, probes.objectCalls.length]).toEqual([0, 0, 2 * calls]);
});

test("a revocation that another isolate took holds here within 5 seconds", async () => {
  const { app, tokens, organization } = await approved();
  advance(0);
  await read(tokens.access_token);
  await objectOf(organization).revokeToken(await digest(tokens.refresh_token), app.id);
  advance(5 * SECOND);
  expect(await read(tokens.access_token)).toBe("invalid_token");
});

test("a token that is revoked while its read waits for a refresh gets no data", async () => {
  const { app, tokens, organization } = await approved();
  await sandbox.expireAccessTokens(organization);
  await sandbox.addFault({ organization, endpoint: "refresh", hold: "before" });
  const reading = read(tokens.access_token);
  await whenHeld(organization);
  await app.post("/oauth/revoke", { token: tokens.access_token });
  await sandbox.release(organization);
  expect(await reading).toBe("invalid_token");
});

test("only failed bearers count against an address", async () => {
  const { tokens } = await approved();
  const keys = [];
  configureAgents({ RATE_LIMITER: { limit: async ({ key }) => ({ success: keys.push(key) < 2 }) } });
  const from = (token) => outcomeOf(withBearer(token, undefined, { headers: { "CF-Connecting-IP": "192.0.2.7" } }));
  expect([await from("a"), await from("b"), await from(tokens.access_token)]).toEqual([
    "invalid_token",
    "rate_limited",
    "ok",
  ]);
  expect(keys).toEqual(["bearer 192.0.2.7", "bearer 192.0.2.7"]);
});

test("requireOrganization takes a bearer, with that token's scopes", async () => {
  const [{ tokens, organization }, { browser }] = await Promise.all([
    approved({ scope: "openid client:read" }),
    connect(),
  ]);
  const app = new Hono().get("/mine", requireOrganization(), (c) => c.json(c.var.qentrah));
  const ask = (token) => {
    const headers = { Authorization: `Bearer ${token}`, Cookie: browser.cookieHeader };
    return app.fetch(new Request(`${APP_URL}/mine`, { headers }), currentEnv(), createExecutionContext());
  };
  expect(await (await ask(tokens.access_token)).json()).toMatchObject({
    organizationId: organization,
    scopes: ["client:read"],
  });
  expect((await ask("made-up")).headers.get("WWW-Authenticate")).toContain('error="invalid_token"');
});
