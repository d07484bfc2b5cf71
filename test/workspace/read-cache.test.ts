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

test("a colleague whose lease is over joins the fetch under way, and fetches anew if a write lands", async () => {
  const { browser, user, organization } = await connect({ clients: 0 });
  const colleague = newBrowser();
  await colleague.authorize(user, organization);
  await colleague.outcome("/api/qentrah/me");
  advance(6000);
  await sandbox.addFault({ organization, endpoint: "api", hold: "after" });
  const loading = names(browser, "?offset=0");
  await whenHeld(organization);
  const waiting = names(colleague, "?offset=0");
  // This ends only once the colleague's lease is renewed, and so once the read is waiting.
  await colleague.outcome("/api/qentrah/me");
  expect(await calls(organization)).toBe(2);
  await browser.call(CLIENTS, { method: "POST", json: { name: "New" } });
  expect(await waiting).toEqual(["New"]);
  await sandbox.release(organization);
  expect([await loading, await names(browser, "?offset=0")]).toEqual([[], ["New"]]);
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

test("thirty reads share one call however slow it is, even if it outlasts their maxAge", async () => {
  const { browser, organization } = await connect();
  await sandbox.addFault({ organization, endpoint: "api", hold: "after" });
  const paths = ["?search=a&maxAge=1", "?limit=500&maxAge=1", "?sort=name"];
  const reading = Array.from({ length: 30 }, (_, n) => browser.outcome(CLIENTS + paths[n % 3]));
  await whenHeld(organization);
  // Longer than a waiter bears with a load that gives no sign of life.
  await scheduler.wait(1500);
  advance(3000);
  await sandbox.release(organization);
  expect([new Set(await Promise.all(reading)), await calls(organization)]).toEqual([new Set(["ok"]), 1]);
});

test("a held list gives the same pages and records as Qentrah, with no call", async () => {
  for (const clients of [3, 30, 510]) {
    const { browser, organization } = await connect({ clients });
    const body = async (rest) => (await browser.call(CLIENTS + rest)).body;
    const { id } = (await body("?maxAge=0")).data[2];
    await sandbox.deleteRecord(organization, (await body("?limit=500&maxAge=0")).data[0].id);
    const rests = ["?limit=1", "?limit=2", "?", "?limit=499", "?limit=500", `/${id}?`];
    const fresh = [];
    for (const rest of rests) fresh.push(await body(`${rest}&maxAge=0`));
    await body("?search=a");
    const before = await calls(organization);
    expect(await Promise.all(rests.map(body))).toEqual(fresh);
    expect(await calls(organization)).toBe(before);
  }
});

test("a page, a record and /me fetch only themselves, once, and an id that the list lacks is asked for", async () => {
  configure();
  const { browser, organization } = await connect();
  const read = async (path) => (await browser.call(`/api/qentrah${path}?maxAge=60`)).body;
  const [{ id }] = (await read("/clients")).data;
  for (const path of ["/clients", `/clients/${id}`, `/clients/${id}`, "/me", "/me"]) await read(path);
  await names(browser, "?search=a&maxAge=60");
  const added = await sandbox.addRecord(organization, "clients", { name: "New" });
  expect((await read(`/clients/${added.id}`)).data.name).toBe("New");
  await names(browser, "?search=a&maxAge=60");
  expect((await seen(organization, "api")).map(({ path }) => path.split(organization)[1])).toEqual([
    "/clients",
    `/clients/${id}`,
    "/me",
    "/clients?limit=500",
    `/clients/${added.id}`,
  ]);
});

test("a page that comes back short shares the whole list with a search", async () => {
  const { browser, organization } = await connect({ clients: 3 });
  for (const query of ["", "?search=a", "?limit=10", "?limit=500"]) await names(browser, query);
  expect(await calls(organization)).toBe(2);
});

test("nobody is shown an older answer after a newer one, as a record or in a list", async () => {
  const { browser, organization } = await connect({ clients: 1 });
  const [{ id }] = (await browser.call(`${CLIENTS}?offset=0`)).body.data;
  const name = async (query = "") => (await browser.call(`${CLIENTS}/${id}${query}`)).body.data.name;
  await sandbox.updateRecord(organization, id, { name: "Second" });
  expect([await name("?maxAge=0"), await names(browser, "?offset=0")]).toEqual(["Second", ["Second"]]);
  await sandbox.updateRecord(organization, id, { name: "Third" });
  advance(2000);
  expect([await name(), await name("?maxAge=1"), await name()]).toEqual(["Second", "Third", "Third"]);
  await sandbox.updateRecord(organization, id, { name: "Fourth" });
  expect([await names(browser, "?maxAge=0"), await name()]).toEqual([["Fourth"], "Fourth"]);
});

test("a write leaves the other resources cached", async () => {
  const { browser, organization } = await connect();
  const others = () =>
    Promise.all(["properties?offset=0", "me"].map((path) => browser.outcome(`/api/qentrah/${path}`)));
  expect(await others()).toEqual(["ok", "ok"]);
  await browser.call(CLIENTS, { method: "POST", json: { name: "New" } });
  await others();
  expect(await calls(organization)).toBe(3);
});

test("while its list is empty, a record costs one call after the first", async () => {
  const { browser, organization } = await connect({ clients: 0 });
  const { id } = await sandbox.addRecord(organization, "clients", {});
  await sandbox.deleteRecord(organization, id);
  for (let n = 0; n < 3; n++) expect(await browser.outcome(`${CLIENTS}/${id}`)).toBe("not_found");
  expect(await calls(organization)).toBe(3 + 1 + 1);
});

test("it holds a list of 4 MiB", async () => {
  const { browser, organization } = await connect({ clients: 0 });
  const fields = { name: "A", issue: "x".repeat(104_800) };
  await Promise.all(Array.from({ length: 40 }, () => sandbox.addRecord(organization, "clients", fields)));
  for (const query of ["?search=a&fields=name", "?sort=name&fields=name"])
    expect(await names(browser, query)).toHaveLength(25);
  expect(await calls(organization)).toBe(1);
});

test("a record and /me take no other parameter", async () => {
  const { browser } = await connect({ clients: 0 });
  for (const [path, why] of [
    ["/me?maxAge=61", "from 0 to 60"],
    ["/clients/a?maxAge=soon", "from 0 to 60"],
    ["/clients/a?id=b", "but maxAge"],
    ["/me?limit=1", "but maxAge"],
  ]) {
    const { status, body } = await browser.call(`/api/qentrah${path}`);
    expect([status, body.message]).toEqual([400, expect.stringContaining(why)]);
  }
});
