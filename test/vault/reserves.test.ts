import { exports } from "cloudflare:workers";
import { beforeEach, describe, expect, test } from "vitest";
import { open, seal } from "../../src/platform/sealing.ts";
import { DAY } from "../../src/time.ts";
import {
  admin,
  advance,
  configure,
  connect,
  newBrowser,
  resetObject,
  restoreRow,
  rowOf,
  SETTINGS,
  sandbox,
  seen,
} from "../support/edge.ts";
import { pasteKey } from "../support/editions.ts";
import { connectedTeam, disconnect, newTenant, overview } from "../support/teams.ts";

beforeEach(() => configure({ QENTRAH_CONNECT: "oauth api_key" }));

async function paste(organization, name, { browser = newBrowser(), scopes = undefined } = {}) {
  const key = await sandbox.createKey(organization, { name, scopes });
  expect((await pasteKey(browser, organization, key)).status).toBe(303);
  return { browser, key };
}

async function pasteAndLeave(organization, name) {
  const pasted = await paste(organization, name);
  await pasted.browser.fetch("/api/auth/qentrah/logout", { method: "POST" });
  return pasted;
}

/** The bearer that a backend's call is answered for, or else its error. */
async function backend(organization) {
  const result = await exports.QentrahWorkspace.getOrganization(organization);
  return result.ok ? (await seen(organization, "api")).at(-1).headers.authorization.slice(7) : result.error;
}

const reserves = async (organization) =>
  (await overview(organization)).keys.filter(({ reserve }) => reserve).map(({ name }) => name);

async function removeAsOperator(organization, name) {
  const { id } = (await overview(organization)).keys.find((key) => key.name === name);
  await admin(`/connections/${organization}/keys/${id}`, { method: "DELETE" });
}

test.each([
  ["expires", ({ key }) => sandbox.setKey(key, "expired")],
  ["is revoked", ({ key }) => sandbox.setKey(key, "revoked")],
  ["is removed by its holder", ({ browser }) => disconnect(browser)],
  ["is removed by the operator", (_, organization) => removeAsOperator(organization, "brief")],
])("the owner's key returns when a colleague's %s, and the call that meets that succeeds", async (_, end) => {
  const { organization } = await newTenant();
  const lasting = await pasteAndLeave(organization, "lasting");
  const brief = await paste(organization, "brief");
  expect([await backend(organization), await reserves(organization)]).toEqual([brief.key, ["lasting"]]);
  await end(brief, organization);
  expect([await backend(organization), await reserves(organization)]).toEqual([lasting.key, []]);
});

test("a key returns a month later, when the consent that replaced it lapses", async () => {
  const { user, organization } = await newTenant();
  const { key } = await pasteAndLeave(organization, "lasting");
  await newBrowser().authorize(user, organization);
  advance(20 * DAY);
  await admin(`/connections/${organization}/reconcile`, { method: "POST" });
  await sandbox.setConnection(organization, "expired");
  expect(await backend(organization)).toBe(key);
  expect((await overview(organization)).events[1]).toMatchObject({ type: "key.returned", reason: "expired" });
});

test("three are kept, the earliest always among them, and those that Qentrah refuses are passed over", async () => {
  const { organization } = await newTenant();
  const lasting = await pasteAndLeave(organization, "lasting");
  const brief = [];
  for (const name of ["a", "b", "c", "d", "e"]) brief.push(await pasteAndLeave(organization, name));
  expect(await reserves(organization)).toEqual(["lasting", "c", "d"]);
  await sandbox.setKey(brief[4].key, "expired");
  expect(await backend(organization)).toBe(brief[3].key);
  for (const { key } of brief) await sandbox.setKey(key, "expired");
  expect(await backend(organization)).toBe(lasting.key);
  expect((await overview(organization)).keys).toHaveLength(1);
});

test("they do not count towards the 20 personal keys", async () => {
  const { organization } = await newTenant();
  for (let n = 0; n < 24; n++) await paste(organization, `key ${n}`);
  expect((await pasteKey(newBrowser(), organization, await sandbox.createKey(organization))).status).toBe(400);
  expect(await reserves(organization)).toHaveLength(3);
});

test.each([
  ["its holder", ({ browser }) => disconnect(browser)],
  ["the operator", (_, organization) => removeAsOperator(organization, "first")],
])("%s removes one, and the connection goes on", async (_, remove) => {
  const { organization } = await newTenant();
  const first = await paste(organization, "first");
  const second = await paste(organization, "second");
  await remove(first, organization);
  expect([await backend(organization), await reserves(organization)]).toEqual([second.key, []]);
});

describe("whoever replaces their own key leaves no reserve", () => {
  test.each([0, 20])("a browser, after %i days", async (days) => {
    const { user, organization } = await newTenant();
    const { browser } = await paste(organization, "first");
    advance(days * DAY);
    await admin(`/connections/${organization}/reconcile`, { method: "POST" });
    await paste(organization, "second", { browser });
    expect((await overview(organization)).keys.map(({ name }) => name)).toEqual(["second"]);
    await browser.authorize(user, organization);
    expect((await overview(organization)).keys).toEqual([]);
  });

  test("the operator, whose key does put another's in reserve", async () => {
    const { organization } = await newTenant();
    await pasteAndLeave(organization, "pasted");
    for (const name of ["first", "second"]) {
      const json = { key: await sandbox.createKey(organization, { name }) };
      await admin(`/connections/${organization}/key`, { method: "PUT", json });
    }
    expect((await overview(organization)).keys.map(({ name }) => name)).toEqual(["pasted", "second"]);
  });
});

test.each(["before", "after"])("a personal key from %s a lapse never follows a key that stood in", async (when) => {
  const { browser, organization } = await connect();
  const pastePersonal = () => paste(organization, "personal", { scopes: ["organization:read"] });
  let personal = when === "before" && (await pastePersonal());
  await sandbox.setConnection(organization, "expired");
  await browser.outcome();
  const standIn = await paste(organization, "stand-in");
  personal ||= await pastePersonal();
  expect(await backend(organization)).toBe(standIn.key);
  await disconnect(standIn.browser);
  expect([await backend(organization), await browser.outcome()]).toEqual(["connection_expired", "connection_expired"]);
  expect(await personal.browser.outcome()).toBe("ok");
});

test("a key that stood in under release 0.3.0 is followed by no personal key either", async () => {
  const { browser, organization } = await connect();
  await paste(organization, "personal");
  await sandbox.setConnection(organization, "expired");
  await browser.outcome();
  const standIn = await paste(organization, "stand-in");
  const [row, secrets] = [await rowOf(organization), [SETTINGS.SESSION_SECRET]];
  const binding = { purpose: "connection", subject: organization };
  const { hadConsent, ...state } = (await open(secrets, binding, row.sealed)).value;
  const keys = state.keys.map(({ broughtBy, shared, ...key }) => ({ ...key, byOperator: false }));
  await resetObject(organization, { wipe: true });
  await restoreRow({ ...row, sealed: await seal(secrets, binding, { ...state, format: 2, keys }) });
  expect(await backend(organization)).toBe(standIn.key);
  await disconnect(standIn.browser);
  expect(await backend(organization)).toBe("connection_expired");
});

test("what an earlier release would misread is stored in a format that it refuses", async () => {
  const formatOf = async (subject) =>
    (await open([SETTINGS.SESSION_SECRET], { purpose: "connection", subject }, (await rowOf(subject)).sealed)).value
      .format;
  const { organization } = await connect();
  expect(await formatOf(organization)).toBe(1);
  const { browser, key } = await paste(organization, "personal");
  await sandbox.setKey(key, "revoked");
  await browser.outcome();
  expect([(await overview(organization)).keys, await formatOf(organization)]).toEqual([[], 2]);

  const { other } = await newTenant();
  await paste(other, "first");
  expect(await formatOf(other)).toBe(4);

  const team = await connectedTeam();
  expect(await formatOf(team.organization)).toBe(4);
  await disconnect(team.manager);
  expect(await formatOf(team.organization)).toBe(4);
});
