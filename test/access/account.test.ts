import { Hono } from "hono";
import { expect, test } from "vitest";
import { bindToAccount, createApp, requireOrganization } from "../../src/index.ts";
import { connectTenant } from "../support/browser.ts";
import { APP_URL, configure, connect, newBrowser, sandbox } from "../support/edge.ts";
import { connectByKey } from "../support/editions.ts";
import { visitorOf } from "../support/host-app.ts";

/** One browser at a partner's app. `signIn` changes the account that the app sees in it. */
function sharedBrowser(account) {
  const app = new Hono()
    .use(bindToAccount(async () => account))
    .route("/", createApp())
    .get("/report", requireOrganization(), (c) => c.json(c.var.qentrah.organizationId))
    .onError((error, c) => c.json({ error: error.message }, 500));
  const signIn = (next) => {
    account = next;
  };
  return { browser: visitorOf(app), signIn };
}

const outcomesOf = async (browser) => [
  await browser.outcome("/api/qentrah/clients"),
  await browser.outcome("/report"),
  (await browser.session()).status,
];
const [SIGNED_IN, NOBODY] = [
  ["ok", "ok", "connected"],
  ["connection_not_found", "connection_not_found", "disconnected"],
];

test.each([
  ["a consent", (browser) => connectTenant(browser)],
  ["a key", (browser) => connectByKey(browser, sandbox)],
])("a session made by %s counts under its own account alone", async (_, connectIn) => {
  configure({ QENTRAH_CONNECT: "oauth api_key" });
  const { browser, signIn } = sharedBrowser("amal");
  await connectIn(browser);
  expect(await outcomesOf(browser)).toEqual(SIGNED_IN);
  for (const other of ["badr", 0, undefined, null, ""]) {
    signIn(other);
    expect(await outcomesOf(browser), String(other)).toEqual(NOBODY);
    expect(await browser.outcome("/api/auth/qentrah/disconnect", { method: "POST" })).toBe("connection_not_found");
  }
  expect(await Object.assign(newBrowser(), { cookies: browser.cookies }).outcome()).toBe("connection_not_found");
  signIn("amal");
  expect(await outcomesOf(browser)).toEqual(SIGNED_IN);
});

test("two people who share a browser each keep their own organization", async () => {
  const { browser, signIn } = sharedBrowser(1);
  const first = await connectTenant(browser);
  signIn(2);
  const second = await connectTenant(browser);
  const held = async () => (await browser.session()).organizations.map(({ organizationId }) => organizationId);
  expect(await held()).toEqual([second.organization]);
  expect(await browser.outcome(`/api/qentrah/organizations/${first.organization}/me`)).toBe("wrong_organization");
  await browser.call("/api/auth/qentrah/disconnect", { method: "POST" });
  signIn("1");
  expect(await held()).toEqual([first.organization]);
});

test("a session from before the middleware counts as none, signed in or out", async () => {
  const { browser, signIn } = sharedBrowser(undefined);
  browser.cookies = (await connect()).browser.cookies;
  expect(await outcomesOf(browser)).toEqual(NOBODY);
  signIn("badr");
  expect(await outcomesOf(browser)).toEqual(NOBODY);
});

test("a session that was made while signed out does not pass to whoever signs in", async () => {
  const { browser, signIn } = sharedBrowser(undefined);
  await connectTenant(browser);
  expect(await outcomesOf(browser)).toEqual(SIGNED_IN);
  signIn("badr");
  expect(await outcomesOf(browser)).toEqual(NOBODY);
});

test("a logout ends the session also after the app has signed its account out", async () => {
  const { browser, signIn } = sharedBrowser("amal");
  await connectTenant(browser);
  const copy = browser.copy();
  signIn(undefined);
  await browser.call("/api/auth/qentrah/logout", { method: "POST" });
  signIn("amal");
  expect([await outcomesOf(browser), await outcomesOf(copy)]).toEqual([NOBODY, NOBODY]);
});

test("a sign-in finishes for the account that began it, even if the app's cookie misses the callback", async () => {
  const { browser, signIn } = sharedBrowser("amal");
  const { users, organizations } = await sandbox.createTenant();
  const callback = await sandbox.consent(await browser.start(), { user: users[0], organization: organizations[0] });
  signIn("badr");
  expect(await browser.finish(callback)).toBe(`${APP_URL}/?qentrah_error=invalid_state`);
  signIn(undefined);
  expect([await browser.finish(callback), await outcomesOf(browser)]).toEqual([`${APP_URL}/`, NOBODY]);
  signIn("amal");
  expect(await outcomesOf(browser)).toEqual(SIGNED_IN);
});

test("an account that is an object is refused, since all objects would be one account", async () => {
  expect(await sharedBrowser({ id: 1 }).browser.outcome()).toContain("must give a string, a number or nothing");
});
