import { Hono } from "hono";
import { beforeEach, expect, test } from "vitest";
import { bindToAccount, createApp } from "../../src/index.ts";
import { admin, configure, newBrowser, sandbox, seen } from "../support/edge.ts";
import { pasteKey } from "../support/editions.ts";
import { visitorOf } from "../support/host-app.ts";
import { connectedTeam, newTeam, newTenant } from "../support/teams.ts";

const KEY = "/api/auth/qentrah/key";
const NAVIGATE = { headers: { "Sec-Fetch-Mode": "navigate" } };

beforeEach(() => configure({ QENTRAH_CONNECT: "oauth api_key" }));

const textOf = async (answer) => (await (await answer).text()).replaceAll("&amp;", "&");
/** The query with which a browser would submit the form. */
const openForm = async (browser) => /action="[^?]+([^"]+)"/.exec(await textOf(browser.fetch(KEY)))[1];

function accountBrowser(account) {
  const app = new Hono().use(bindToAccount(() => browser.member)).route("/", createApp());
  const browser = Object.assign(visitorOf(app), { member: account });
  return browser;
}

test.each([
  ["another team", () => newTeam().manager, (member) => ({ ...member, teamId: "second" })],
  ["a team that they do not manage", () => newTeam().manager, () => ({ teamId: "second", accountId: "manager" })],
  ["another manager", () => newTeam().manager, (member) => ({ ...member, accountId: "colleague" })],
  ["another account", () => accountBrowser("first"), () => "second"],
  ["no account", () => accountBrowser("first"), () => undefined],
])("a key form that is submitted under %s stores nothing, and works after a switch back", async (_, make, other) => {
  const [browser, { organization }] = [make(), await newTenant()];
  const [query, key, first] = [await openForm(browser), await sandbox.createKey(organization), browser.member];
  browser.member = other(first);
  const refused = await pasteKey(browser, organization, key, { query });
  const page = await textOf(refused);
  expect([refused.status, page]).toEqual([409, expect.stringMatching(/You have switched.*href="">Try again/s)]);
  expect(page).not.toContain(key);
  expect([(await admin(`/connections/${organization}`)).status, await seen(organization, "api")]).toEqual([404, []]);
  expect((await browser.fetch(KEY + query)).status).toBe(409);

  browser.member = first;
  expect((await browser.fetch(KEY + query)).status).toBe(200);
  expect((await pasteKey(browser, organization, key, { query })).status).toBe(303);
  expect(await browser.outcome()).toBe("ok");
});

test("a form that comes again after a refusal is still bound", async () => {
  const { manager } = newTeam();
  const query = await openForm(manager);
  expect(await textOf(pasteKey(manager, "org_x", "no key", { query }))).toContain(`action="${KEY}${query}"`);
});

test("a program may post a key without having fetched the form", async () => {
  const [{ manager, member }, { organization }] = [newTeam(), await newTenant()];
  expect((await pasteKey(manager, organization, await sandbox.createKey(organization))).status).toBe(303);
  expect(await member.outcome()).toBe("ok");
});

test("a key that meets another team's consent is pointed to authorizing only where that is on", async () => {
  const [{ organization }, { manager }] = [await connectedTeam(), newTeam()];
  const key = await sandbox.createKey(organization);
  expect(await textOf(pasteKey(manager, organization, key))).toMatch(/no key can take it over.*\/start\?.*opened_for/);
  configure({ QENTRAH_CONNECT: "api_key" });
  expect(await textOf(pasteKey(manager, organization, key))).toMatch(/no key can take it over(?!.*\/start)/s);
});

test("the form names every permission, takes its organization from a link, and leads back", async () => {
  configure({ QENTRAH_CONNECT: "api_key", QENTRAH_SCOPES: "client:read task:read offline_access" });
  const page = await textOf(newBrowser().fetch(`${KEY}?organization=org_palm&return_to=/crm`));
  const named = [...page.matchAll(/<code dir="ltr">([^<]+)/g)].map(([, scope]) => scope);
  expect(named).toEqual(["organization:read", "client:read", "task:read"]);
  expect(page).toMatch(/value="org_palm".*href="[^"]+\/crm"><span>Back to/s);
});

test.each([
  ["/api/auth/qentrah/sesion", 404, "Page not found", "/"],
  ["/api/auth/qentrah/logout", 405, "This page cannot be shown", "/"],
  ["/api/auth/qentrah/start?return_to=/crm", 403, "This takes a manager of your team", "/crm"],
])("a browser at %s gets a page that leads back to the app", async (path, status, title, back) => {
  const answer = await newTeam().member.fetch(path, NAVIGATE);
  const [, heading, href] = /<h1>(.*)<\/h1>.*href="([^"]+)"><span>Back to/s.exec(await answer.text());
  expect([answer.status, heading, new URL(href, "https://app.invalid").pathname]).toEqual([status, title, back]);
});
