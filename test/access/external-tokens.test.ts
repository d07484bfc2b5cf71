import { env } from "cloudflare:workers";
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import { beforeEach, expect, test, vi } from "vitest";
import { HOUR, MINUTE, SECOND } from "../../src/time.ts";
import { API, configureAgents, MCP, mcp, outcomeOf, read } from "../support/agents.ts";
import { APP_URL, advance, configure, connect, newBrowser } from "../support/edge.ts";
import { connectedTeam, disconnect, newTeam, visitor } from "../support/teams.ts";

async function newKey(kid) {
  const { privateKey, publicKey } = await generateKeyPair("ES256");
  return { kid, alg: "ES256", privateKey, jwk: { ...(await exportJWK(publicKey)), kid } };
}

const [first, second] = [await newKey("first"), await newKey("second")];
let provider = null;
let organization = "";

// The provider is a stand-in for `fetch`, and only the sandbox is reached for real.
beforeEach(async () => {
  const issuer = `https://id.example/${crypto.randomUUID()}/`;
  provider = { issuer, keys: [first], fetches: 0, down: false };
  configureAgents({ EXTERNAL_ISSUER_URL: issuer });
  ({ organization } = await connect());
  const real = globalThis.fetch;
  vi.spyOn(globalThis, "fetch").mockImplementation(async (input, init) => {
    const url = String(input instanceof Request ? input.url : input);
    if (url.startsWith(`${env.QENTRAH_WORKSPACE_API_URL}/`)) return real(input, init);
    if (provider.down) throw new TypeError("The provider is down.");
    if (url === `${issuer}.well-known/openid-configuration`) {
      return Response.json({ issuer: provider.issuer, jwks_uri: "https://id.example/keys" });
    }
    provider.fetches++;
    return Response.json({ keys: provider.keys.map(({ jwk }) => jwk) });
  });
  advance(0);
});

const now = () => Math.floor(Date.now() / SECOND);
const claimsOf = (changes) => ({
  iss: provider.issuer,
  aud: API,
  exp: now() + 600,
  scope: "organization:read",
  organization_id: organization,
  jti: crypto.randomUUID(),
  ...changes,
});
const jwt = (changes, { kid, alg, privateKey } = first) =>
  new SignJWT(claimsOf(changes)).setProtectedHeader({ alg, kid }).sign(privateKey);
const readiness = async () => (await newBrowser().call("/health/ready")).body;

test("a provider's token opens its organization, within its scopes and at its own resource", async () => {
  const [token, forMcp] = [await jwt(), await jwt({ aud: [MCP, "other"] })];
  expect(await read(token)).toBe("ok");
  expect(await read(token, "/api/qentrah/clients")).toBe("scope_denied");
  expect(await read(token, "/api/qentrah/organizations/org_other/me")).toBe("wrong_organization");
  expect(await outcomeOf(mcp(token, "tools/list"))).toBe("invalid_token");
  expect((await mcp(forMcp, "tools/list")).body.result.tools.map(({ name }) => name)).toEqual(["get_organization"]);
  expect(await read(await jwt({ scope: undefined }))).toBe("scope_denied");
  const { body } = await newBrowser().call("/.well-known/oauth-protected-resource/mcp");
  expect(body.authorization_servers).toEqual([APP_URL, provider.issuer]);
});

test.each([
  ["an issuer without its last slash", () => jwt({ iss: provider.issuer.slice(0, -1) })],
  ["another audience", () => jwt({ aud: APP_URL })],
  ["no audience", () => jwt({ aud: undefined })],
  ["a past expiry", () => jwt({ exp: now() })],
  ["no expiry", () => jwt({ exp: undefined })],
  ["a future start", () => jwt({ nbf: now() + 60 })],
  ["no organization", () => jwt({ organization_id: undefined })],
  ["an organization that is no id", () => jwt({ organization_id: "metrics:totals" })],
  ["another key's signature", () => jwt({}, { ...second, kid: "first" })],
  ["no signature", () => new UnsecuredJWT(claimsOf()).encode()],
  [
    "a shared-secret algorithm",
    () => jwt({}, { kid: "first", alg: "HS256", privateKey: new TextEncoder().encode(first.jwk.x) }),
  ],
])("a token with %s is refused", async (_, make) => {
  expect(await read(await make())).toBe("invalid_token");
});

test("a signature is checked once, and the result does not outlive the token or the settings", async () => {
  const token = await jwt({ exp: now() + 60 });
  const verifying = vi.spyOn(crypto.subtle, "verify");
  expect([await read(token), await read(token), verifying.mock.calls.length]).toEqual(["ok", "ok", 1]);
  for (const change of [() => configure({ EXTERNAL_ISSUER_URL: provider.issuer }), () => configureAgents()]) {
    change();
    expect(await read(token)).toBe("invalid_token");
  }
  configureAgents({ EXTERNAL_ISSUER_URL: provider.issuer });
  advance(MINUTE);
  expect(await read(token)).toBe("invalid_token");
});

test("the organization comes from the configured claim", async () => {
  configureAgents({ EXTERNAL_ISSUER_URL: provider.issuer, EXTERNAL_ORGANIZATION_CLAIM: "https://id.example/org" });
  expect(await read(await jwt())).toBe("invalid_token");
  expect(await read(await jwt({ "https://id.example/org": organization }))).toBe("ok");
});

test("the keys are cached, follow a rotation, and unknown ones cause one fetch in 5 seconds", async () => {
  await read(await jwt());
  advance(5 * SECOND);
  expect([await read(await jwt()), provider.fetches]).toEqual(["ok", 1]);
  for (let n = 0; n < 3; n++) expect(await read(await jwt({}, second))).toBe("invalid_token");
  expect(provider.fetches).toBe(2);
  provider.keys = [second];
  advance(5 * SECOND);
  expect([await read(await jwt({}, second)), await read(await jwt())]).toEqual(["ok", "invalid_token"]);
});

test("while the provider is down its last keys serve for an hour, and readiness says so", async () => {
  expect((await readiness()).checks.jwks).toEqual({ status: "ok" });
  provider.down = true;
  advance(HOUR / 2);
  expect([await read(await jwt()), await read(await jwt({}, second))]).toEqual(["ok", "unavailable"]);
  expect(await readiness()).toMatchObject({ status: "degraded", checks: { jwks: { status: "failed" } } });
  advance(HOUR / 2);
  expect(await read(await jwt())).toBe("unavailable");
});

test("a discovery document with another issuer is not trusted", async () => {
  const token = await jwt();
  provider.issuer = provider.issuer.slice(0, -1);
  expect(await read(token)).toBe("unavailable");
  expect((await readiness()).checks.jwks.message).toContain("letter for letter");
});

test("EXTERNAL_ISSUER_FIRST lists the provider first, and does nothing without one", async () => {
  const listed = async (path) =>
    (await newBrowser().call(`/.well-known/oauth-protected-resource${path}`)).body.authorization_servers;
  configureAgents({ EXTERNAL_ISSUER_URL: provider.issuer, EXTERNAL_ISSUER_FIRST: "true" });
  for (const path of ["", "/mcp", "/api/qentrah"]) expect(await listed(path)).toEqual([provider.issuer, APP_URL]);
  configureAgents({ EXTERNAL_ISSUER_FIRST: "true" });
  expect(await listed("/mcp")).toEqual([APP_URL]);
});

/** How a token is answered by the API, by MCP, and by a route of the app's own, which gives the team. */
async function doorsFor(token) {
  const { body } = await visitor(null).call("/report", { headers: { Authorization: `Bearer ${token}` } });
  return [await read(token), await outcomeOf(mcp(token, "tools/list")), body.error ?? body.teamId];
}
const REFUSED = Array(3).fill("invalid_token");

test("a token from before the organization passed to another team is refused, also if it was seen before", async () => {
  const [old, next] = [await connectedTeam(), newTeam()];
  const issue = (iat) => jwt({ organization_id: old.organization, aud: [API, MCP], iat });
  const [dated, undated] = [await issue(now()), await issue(undefined)];
  for (const token of [dated, undated]) expect(await doorsFor(token)).toEqual(["ok", "ok", old.teamId]);
  advance(10 * SECOND);
  await disconnect(old.manager);
  await next.manager.authorize(old.user, old.organization);
  advance(SECOND);
  // The new token goes first, so that an old one could borrow its lease if they shared one.
  expect(await doorsFor(await issue(now()))).toEqual(["ok", "ok", next.teamId]);
  for (const token of [dated, undated]) expect(await doorsFor(token)).toEqual(REFUSED);
});

test("with EXTERNAL_TEAM_CLAIM, a token must name the team that holds its organization", async () => {
  const team = await connectedTeam();
  const issue = (more) => jwt({ organization_id: team.organization, aud: [API, MCP], ...more });
  const seenBefore = await issue();
  expect(await read(seenBefore)).toBe("ok");
  configureAgents({ EXTERNAL_ISSUER_URL: provider.issuer, EXTERNAL_TEAM_CLAIM: "team" });
  expect(await doorsFor(await issue({ team: team.teamId }))).toEqual(["ok", "ok", team.teamId]);
  expect(await doorsFor(seenBefore)).toEqual(REFUSED);
  for (const claim of ["another", "", null, [team.teamId]]) {
    expect(await doorsFor(await issue({ team: claim }))).toEqual(REFUSED);
  }
  for (const claim of [team.teamId, undefined]) {
    expect(await doorsFor(await issue({ organization_id: organization, team: claim }))).toEqual(REFUSED);
  }
});
