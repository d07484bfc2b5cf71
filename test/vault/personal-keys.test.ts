import { runDurableObjectAlarm } from "cloudflare:test";
import { exports } from "cloudflare:workers";
import { Hono } from "hono";
import { beforeEach, describe, expect, test } from "vitest";
import { requireOrganization } from "../../src/index.ts";
import { open } from "../../src/platform/sealing.ts";
import { DAY, HOUR } from "../../src/time.ts";
import { addSession } from "../../src/vault/rules/sessions.ts";
import { callTool, configureAgents, newApp, read, withBearer } from "../support/agents.ts";
import { Browser } from "../support/browser.ts";
import {
  APP_URL,
  admin,
  advance,
  connect,
  currentEnv,
  newBrowser,
  objectOf,
  resetObject,
  rowOf,
  SETTINGS,
  sandbox,
  seen,
} from "../support/edge.ts";
import { editionOf, pasteKey } from "../support/editions.ts";

const NARROW = ["organization:read"];
const MIDDLE = [...NARROW, "client:read"];
const WIDE = [...MIDDLE, "client:create"];
const CLIENTS = "/api/qentrah/clients?limit=500";

const overview = async (organization) => (await admin(`/connections/${organization}`)).body;
const newOrganization = async () => (await sandbox.createTenant({ clients: 1 })).organizations[0];
const disconnect = (browser) => browser.outcome("/api/auth/qentrah/disconnect", { method: "POST" });
const logOut = (browser) => browser.fetch("/api/auth/qentrah/logout", { method: "POST" });
const approve = async (browser) => (await (await newApp()).tokens(browser)).access_token;

async function backend(organization) {
  const result = await exports.QentrahWorkspace.listClients(organization, { limit: 500 });
  return result.ok ? "ok" : result.error;
}

async function member(organization, scopes, browser = newBrowser()) {
  const key = await sandbox.createKey(organization, { scopes });
  expect((await pasteKey(browser, organization, key)).status).toBe(303);
  return { browser, key };
}

/** The bearers that Qentrah was sent while `work` ran. */
async function bearersOf(organization, work) {
  const before = (await seen(organization, "api")).length;
  await work();
  return (await seen(organization, "api")).slice(before).map(({ headers }) => headers.authorization.slice(7));
}

async function storedText(organization) {
  const binding = { purpose: "connection", subject: organization };
  return JSON.stringify(await open([SETTINGS.SESSION_SECRET], binding, (await rowOf(organization)).sealed));
}

beforeEach(() => configureAgents({ QENTRAH_CONNECT: "oauth api_key" }));

test("at every door, a key's session and its grant call with that key, and nobody else does", async () => {
  const { browser: consenter, organization } = await connect({ clients: 1 });
  const { browser, key } = await member(organization);
  const token = await approve(browser);
  const app = new Hono().get("/mine", requireOrganization(), async (c) =>
    c.json(await c.var.qentrah.workspace.listClients({ limit: 500 })),
  );
  const host = new Browser(APP_URL, (request) => app.fetch(request, currentEnv(), { waitUntil() {} }));
  host.cookies = browser.cookies;
  const own = await bearersOf(organization, async () => {
    expect([await browser.outcome(), await read(token), await host.outcome("/mine")]).toEqual(["ok", "ok", "ok"]);
    expect((await callTool(token, "list_clients", {})).isError).toBeFalsy();
    // With the lease over, this one is sent ahead.
    advance(6000);
    expect(await browser.outcome()).toBe("ok");
  });
  expect(own).toEqual(Array(5).fill(key));
  const others = await bearersOf(organization, () => Promise.all([consenter.outcome(), backend(organization)]));
  expect(others).toEqual(Array(2).fill(expect.stringMatching(/^ey/)));
  expect([(await browser.session()).method, (await consenter.session()).method]).toEqual(["api_key", "oauth"]);
});

test.each([
  ["a consent", ({ organization, user }) => newBrowser().authorize(user, organization)],
  ["a new key", ({ organization }) => member(organization)],
])("after %s, a leaked key's session and grants end with that key", async (_, mend) => {
  const { users, organizations } = await sandbox.createTenant({ clients: 1 });
  const [[user], [organization]] = [users, organizations];
  const { browser, key } = await member(organization);
  const token = await approve(browser);
  await sandbox.setKey(key, "revoked");
  await mend({ user, organization });
  const bearers = await bearersOf(organization, async () => {
    for (let n = 0; n < 2; n++) expect(await browser.outcome(CLIENTS)).toBe("connection_revoked");
    expect(await read(token)).toBe("invalid_token");
  });
  expect(bearers).toEqual([key]);
  await expect(approve(browser)).rejects.toThrow("No consent page");
  await disconnect(browser);
  expect([await backend(organization), await storedText(organization)]).toEqual([
    "ok",
    expect.not.stringContaining(key),
  ]);
});

describe.each([
  ["a consent", () => connect({ clients: 1 })],
  ["a wider key", () => newOrganization().then(async (id) => ({ organization: id, ...(await member(id, WIDE)) }))],
])("beside %s", (_, first) => {
  test.each([
    ["is revoked", ({ key }) => sandbox.setKey(key, "revoked"), "connection_revoked"],
    ["expires", ({ key }) => sandbox.setKey(key, "expired"), "connection_expired"],
    ["is disconnected", ({ browser }) => disconnect(browser.copy()), "connection_not_found"],
  ])("nobody notices a narrow key that is pasted and %s", async (_, end, error) => {
    const { browser, organization } = await first();
    const token = await approve(browser);
    const everyone = async () => [
      await browser.outcome(CLIENTS),
      await read(token, CLIENTS),
      await backend(organization),
    ];
    const narrow = await member(organization, NARROW);
    expect([await narrow.browser.outcome(CLIENTS), ...(await everyone())]).toEqual(["scope_denied", "ok", "ok", "ok"]);
    expect((await narrow.browser.session()).key).toEqual({ name: expect.any(String), disconnectEndsConnection: false });
    await end(narrow);
    expect([await narrow.browser.outcome(), ...(await everyone())]).toEqual([error, "ok", "ok", "ok"]);
    const { events, sessions } = await overview(organization);
    expect([events.map(({ type }) => type), sessions]).toEqual([["key.removed", "key.added", "connection.created"], 1]);
  });
});

test("in projects, each colleague writes with their own key", async () => {
  const { control, settings } = editionOf("projects");
  configureAgents({ ...settings, QENTRAH_SCOPES: "organization:read task:create" });
  const [organization] = (await control.createTenant({ clients: 0 })).organizations;
  const people = [];
  for (const browser of [newBrowser(), newBrowser()]) {
    people.push({ browser, key: await control.createKey(organization) });
    await pasteKey(browser, organization, people.at(-1).key);
  }
  for (const { browser } of people) await browser.call("/api/qentrah/tasks", { method: "POST", json: { title: "A" } });
  const writes = (await control.requests(organization)).filter(({ method }) => method === "POST");
  expect(writes.map(({ headers }) => headers.authorization)).toEqual(people.map(({ key }) => `Bearer ${key}`));
});

describe("the organization's own credential", () => {
  const backendBearers = (organization) => bearersOf(organization, () => backend(organization));

  test("is the pasted key that covers the last, and then the widest that is left, within the same call", async () => {
    const organization = await newOrganization();
    const middle = await member(organization, MIDDLE);
    const wide = await member(organization, WIDE);
    await member(organization, NARROW);
    expect(await backendBearers(organization)).toEqual([wide.key]);
    await sandbox.setKey(wide.key, "revoked");
    const bearers = await bearersOf(organization, async () => expect(await backend(organization)).toBe("ok"));
    expect([bearers, await wide.browser.outcome()]).toEqual([[wide.key, middle.key], "connection_revoked"]);
  });

  test("stays the operator's key, whatever is pasted", async () => {
    const organization = await newOrganization();
    const earlier = await member(organization, WIDE);
    const key = await sandbox.createKey(organization, { scopes: MIDDLE });
    await admin(`/connections/${organization}/key`, { method: "PUT", json: { key } });
    await disconnect((await member(organization)).browser);
    expect(await backendBearers(organization)).toEqual([key]);
    expect(await bearersOf(organization, () => earlier.browser.outcome())).toEqual([earlier.key]);
  });

  test.each([
    ["expired", "connection_expired", "reconnect_required"],
    ["revoked", "connection_revoked", "disconnected"],
  ])("is not taken from a member when the consent is %s, and their key goes on", async (state, error, atLast) => {
    const { browser, organization } = await connect({ clients: 1 });
    const colleague = await member(organization);
    const token = await approve(colleague.browser);
    await sandbox.setConnection(organization, state);
    expect([await browser.outcome(), await backend(organization), await browser.outcome()]).toEqual(
      Array(3).fill(error),
    );
    expect([await colleague.browser.outcome(), await read(token)]).toEqual(["ok", "ok"]);
    const { status, key } = await colleague.browser.session();
    expect([status, key.disconnectEndsConnection]).toEqual(["connected", atLast === "disconnected"]);
    expect((await overview(organization)).status).toBe("reconnect_required");
    await disconnect(colleague.browser);
    expect((await overview(organization)).status).toBe(atLast);
  });

  test("can be a key while a consent has lapsed, whose sessions outlive that key", async () => {
    const { browser, user, organization } = await connect({ clients: 1 });
    await sandbox.setConnection(organization, "expired");
    await browser.outcome();
    const colleague = await member(organization);
    expect(await bearersOf(organization, () => browser.outcome())).toEqual([colleague.key]);
    await disconnect(colleague.browser);
    expect(await overview(organization)).toMatchObject({ status: "reconnect_required", reason: "key_removed" });
    await newBrowser().authorize(user, organization);
    expect(await browser.outcome()).toBe("ok");
  });
});

test("a disconnect ends everything from a consent's session, and from the last key's", async () => {
  const { browser, organization } = await connect({ clients: 1 });
  const first = await member(organization);
  await disconnect(browser);
  expect(await first.browser.outcome()).toBe("connection_not_found");
  const only = await member(organization);
  expect((await only.browser.session()).key.disconnectEndsConnection).toBe(true);
  await disconnect(only.browser);
  expect(await overview(organization)).toMatchObject({ status: "disconnected", reason: "user", keys: [] });
});

test("one key is one person, with one list of apps", async () => {
  const { organization } = await connect({ clients: 0 });
  const [one, other, again] = [await member(organization), await member(organization), newBrowser()];
  await pasteKey(again, organization, one.key);
  const app = await newApp();
  const subjects = [];
  for (const browser of [one.browser, again, other.browser]) {
    const { access_token } = await app.tokens(browser, { scope: "openid" });
    subjects.push((await withBearer(access_token, "/oauth/userinfo")).body.sub);
  }
  expect([subjects[0] === subjects[1], subjects[0] === subjects[2]]).toEqual([true, false]);
  const appsOf = async (browser) => (await browser.call("/api/auth/qentrah/grants")).body.data;
  expect(await appsOf(again)).toEqual(await appsOf(one.browser));
  expect([(await appsOf(again)).length, (await appsOf(other.browser)).length]).toEqual([2, 1]);
});

test("a cached answer serves only the credential that fetched it", async () => {
  const { browser, organization } = await connect({ clients: 1 });
  const [one, other] = [await member(organization), await member(organization)];
  const bearers = await bearersOf(organization, async () => {
    for (const each of [one, other, { browser }, one, other]) await each.browser.outcome(`${CLIENTS}&maxAge=60`);
  });
  expect(bearers).toEqual([one.key, other.key, expect.stringMatching(/^ey/)]);
});

test("a key's read neither starts a refresh nor waits for one", async () => {
  const { organization } = await connect({ clients: 0 });
  const { browser } = await member(organization);
  advance(HOUR);
  expect([await browser.outcome(), await seen(organization, "refresh")]).toEqual(["ok", []]);
});

describe("a personal key is erased", () => {
  const isStored = async (organization, { key }) => (await storedText(organization)).includes(key);

  test("at the logout of its last session, or when the last app of its person is revoked", async () => {
    const { organization } = await connect({ clients: 0 });
    const [plain, withApp] = [await member(organization), await member(organization)];
    const app = await newApp();
    const tokens = await app.tokens(withApp.browser);
    for (const { browser } of [plain, withApp]) await logOut(browser);
    await resetObject(organization);
    expect([await isStored(organization, plain), await read(tokens.access_token)]).toEqual([false, "ok"]);
    await app.post("/oauth/revoke", { token: tokens.refresh_token });
    await expect.poll(() => isStored(organization, withApp)).toBe(false);
  });

  test("by the alarm, when its last grant runs out", async () => {
    const { organization } = await connect({ clients: 0 });
    const person = await member(organization);
    await approve(person.browser);
    await logOut(person.browser);
    for (const [days, stored] of [
      [13, true],
      [1, false],
    ]) {
      advance(days * DAY);
      await runDurableObjectAlarm(objectOf(organization));
      expect(await isStored(organization, person)).toBe(stored);
    }
  });
});

test("the 21st personal key is refused, until the operator removes one from the list", async () => {
  const { organization } = await connect({ clients: 0 });
  const first = await member(organization, MIDDLE);
  await pasteKey(newBrowser(), organization, first.key);
  await Promise.all(Array.from({ length: 19 }, () => member(organization)));
  const [late, key] = [newBrowser(), await sandbox.createKey(organization)];
  const refused = await pasteKey(late, organization, key);
  expect([refused.status, await refused.text()]).toEqual([400, expect.stringContaining("20 personal keys")]);
  expect([late.cookies.size, (await pasteKey(newBrowser(), organization, first.key)).status]).toEqual([0, 303]);

  const { keys } = await overview(organization);
  const { appName } = (await first.browser.call("/api/qentrah/me")).body;
  expect([keys.length, keys[0]]).toMatchObject([20, { name: appName, scopes: MIDDLE, sessions: 3, own: false }]);
  expect(JSON.stringify(keys)).not.toContain(first.key.slice(12));
  const remove = () => admin(`/connections/${organization}/keys/${keys[0].id}`, { method: "DELETE" });
  expect([(await remove()).status, (await remove()).status]).toEqual([204, 404]);
  expect([await first.browser.outcome(), (await pasteKey(late, organization, key)).status]).toEqual([
    "connection_not_found",
    303,
  ]);
});

test("a key that is pasted over and over pushes out only its own sessions", () => {
  const moment = { now: 1 };
  const start = (state, id, key) =>
    addSession(state, { session: { id, expiresAt: 2 }, replaces: null }, "api_key", moment, key);
  let state = start(start({ sessions: [], consents: [] }, "consent"), "colleague", 1);
  for (let n = 0; n < 600; n++) state = start(state, `flood ${n}`, 2);
  expect([state.sessions.length, ...state.sessions.slice(0, 3).map(({ id }) => id)]).toEqual([
    501,
    "consent",
    "colleague",
    "flood 101",
  ]);
});
