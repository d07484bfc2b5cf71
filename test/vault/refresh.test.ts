import { describe, expect, test } from "vitest";
import { HOUR, SECOND } from "../../src/time.ts";
import { admin, advance, configure, connect, newBrowser, sandbox, seen, whenHeld } from "../support/edge.ts";

/* With a delete scope, as in these tests, an access token lives 300 seconds. */
const INTO_LAST_FIFTH = 241 * SECOND;

const refreshes = async (organization) => (await seen(organization, "refresh")).length;
const refreshFault = (organization, fault) => sandbox.addFault({ organization, endpoint: "refresh", ...fault });
const refreshState = async (organization) => (await admin(`/connections/${organization}`)).body.refresh;
const lastBearer = async (organization) => (await seen(organization, "api")).at(-1).headers.authorization;

async function expectNoReplay(organization) {
  expect(await sandbox.tokens(organization)).toMatchObject({ replays: 0, liveRefreshTokens: 1 });
}

test("200 simultaneous reads on a refused token make one refresh and 200 successes", async () => {
  const { browser, organization } = await connect();
  await sandbox.expireAccessTokens(organization);
  await refreshFault(organization, { delayMs: 200 });
  const outcomes = await Promise.all(Array.from({ length: 200 }, () => browser.outcome()));
  expect(outcomes).toEqual(Array(200).fill("ok"));
  expect(await refreshes(organization)).toBe(1);
  await expectNoReplay(organization);
});

test("a 300-second token is refreshed only in its last fifth, and no read waits for it", async () => {
  advance(0);
  const { browser, organization } = await connect();
  for (let read = 0; read < 10; read++) {
    advance(23.9 * SECOND);
    expect(await browser.outcome()).toBe("ok");
  }
  expect(await refreshes(organization)).toBe(0);
  const old = await lastBearer(organization);

  await refreshFault(organization, { hold: "before" });
  advance(SECOND);
  expect(await browser.outcome()).toBe("ok");
  await whenHeld(organization);
  advance(10 * SECOND);
  expect([await browser.outcome(), await lastBearer(organization)]).toEqual(["ok", old]);

  await sandbox.release(organization);
  await expect.poll(() => refreshState(organization)).toMatchObject({ inDoubt: false });
  advance(5 * SECOND);
  // The first read goes ahead with the token that the isolate has, which is still valid.
  expect([await browser.outcome(), await browser.outcome()]).toEqual(["ok", "ok"]);
  expect(await lastBearer(organization)).not.toBe(old);
  expect(await refreshes(organization)).toBe(1);
});

describe.each([
  ["429", { status: 429, body: { message: "Too many requests." } }],
  ["523", { status: 523 }],
  ["503", { status: 503, body: { error: "invalid_grant" } }],
  ["an HTML 403", { status: 403, body: "<h1>invalid_grant</h1>", headers: { "Content-Type": "text/html" } }],
  ["a redirect", { status: 307, headers: { Location: "/oauth/token" } }],
  ["invalid_client", { status: 401, body: { error: "invalid_client" }, headers: { "WWW-Authenticate": "Basic" } }],
  ["invalid_request", { status: 400, body: { error: "invalid_request" } }],
])("when the token endpoint answers %s", (_, answer) => {
  test("the old token serves, the vault backs off, and it recovers by itself", async () => {
    const { browser, user, organization, organizations } = await connect({ organizations: 2 });
    await newBrowser().authorize(user, organizations[1]);
    await refreshFault(organization, { answer, times: 2 });
    advance(INTO_LAST_FIFTH);
    expect(await browser.outcome()).toBe("ok");
    await expect.poll(() => refreshState(organization)).toMatchObject({ failures: 1, inDoubt: false });
    expect(await browser.outcome()).toBe("ok");

    advance(60 * SECOND);
    const refused = await browser.call("/api/qentrah/me");
    expect([refused.status, refused.body.error, refused.headers.get("Retry-After")]).toEqual([503, "unavailable", "2"]);
    expect([await browser.outcome(), await refreshes(organization)]).toEqual(["unavailable", 2]);

    advance(2 * SECOND);
    expect(await browser.outcome()).toBe("ok");
    await expectNoReplay(organization);
  });
});

test("the back-off doubles from a second to a minute, with jitter", async () => {
  const { browser, organization } = await connect();
  await refreshFault(organization, { answer: { status: 503 }, times: Infinity });
  advance(HOUR);
  const shares = [];
  for (const seconds of [1, 2, 4, 8, 16, 32, 60, 60]) {
    await browser.outcome();
    const wait = Date.parse((await refreshState(organization)).retryAt) - Date.now();
    shares.push(wait / (seconds * SECOND));
    advance(wait);
  }
  expect(shares.filter((share) => share < 0.75 || share > 1)).toEqual([]);
  expect(new Set(shares).size).toBeGreaterThan(2);
});

test.each(["Retry-After", "X-Retry-After"])("%s is honoured", async (name) => {
  const { browser, organization } = await connect();
  await refreshFault(organization, { answer: { status: 429, headers: { [name]: "90" } } });
  advance(HOUR);
  expect((await browser.call("/api/qentrah/me")).headers.get("Retry-After")).toBe("90");
  advance(89 * SECOND);
  expect(await browser.outcome()).toBe("unavailable");
  advance(SECOND);
  expect(await browser.outcome()).toBe("ok");
});

test("a suspended app is named, and its connections return with it", async () => {
  const { clientId } = await sandbox.createApp();
  configure({ QENTRAH_CLIENT_ID: clientId });
  const { browser } = await connect();
  await sandbox.setApp(clientId, { status: "suspended" });
  advance(HOUR);
  expect(await browser.outcome()).toBe("app_not_approved");
  await sandbox.setApp(clientId, { status: "approved" });
  advance(SECOND);
  expect(await browser.outcome()).toBe("ok");
});

test.each([
  [{ omit: ["expires_in"] }],
  [{ patch: { expires_in: "300" } }],
  [{ patch: { expires_in: "soon" } }],
  [{ patch: { expires_in: null } }],
  [{ patch: { expires_in: -5 } }],
  [{ patch: { scope: ["organization:read", "offline_access"] } }],
  [{ patch: { scope: 7, id_token: "junk" } }],
  [{ omit: ["token_type", "scope"] }],
])("the tokens of a 200 with %j are kept and used", async (flaw) => {
  const { browser, organization } = await connect();
  await refreshFault(organization, flaw);
  await sandbox.expireAccessTokens(organization);
  expect(await browser.outcome()).toBe("ok");
  advance(200 * SECOND);
  expect([await browser.outcome(), await refreshes(organization)]).toEqual(["ok", 1]);
  advance(100 * SECOND);
  expect([await browser.outcome(), await refreshes(organization)]).toEqual(["ok", 2]);
  await expectNoReplay(organization);
});

test("with no refresh_token in the answer, the old one is kept", async () => {
  const { browser, organization } = await connect();
  await browser.outcome();
  const access_token = (await lastBearer(organization)).slice("Bearer ".length);
  await refreshFault(organization, { answer: { status: 200, body: { access_token, expires_in: 300 } } });
  for (const count of [1, 2]) {
    advance(HOUR);
    expect([await browser.outcome(), await refreshes(organization)]).toEqual(["ok", count]);
  }
  await expectNoReplay(organization);
});

test("a refresh token that comes with no access token is kept", async () => {
  const { browser, organization } = await connect();
  await refreshFault(organization, { omit: ["access_token"] });
  advance(HOUR);
  expect(await browser.outcome()).toBe("unavailable");
  advance(SECOND);
  expect(await browser.outcome()).toBe("ok");
  await expectNoReplay(organization);
});

test.each(["invalid_grant", "invalid_token", "invalid_scope"])("%s asks for a reconnect, once", async (error) => {
  const { browser, user, organization } = await connect();
  await refreshFault(organization, { answer: { status: 400, body: { error } } });
  advance(HOUR);
  expect([await browser.outcome(), await browser.outcome()]).toEqual(["connection_expired", "connection_expired"]);
  expect([(await browser.session()).status, await refreshes(organization)]).toEqual(["reconnect_required", 1]);
  await newBrowser().authorize(user, organization);
  expect(await browser.outcome()).toBe("ok");
});

test("without offline_access the connection lasts as long as its access token", async () => {
  configure({ QENTRAH_SCOPES: "organization:read" });
  const { browser, organization } = await connect();
  advance(HOUR - 10 * SECOND);
  expect(await browser.outcome()).toBe("ok");
  advance(10 * SECOND);
  expect([await browser.outcome(), await refreshes(organization)]).toEqual(["connection_expired", 0]);
});

test("when Qentrah refuses every token, there is one refresh in 30 seconds", async () => {
  advance(0);
  const { browser, organization } = await connect();
  await sandbox.addFault({
    organization,
    endpoint: "api",
    answer: { status: 401, body: { error: "token invalid" } },
    times: Infinity,
  });
  const storm = async () => new Set(await Promise.all(Array.from({ length: 20 }, () => browser.outcome())));
  for (const [wait, count] of [
    [0, 1],
    [29 * SECOND, 1],
    [SECOND, 2],
  ]) {
    advance(wait);
    expect([await storm(), await refreshes(organization)]).toEqual([new Set(["upstream_error"]), count]);
  }
  await sandbox.clearFaults(organization);
  expect(await browser.outcome()).toBe("ok");
});

test("a refresh that helped does not hold up the next", async () => {
  const { browser, organization } = await connect();
  for (const count of [1, 2, 3]) {
    await sandbox.expireAccessTokens(organization);
    expect([await browser.outcome(), await refreshes(organization)]).toEqual(["ok", count]);
  }
});
