import { expect, test } from "vitest";
import { DAY, HOUR } from "../../src/time.ts";
import {
  APP_URL,
  advance,
  configure,
  connect,
  newBrowser,
  resetObject,
  rowOf,
  sandbox,
  seen,
} from "../support/edge.ts";

const authorizeUrl = `${APP_URL}/api/auth/qentrah/start`;
const DISCONNECTED = {
  status: "disconnected",
  method: null,
  organizationId: null,
  organizationName: null,
  scopes: [],
  missingScopes: [],
  expiresAt: null,
  organizations: [],
  authorizeUrl,
};
const post = (browser, route, init) => browser.outcome(`/api/auth/qentrah/${route}`, { method: "POST", ...init });

async function colleagues() {
  const tenant = await connect({ users: 2 });
  const colleague = newBrowser();
  await colleague.authorize(tenant.users[1], tenant.organization);
  return { ...tenant, colleague };
}

test.each([[undefined], ["garbage"], ["a.b.c.d.e"], ["%E0%A4%A"]])("the cookie %j is no session", async (cookie) => {
  const browser = newBrowser();
  if (cookie) browser.cookies.set("__Host-qentrah_session", cookie);
  expect(await browser.call("/api/auth/qentrah/session")).toMatchObject({ status: 200, body: DISCONNECTED });
  expect(await browser.call("/api/qentrah/me")).toMatchObject({
    status: 401,
    body: { error: "connection_not_found", action: "authorize", authorizeUrl },
  });
});

test("a session describes its organization, and asks Qentrah only for its name, once", async () => {
  advance(0);
  configure({ QENTRAH_SCOPES: "organization:read,offline_access" });
  const { browser, organization } = await connect();
  const held = {
    status: "connected",
    method: "oauth",
    organizationId: organization,
    organizationName: `Test Realty ${organization.slice(-6)}`,
    scopes: ["organization:read", "offline_access"],
    missingScopes: [],
    expiresAt: new Date(Date.now() + 14 * DAY).toISOString(),
  };
  expect(await seen(organization, "api")).toEqual([]);
  await expect.poll(() => browser.session()).toEqual({ ...held, organizations: [held], authorizeUrl });
  await browser.session();
  expect(await seen(organization, "api")).toHaveLength(1);
});

test.each(["logout", "disconnect"])("a copied cookie is dead after %s, and stays dead", async (route) => {
  const { browser, user, organization } = await connect();
  const copy = browser.copy();
  expect(await copy.outcome()).toBe("ok");

  expect((await browser.fetch(`/api/auth/qentrah/${route}`, { method: "POST" })).status).toBe(204);
  expect(browser.cookies.size).toBe(0);
  expect(await copy.outcome()).toBe("connection_not_found");

  await browser.authorize(user, organization);
  expect([await browser.outcome(), await copy.outcome()]).toEqual(["ok", "connection_not_found"]);
  expect(await copy.session()).toEqual(DISCONNECTED);
  expect(await post(copy, "disconnect")).toBe("connection_not_found");
  expect(await browser.outcome()).toBe("ok");
});

test("a callback replaces the browser's session", async () => {
  const { browser, user, organization } = await connect();
  const before = browser.copy();
  await browser.authorize(user, organization);
  expect([await before.outcome(), await browser.outcome()]).toEqual(["connection_not_found", "ok"]);
});

test("a logout leaves the connection and a colleague alone", async () => {
  const { browser, colleague, organization } = await colleagues();
  await post(browser, "logout");
  expect(await colleague.outcome()).toBe("ok");
  expect(await seen(organization, "revoke")).toEqual([]);
});

test("a disconnect revokes the token and its spare once each, and ends a colleague's session", async () => {
  const { browser, colleague, organization } = await colleagues();
  expect(await Promise.all([post(browser, "disconnect"), post(colleague.copy(), "disconnect")])).toEqual(["ok", "ok"]);
  expect(await colleague.outcome()).toBe("connection_not_found");
  expect(await seen(organization, "revoke")).toMatchObject([{ status: 200 }, { status: 200 }]);
  expect(await sandbox.tokens(organization)).toMatchObject({ replays: 0, liveRefreshTokens: 0 });
  expect(await rowOf(organization)).toMatchObject({ status: "disconnected", user_hash: null });
});

test("a session ends SESSION_HOURS after its own consent, whatever a colleague does", async () => {
  configure({ SESSION_HOURS: "2" });
  const { browser, users, organization } = await connect({ users: 2 });
  advance(HOUR);
  const colleague = newBrowser();
  await colleague.authorize(users[1], organization);
  expect(await browser.outcome()).toBe("ok");
  advance(HOUR);
  expect([await browser.outcome(), await colleague.outcome()]).toEqual(["connection_expired", "ok"]);
  expect(await browser.session()).toMatchObject({ status: "reconnect_required", organizationId: organization });
  expect(await post(browser, "disconnect")).toBe("connection_expired");
});

test("lowering SESSION_HOURS shortens the sessions that exist", async () => {
  const { browser, organization } = await connect();
  configure({ SESSION_HOURS: "1" });
  await resetObject(organization);
  advance(HOUR);
  expect(await browser.outcome()).toBe("connection_expired");
});

test("rights are the overlap of the session's scopes and the connection's", async () => {
  configure({ QENTRAH_SCOPES: "client:read task:read offline_access" });
  const { browser, user, organization } = await connect();
  configure({ QENTRAH_SCOPES: "client:read property:read offline_access" });
  await newBrowser().authorize(user, organization);
  const outcomes = ["clients", "tasks", "properties"].map((path) => browser.outcome(`/api/qentrah/${path}`));
  expect(await Promise.all(outcomes)).toEqual(["ok", "scope_denied", "scope_denied"]);
});

test("a browser holds ten organizations, and the eleventh ends the oldest session", async () => {
  const { browser, user, organizations } = await connect({ organizations: 11, clients: 1 });
  const first = browser.copy();
  for (const organization of organizations.slice(1)) await browser.authorize(user, organization);
  const session = await browser.session();
  expect(session.organizations.map(({ organizationId }) => organizationId)).toEqual(organizations.slice(1).reverse());
  expect(browser.cookies.get("__Host-qentrah_session").length).toBeLessThan(2048);
  expect(await first.outcome()).toBe("connection_not_found");
});

test("disconnect takes a named organization, and only one that the browser holds", async () => {
  const { browser, user, organizations } = await connect({ organizations: 2 });
  const stranger = await connect();
  await browser.authorize(user, organizations[1]);
  const named = (json) => post(browser, "disconnect", { json });
  expect(await named({ organizationId: stranger.organization })).toBe("wrong_organization");
  for (const json of [{ organisationId: organizations[0] }, { organizationId: "" }, { organizationId: null }, []]) {
    expect(await named(json)).toBe("invalid_request");
  }
  expect(await named({ organizationId: organizations[0] })).toBe("ok");
  expect((await browser.session()).organizations).toMatchObject([{ organizationId: organizations[1] }]);
  expect([await browser.outcome(), await stranger.browser.outcome()]).toEqual(["ok", "ok"]);
});

test("when a colleague ends the last organization, another one does not silently take its place", async () => {
  const { browser, user, organizations } = await connect({ organizations: 2 });
  await browser.authorize(user, organizations[1]);
  await post(browser.copy(), "disconnect");
  expect(await browser.outcome()).toBe("connection_not_found");
  expect(await browser.session()).toMatchObject({
    status: "disconnected",
    organizations: [{ organizationId: organizations[0] }],
  });
});

test.each([[null], ["null"], ["https://evil.example"], [`${APP_URL}.evil.example`]])(
  "nothing changes for the Origin %s",
  async (Origin) => {
    const { browser, organization } = await connect();
    for (const path of ["/api/auth/qentrah/logout", "/api/auth/qentrah/disconnect", "/api/qentrah/clients"]) {
      expect(await browser.outcome(path, { method: "POST", json: {}, headers: { Origin } })).toBe("forbidden_origin");
    }
    expect(await seen(organization, "api")).toEqual([]);
    expect(await browser.outcome()).toBe("ok");
  },
);

test.each([
  ["revoked", "connection_revoked", "reconnect_required"],
  ["missing", "connection_not_found", "disconnected"],
])("when Qentrah says %s, the sessions end for good", async (state, code, status) => {
  const { browser, colleague, user, organization } = await colleagues();
  await sandbox.setConnection(organization, state);
  expect([await browser.outcome(), await colleague.outcome()]).toEqual([code, code]);
  expect(await seen(organization, "api")).toHaveLength(1);
  expect((await browser.session()).status).toBe(status);
  await browser.authorize(user, organization);
  expect([await browser.outcome(), await colleague.outcome()]).toEqual(["ok", "connection_not_found"]);
});

test("a paused connection keeps its tokens and resumes by itself", async () => {
  const { browser, organization } = await connect();
  await sandbox.setConnection(organization, "paused");
  expect([await browser.outcome(), (await browser.session()).status]).toEqual(["connection_paused", "paused"]);
  await sandbox.setConnection(organization, "active");
  expect([await browser.outcome(), (await browser.session()).status]).toEqual(["ok", "connected"]);
});
