import { env } from "cloudflare:workers";
import { createLocalJWKSet, decodeJwt, decodeProtectedHeader, jwtVerify } from "jose";
import { beforeEach, expect, test } from "vitest";
import { HOUR, MINUTE } from "../../src/time.ts";
import { approved, configureAgents, newApp, outcomeOf, read, useAgentAccess } from "../support/agents.ts";
import { APP_URL, admin, advance, connect, newBrowser, resetObject, SETTINGS } from "../support/edge.ts";

useAgentAccess();
beforeEach(() => env.DB.exec("DELETE FROM oauth_signing_keys; DELETE FROM connections"));

const OPENID = { scope: "openid organization:read" };
const NEW_SECRET = "another-made-up-session-secret-for-the-tests";
const jwks = async () => (await newBrowser().call("/.well-known/jwks.json")).body;
const kids = async () => (await jwks()).keys.map(({ kid }) => kid);
const kidOf = async (app, browser) => decodeProtectedHeader((await app.tokens(browser, OPENID)).id_token).kid;

test("openid brings an RS256 ID token with the nonce, an opaque sub and the organization", async () => {
  const { app, browser, tokens, user, organization } = await approved({ ...OPENID, nonce: "n-1" });
  const rules = { issuer: APP_URL, audience: app.id, algorithms: ["RS256"] };
  const { payload } = await jwtVerify(tokens.id_token, createLocalJWKSet(await jwks()), rules);
  expect(payload).toMatchObject({ nonce: "n-1", organization_id: organization, auth_time: expect.any(Number) });
  expect(JSON.stringify(payload)).not.toContain(user);
  const renewed = decodeJwt((await app.refresh(tokens.refresh_token)).body.id_token);
  expect([renewed.sub, renewed.nonce]).toEqual([payload.sub, undefined]);
  expect((await app.tokens(browser)).id_token).toBeUndefined();
});

test("the sub is the same in every session of a person, and differs for a colleague", async () => {
  const [{ users, organization }, app] = await Promise.all([connect({ users: 2 }), newApp()]);
  const subjects = [];
  for (const user of [users[0], users[0], users[1]]) {
    const browser = newBrowser();
    await browser.authorize(user, organization);
    subjects.push(decodeJwt((await app.tokens(browser, OPENID)).id_token).sub);
  }
  expect(subjects.map((subject) => subject === subjects[0])).toEqual([true, true, false]);
});

test("simultaneous first requests agree on one key, whose private half is stored sealed", async () => {
  const sets = await Promise.all([jwks(), jwks(), jwks()]);
  expect(new Set(sets.map((set) => JSON.stringify(set))).size).toBe(1);
  expect(Object.keys(sets[0].keys[0]).sort()).toEqual(["alg", "e", "kid", "kty", "n", "use"]);
  const { results } = await env.DB.prepare("SELECT sealed FROM oauth_signing_keys").all();
  expect(results.map(({ sealed }) => decodeProtectedHeader(sealed).enc)).toEqual(["A256GCM"]);
});

test("a new key is published 5 minutes before it signs, and the old one until its tokens have expired", async () => {
  const { app, browser } = await approved(OPENID);
  const [old] = await kids();
  advance(1);
  const { data } = (await admin("/keys", { method: "POST" })).body;
  expect(await kids()).toEqual([old, data[1].kid]);
  expect(await kidOf(app, browser)).toBe(old);
  advance(5 * MINUTE);
  expect(await kidOf(app, browser)).toBe(data[1].kid);
  advance(HOUR - 1);
  expect(await kids()).toContain(old);
  advance(1);
  expect(await kids()).toEqual([data[1].kid]);
});

test("a deleted key leaves at once, and another takes over", async () => {
  const { app, browser } = await approved(OPENID);
  const [old] = await kids();
  expect((await admin(`/keys/${old}`, { method: "DELETE" })).status).toBe(204);
  expect([await kidOf(app, browser)]).toEqual(await kids());
  expect(await kids()).not.toContain(old);
});

test("grants, the sub and the signing key all survive a rotation of SESSION_SECRET", async () => {
  const { app, browser, tokens, organization } = await approved(OPENID);
  configureAgents({ SESSION_SECRET: NEW_SECRET, SESSION_SECRET_PREVIOUS: SETTINGS.SESSION_SECRET });
  expect((await admin("/rotation")).body.remaining).toBe(2);
  await resetObject(organization);
  expect((await admin("/sweep", { method: "POST" })).body.remaining).toBe(0);
  await browser.outcome();
  configureAgents({ SESSION_SECRET: NEW_SECRET });
  await resetObject(organization);

  expect(await read(tokens.access_token)).toBe("ok");
  for (const { id_token } of [(await app.refresh(tokens.refresh_token)).body, await app.tokens(browser, OPENID)]) {
    expect(decodeJwt(id_token).sub).toBe(decodeJwt(tokens.id_token).sub);
    expect(decodeProtectedHeader(id_token)).toEqual(decodeProtectedHeader(tokens.id_token));
  }
});

test("a wrong secret gives misconfigured, and neither spends nor erases anything", async () => {
  const { app, tokens, organization } = await approved(OPENID);
  const before = await kids();
  configureAgents({ SESSION_SECRET: NEW_SECRET });
  await resetObject(organization);
  expect(await read(tokens.access_token)).toBe("misconfigured");
  expect(await outcomeOf(app.refresh(tokens.refresh_token))).toBe("server_error");
  await admin("/sweep", { method: "POST" });
  await env.DB.exec("DELETE FROM connections");
  expect((await newBrowser().call("/health/ready")).body.checks.database.message).toContain("SESSION_SECRET");

  configureAgents();
  await resetObject(organization);
  expect((await app.refresh(tokens.refresh_token)).body.id_token).toBeDefined();
  expect(await kids()).toEqual(before);
});
