import { beforeEach, expect, test } from "vitest";
import { advance, configure, connect, newBrowser, objectOf, sandbox, seen, whenHeld } from "../support/edge.ts";

const CLIENTS = "/api/qentrah/clients";
const calls = async (organization) => (await seen(organization, "api")).length;
const names = async (browser, query = "") => (await browser.call(CLIENTS + query)).body.data.map(({ name }) => name);

beforeEach(() => {
  advance(0);
  configure({ READ_CACHE_SECONDS: "30" });
});

test("it is off by default", async () => {
  configure();
  const { browser, organization } = await connect();
  for (const query of ["", "", "?search=a", "?search=a"]) await browser.call(CLIENTS + query);
  expect(await calls(organization)).toBe(4);
});

test("a read is reused for READ_CACHE_SECONDS and no longer", async () => {
  const { browser, organization } = await connect({ clients: 0 });
  expect(await Promise.all([names(browser), names(browser), names(browser)])).toEqual([[], [], []]);
  await sandbox.addRecord(organization, "clients", { name: "New" });
  advance(29_999);
  // The first list came back short, and so took two calls.
  expect([await names(browser), await calls(organization)]).toEqual([[], 2]);
  advance(1);
  expect(await names(browser)).toEqual(["New"]);
});

test("searches share one list", async () => {
  const { browser, organization } = await connect({ clients: 0 });
  for (const name of ["Amal", "Badr"]) await sandbox.addRecord(organization, "clients", { name, status: "active" });
  const found = [
    await names(browser, "?search=amal"),
    await names(browser, "?search=badr"),
    await names(browser, "?status=active"),
  ];
  expect([found, await calls(organization)]).toEqual([[["Amal"], ["Badr"], ["Amal", "Badr"]], 1]);
  expect(await names(browser, "?limit=500")).toEqual(["Amal", "Badr"]);
});

test("it never crosses organizations", async () => {
  const { browser, user, organizations } = await connect({ organizations: 2, clients: 0 });
  await browser.authorize(user, organizations[1]);
  for (const name of organizations) await sandbox.addRecord(name, "clients", { name });
  for (const query of ["", "?search=org", "", "?search=org"]) {
    for (const id of organizations) {
      expect((await browser.call(`/api/qentrah/organizations/${id}/clients${query}`)).body.data).toMatchObject([
        { name: id },
      ]);
    }
  }
});

test("the caller and its scopes are checked before it", async () => {
  configure({ READ_CACHE_SECONDS: "30", QENTRAH_SCOPES: "organization:read offline_access" });
  const { browser: narrow, user, organization } = await connect();
  configure({ READ_CACHE_SECONDS: "30" });
  const wide = newBrowser();
  await wide.authorize(user, organization);
  for (const query of ["", "?search=a"]) {
    expect([await wide.outcome(CLIENTS + query), await narrow.outcome(CLIENTS + query)]).toEqual([
      "ok",
      "scope_denied",
    ]);
  }
  await objectOf(organization).endSessions();
  advance(5000);
  expect(await wide.outcome(CLIENTS)).toBe("connection_not_found");
});

test("it holds no errors", async () => {
  const { browser, organization } = await connect();
  const [{ id }] = (await browser.call(CLIENTS)).body.data;
  await sandbox.addFault({ organization, endpoint: "api", answer: { status: 500 } });
  await sandbox.addFault({ organization, endpoint: "api", patch: { data: null } });
  const read = () => browser.outcome(`${CLIENTS}/${id}`);
  expect([await read(), await read(), await read()]).toEqual(["upstream_error", "not_found", "ok"]);
});

test("a write clears it, even of a read that was under way", async () => {
  const { browser, organization } = await connect({ clients: 0 });
  await names(browser, "?search=new");
  await sandbox.addFault({ organization, endpoint: "api", hold: "after" });
  const slow = names(browser, "?limit=500");
  await whenHeld(organization);
  await browser.call(CLIENTS, { method: "POST", json: { name: "New" } });
  await sandbox.release(organization);
  expect([await slow, await names(browser, "?limit=500"), await names(browser, "?search=new")]).toEqual([
    [],
    ["New"],
    ["New"],
  ]);
});

test("a read that was sent ahead is not kept if a write lands while it waits for another caller's load", async () => {
  const { browser, user, organization } = await connect({ clients: 0 });
  const colleague = newBrowser();
  await colleague.authorize(user, organization);
  await colleague.outcome("/api/qentrah/me");
  advance(6000);
  await sandbox.addFault({ organization, endpoint: "api", hold: "after" });
  const loading = names(browser, "?offset=0");
  await whenHeld(organization);
  const waiting = names(colleague, "?offset=0");
  await expect.poll(() => calls(organization)).toBe(3);
  // This ends only once the colleague's lease is renewed, and so once the read is waiting.
  await colleague.outcome("/api/qentrah/me");
  await browser.call(CLIENTS, { method: "POST", json: { name: "New" } });
  await sandbox.release(organization);
  await Promise.all([loading, waiting]);
  expect(await names(browser, "?offset=0")).toEqual(["New"]);
});

test("nothing read under one authorization is served under the next, even if another isolate made it", async () => {
  const { browser, organization } = await connect({ clients: 0 });
  await names(browser);
  const { accessToken } = (await objectOf(organization).lease({ kind: "service", scopes: null }, null)).value;
  await sandbox.addRecord(organization, "clients", { name: "New" });
  await objectOf(organization).authorize({
    organizationId: organization,
    user: null,
    tokens: { accessToken, refreshToken: null, lifeMs: 300_000, scopes: null },
    scopes: ["client:read"],
    session: { id: "elsewhere", expiresAt: Date.now() + 60_000 },
    replaces: null,
  });
  advance(5000);
  expect(await names(browser)).toEqual(["New"]);
});

test("a disconnect clears it", async () => {
  const { browser, user, organization } = await connect();
  const copy = browser.copy();
  await names(browser);
  await browser.call("/api/auth/qentrah/disconnect", { method: "POST" });
  expect(await copy.outcome(CLIENTS)).toBe("connection_not_found");
  await browser.authorize(user, organization);
  await names(browser);
  expect(await calls(organization)).toBe(2);
});
