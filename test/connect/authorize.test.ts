import { env } from "cloudflare:workers";
import { describe, expect, test } from "vitest";
import { CONFIDENTIAL_APP } from "../../sandbox/apps.ts";
import { DAY, MINUTE } from "../../src/time.ts";
import { APP_URL, advance, configure, connect, newBrowser, rowOf, sandbox, seen } from "../support/edge.ts";

const BASE = env.QENTRAH_WORKSPACE_API_URL;

/** A browser that is about to open the callback. */
async function consented(decision, browser = newBrowser()) {
  const { users, organizations } = await sandbox.createTenant();
  const [[user], [organization]] = [users, organizations];
  const url = new URL(await sandbox.consent(await browser.start("/back?tab=1#top"), { user, organization, decision }));
  return { browser, organization, url };
}

test("start asks for consent, with S256 PKCE and the resource", async () => {
  const url = new URL(await newBrowser().start());
  expect(url.origin + url.pathname).toBe(`${BASE}/oauth/authorize`);
  expect(Object.fromEntries(url.searchParams)).toEqual({
    response_type: "code",
    client_id: env.QENTRAH_CLIENT_ID,
    redirect_uri: `${APP_URL}/api/auth/qentrah/callback`,
    scope: env.QENTRAH_SCOPES,
    resource: `${BASE}/api/v1/partner`,
    state: expect.stringMatching(/^[\w-]{43}$/),
    code_challenge: expect.stringMatching(/^[\w-]{43}$/),
    code_challenge_method: "S256",
    prompt: "consent",
  });
});

test("public URLs come from the settings, not from the request's host", async () => {
  const url = new URL(await newBrowser("https://elsewhere.example").start());
  expect(url.searchParams.get("redirect_uri")).toBe(`${APP_URL}/api/auth/qentrah/callback`);
});

test("a consent connects the organization and returns to where the person was", async () => {
  const { browser, organization, url } = await consented();
  expect(await browser.finish(url)).toBe(`${APP_URL}/back?tab=1#top`);
  expect([...browser.cookies.keys()]).toEqual([expect.stringContaining("_pending_"), "__Host-qentrah_session"]);
  expect((await browser.call("/api/qentrah/me")).body.organizationId).toBe(organization);
  expect(await rowOf(organization)).toMatchObject({ status: "connected" });
});

test.each([
  ["public", { QENTRAH_CLIENT_SECRET: " \n" }, null],
  [
    "confidential",
    { QENTRAH_CLIENT_ID: CONFIDENTIAL_APP.clientId, QENTRAH_CLIENT_SECRET: CONFIDENTIAL_APP.clientSecret },
    CONFIDENTIAL_APP.clientSecret,
  ],
])("a %s client sends the resource on both grants, and a secret only if it has one", async (_, settings, secret) => {
  configure(settings);
  const { browser, organization } = await connect();
  await sandbox.expireAccessTokens(organization);
  expect(await browser.outcome()).toBe("ok");
  const grants = [...(await seen(organization, "exchange")), ...(await seen(organization, "refresh"))];
  const sent = grants.map(({ body }) =>
    ["resource", "client_secret"].map((name) => new URLSearchParams(body).get(name)),
  );
  expect(sent).toEqual(Array(2).fill([`${BASE}/api/v1/partner`, secret]));
});

test.each([
  [APP_URL, /^__Host-qentrah_\w+[\w-]*=[\w.-]+; Max-Age=\d+; Path=\/; HttpOnly; Secure; SameSite=Lax$/],
  ["http://localhost:8787", /^qentrah_\w+[\w-]*=[\w.-]+; Max-Age=\d+; Path=\/; HttpOnly; SameSite=Lax$/],
])("cookies on %s have the right attributes", async (origin, shape) => {
  configure({ PARTNER_APP_URL: origin });
  await sandbox.addRedirectUri(`${origin}/api/auth/qentrah/callback`);
  const { browser, url } = await consented("allow", newBrowser(origin));
  const [session] = (await browser.fetch(url)).headers.getSetCookie().filter((line) => line.includes("session"));
  const [pending] = (await browser.fetch("/api/auth/qentrah/start")).headers.getSetCookie();
  expect(session).toMatch(shape);
  expect(pending).toMatch(shape);
  expect(pending).toContain("Max-Age=1800;");
});

test.each([[[0, 1]], [[1, 0]]])("two tabs finish in the order %j", async (order) => {
  const { users, organizations } = await sandbox.createTenant({ organizations: 2 });
  const browser = newBrowser();
  const starts = await Promise.all([browser.start("/tab0"), browser.start("/tab1")]);
  for (const tab of order) {
    const url = await sandbox.consent(starts[tab], { user: users[0], organization: organizations[tab] });
    expect(await browser.finish(url)).toBe(`${APP_URL}/tab${tab}`);
  }
  const held = (await browser.session()).organizations.map(({ organizationId }) => organizationId);
  expect(held).toEqual(order.toReversed().map((tab) => organizations[tab]));
});

describe("a callback that fails gives its code and stores nothing", () => {
  const back = (code) => `${APP_URL}/back?tab=1&qentrah_error=${code}#top`;
  const home = `${APP_URL}/?qentrah_error=invalid_state`;
  const exchange =
    (fault) =>
    ({ organization }) =>
      sandbox.addFault({ organization, endpoint: "exchange", ...fault });
  const set =
    (name, value) =>
    ({ url }) =>
      url.searchParams.set(name, value);

  test.each([
    ["a denial", () => {}, back("access_denied"), "deny"],
    ["a foreign state", set("state", "x".repeat(43)), home],
    ["a missing state", ({ url }) => url.searchParams.delete("state"), home],
    ["another browser", ({ browser }) => browser.cookies.clear(), home],
    ["a start over thirty minutes old", () => advance(30 * MINUTE), home],
    ["a wrong iss", set("iss", "https://other.example/api/auth"), back("invalid_state")],
    ["an empty iss", set("iss", ""), back("invalid_state")],
    ["an iss other than QENTRAH_ISSUER", () => configure({ QENTRAH_ISSUER: BASE }), back("invalid_state")],
    ["no code", ({ url }) => url.searchParams.delete("code"), back("invalid_request")],
    ["a wrong code", set("code", "made-up"), back("exchange_failed")],
    ["a refused scope", set("error", "invalid_scope"), back("invalid_scope")],
    ["an error that is markup", set("error", "<script>"), back("upstream_error")],
    ["no organization", exchange({ omit: ["organization_id"] }), back("missing_organization")],
    ["an organization that is a path", exchange({ patch: { organization_id: "../x" } }), back("missing_organization")],
    ["no access token", exchange({ omit: ["access_token"] }), back("exchange_failed")],
    ["a dropped answer", exchange({ drop: "after" }), back("exchange_failed")],
    ["a bad setting", () => configure({ SESSION_HOURS: "many" }), "/?qentrah_error=misconfigured"],
  ])("%s", async (_, spoil, landing, decision) => {
    const attempt = await consented(decision);
    await spoil(attempt);
    expect(await attempt.browser.finish(attempt.url)).toBe(landing);
    expect(attempt.browser.cookieHeader).not.toContain("session");
    expect(await rowOf(attempt.organization)).toBeNull();
  });

  test("a repeated callback, in another browser or with a copy of the earlier cookies", async () => {
    const { browser, organization, url } = await consented();
    const copy = browser.copy();
    await browser.finish(url);
    const row = await rowOf(organization);
    expect(await browser.finish(url)).toBe(`${APP_URL}/back?tab=1#top`);
    expect(await newBrowser().finish(url)).toBe(home);
    expect(await copy.finish(url)).toBe(back("exchange_failed"));
    expect(await rowOf(organization)).toEqual(row);
    expect([await browser.outcome(), await copy.outcome()]).toEqual(["ok", "connection_not_found"]);
  });
});

test.each([[null], [BASE]])("a callback whose iss is %s is accepted", async (issuer) => {
  const { browser, url } = await consented();
  if (issuer) url.searchParams.set("iss", issuer);
  else url.searchParams.delete("iss");
  expect(await browser.finish(url)).not.toContain("qentrah_error");
});

test.each([
  ["/", 5, 3000],
  [`/${"long".repeat(500)}`, 2, 8400],
])("fifty abandoned starts do not swell the cookies (%#)", async (returnTo, count, bytes) => {
  const browser = newBrowser();
  const starts = [];
  for (let start = 0; start < 50; start++) starts.push(await browser.start(returnTo));
  expect(browser.cookies.size).toBe(count);
  expect(browser.cookieHeader.length).toBeLessThan(bytes);
  const { users, organizations } = await sandbox.createTenant();
  const url = await sandbox.consent(starts.at(-count), { user: users[0], organization: organizations[0] });
  expect(await browser.finish(url)).toBe(APP_URL + returnTo);
});

test("after the 14 days, the same returning user can reconnect", async () => {
  const { browser, user, organization } = await connect();
  await sandbox.setConnection(organization, "expired");
  expect(await browser.outcome()).toBe("connection_expired");
  expect((await browser.session()).status).toBe("reconnect_required");
  advance(14 * DAY);
  expect(await browser.outcome()).toBe("connection_expired");

  await browser.authorize(user, organization);
  expect(await browser.outcome()).toBe("ok");
});
