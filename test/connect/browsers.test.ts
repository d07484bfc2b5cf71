import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { nearestReturnTo, withOutcome } from "../../src/connect/return-to.ts";
import { MINUTE } from "../../src/time.ts";
import { APP_URL, advance, configure, newBrowser, rowOf, sandbox, seen } from "../support/edge.ts";

const START = "/api/auth/qentrah/start";
const BACK = `${APP_URL}/back?tab=1`;
const NAVIGATION = { headers: { "Sec-Fetch-Mode": "navigate", Accept: "text/html" } };
const locationOf = async (response) => (await response).headers.get("Location");

async function started() {
  const { users, organizations } = await sandbox.createTenant({ organizations: 2, clients: 0 });
  const browser = newBrowser();
  const authorizeUrl = await browser.start(BACK);
  const allow = (organization = organizations[0], decision = "allow") =>
    sandbox.consent(authorizeUrl, { user: users[0], organization, decision });
  return { browser, allow, authorizeUrl, organization: organizations[0], other: organizations[1] };
}

describe("coming to the callback again", () => {
  test("a reload lands where the first visit did, and asks Qentrah nothing", async () => {
    const { browser, allow, organization } = await started();
    const url = await allow();
    expect([await browser.finish(url), await browser.finish(url)]).toEqual([BACK, BACK]);
    expect(await seen(organization, "exchange")).toHaveLength(1);
    expect(await browser.outcome()).toBe("ok");
  });

  test("Back and Allow again connects what was chosen the second time, and either callback can be reloaded", async () => {
    const { browser, allow, other } = await started();
    const first = await allow();
    await browser.finish(first);
    const second = await allow(other);
    for (const url of [second, first, second]) expect(await browser.finish(url)).toBe(BACK);
    expect((await browser.session()).organizationId).toBe(other);
  });

  test("a finished sign-in takes no code of another person", async () => {
    const { browser, allow, authorizeUrl, organization } = await started();
    await browser.finish(await allow());
    const { users, organizations } = await sandbox.createTenant({ clients: 0 });
    const planted = await sandbox.consent(authorizeUrl, { user: users[0], organization: organizations[0] });
    expect(await browser.finish(planted)).toContain("qentrah_error=invalid_state");
    expect([(await browser.session()).organizationId, await rowOf(organizations[0])]).toEqual([organization, null]);
  });

  test("Deny, Back and Allow connects", async () => {
    const { browser, allow, organization } = await started();
    expect(await browser.finish(await allow(organization, "deny"))).toContain("access_denied");
    expect(await browser.finish(await allow())).toBe(BACK);
  });

  test("a used code neither makes a session nor revives one", async () => {
    const { browser, allow } = await started();
    const url = await allow();
    await browser.finish(url);
    const [whole, withoutSession] = [browser.copy(), browser.copy()];
    withoutSession.cookies.delete("__Host-qentrah_session");
    await browser.fetch("/api/auth/qentrah/logout", { method: "POST" });
    for (const each of [browser, whole, withoutSession]) {
      await each.finish(url);
      expect(await each.outcome()).toBe("connection_not_found");
    }
  });

  test("finished sign-ins make way before one that is under way", async () => {
    const { browser, allow } = await started();
    const { users, organizations } = await sandbox.createTenant({ clients: 0 });
    for (let time = 0; time < 6; time++) await browser.authorize(users[0], organizations[0]);
    expect(await browser.finish(await allow())).toBe(BACK);
  });
});

test.each([
  [{ method: "HEAD" }, 200],
  [{ headers: { "Sec-Purpose": "prefetch" } }, 403],
  [{ headers: { "Sec-Purpose": "prefetch;prerender" } }, 403],
  [{ headers: { Purpose: "prefetch" } }, 403],
  [{ headers: { "X-Moz": "prefetch" } }, 403],
])("%j stores and spends nothing, and the real visit still works", async (init, status) => {
  const { browser, allow, organization } = await started();
  const url = await allow();
  for (const address of [START, START, START, START, START, url]) {
    const response = await browser.fetch(address, init);
    expect([response.status, response.headers.getSetCookie(), response.headers.get("Cache-Control")]).toEqual([
      status,
      [],
      "no-store",
    ]);
  }
  expect(await rowOf(organization)).toBeNull();
  expect(await browser.finish(url)).toBe(BACK);
});

test("a consent may take 29 minutes", async () => {
  const { browser, allow } = await started();
  advance(29 * MINUTE);
  expect(await browser.finish(await allow())).toBe(BACK);
});

test.each([
  ["https://www.partner.example", NAVIGATION],
  ["https://edge.example.workers.dev", NAVIGATION],
  ["http://localhost:8787", { headers: { Accept: "text/html,application/xhtml+xml" } }],
])("a navigation to %s moves to the configured host, once", async (origin, init) => {
  const elsewhere = newBrowser(origin);
  const moved = new URL(await locationOf(elsewhere.fetch(`${START}?return_to=${origin}/deals?x=1`, init)));
  expect([moved.origin + moved.pathname, moved.searchParams.get("return_to"), elsewhere.cookies.size]).toEqual([
    APP_URL + START,
    `${APP_URL}/deals?x=1`,
    0,
  ]);
  // A proxy shows the Worker the other host again.
  expect(await locationOf(elsewhere.fetch(moved.pathname + moved.search, init))).toContain("/oauth/authorize?");
});

test.each([
  ["/clients?q=a\\b", "/clients?q=a\\b"],
  [`${APP_URL}//clients#a\\b`, "/clients#a\\b"],
  [`/clients?q=1#${"x".repeat(3000)}`, "/clients?q=1"],
  [`/clients?q=${"x".repeat(3000)}`, "/clients"],
  [`/${"x".repeat(3000)}`, "/"],
  ["https://name:word@partner.example/clients", "/clients"],
  ["clients", "/clients"],
  ["https://evil.example/clients", "/"],
  ["/\\evil.example", "/"],
  ["blob:https://partner.example/id", "/"],
  ["javascript:alert(1)", "/"],
])("a navigation with return_to %# signs in, and comes back as near as is safe", async (returnTo, landing) => {
  const { users, organizations } = await sandbox.createTenant({ clients: 0 });
  const browser = newBrowser();
  const url = await locationOf(browser.fetch(`${START}?return_to=${encodeURIComponent(returnTo)}`, NAVIGATION));
  const callback = await sandbox.consent(url, { user: users[0], organization: organizations[0] });
  expect(await browser.finish(callback)).toBe(APP_URL + landing);
});

test("however it is spelled, the nearest address is on our origin", async () => {
  const pieces = "/ // \\ . .. @ : ? # %2f \t \n https: blob: evil.example".split(" ");
  const alias = "https://alias.example";
  const staysHome = (parts) => {
    const nearest = nearestReturnTo({ appUrl: APP_URL, origins: [APP_URL] }, parts.join(""), alias);
    const { origin, pathname } = new URL(withOutcome(nearest, null), "https://evil.example");
    expect([origin, pathname.startsWith("//")]).toEqual([APP_URL, false]);
  };
  await fc.assert(fc.property(fc.array(fc.constantFrom(...pieces, APP_URL, alias), { maxLength: 8 }), staysHome), {
    seed: 7,
    numRuns: 3000,
  });
});

test.each([
  ["a bad setting", { SESSION_HOURS: "many" }, START, 500, "SESSION_HOURS"],
  ["an address past the limit", {}, `${START}?return_to=/${"x".repeat(9000)}`, 413, "8 KiB"],
  ["the rate limit", { RATE_LIMITER: { limit: async () => ({ success: false }) } }, START, 429, "too many"],
  ["a form that is off", {}, "/api/auth/qentrah/key", 404, "QENTRAH_CONNECT"],
])("a navigation that meets %s ends on a page", async (_, settings, path, status, words) => {
  configure(settings);
  const response = await newBrowser().fetch(path, {
    headers: { ...NAVIGATION.headers, "CF-Connecting-IP": "192.0.2.1" },
  });
  expect([response.status, response.headers.get("Content-Type")]).toEqual([
    status,
    expect.stringContaining("text/html"),
  ]);
  expect(await response.text()).toContain(words);
});
