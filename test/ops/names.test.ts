import { runDurableObjectAlarm, runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { DAY, HOUR, MINUTE } from "../../src/time.ts";
import { admin, advance, configure, connect, newBrowser, objectOf, probes, sandbox, seen } from "../support/edge.ts";
import { connectedTeam, newTeam, overview } from "../support/teams.ts";
import { storeAsReleased } from "../vault/released.ts";

const nameOf = (organization) => `Test Realty ${organization.slice(-6)}`;
const shownTo = async (browser) => (await browser.session()).organizationName;
const calls = async (organization) => (await seen(organization, "api")).length;
const sweep = () => admin("/sweep", { method: "POST" });
const found = async (search) =>
  (await admin(`/connections?${new URLSearchParams({ search })}`)).body.data.map((row) => row.organizationId);

async function named(connecting = connect) {
  const tenant = await connecting();
  const name = nameOf(tenant.organization);
  await expect.poll(() => shownTo(tenant.browser ?? tenant.member)).toBe(name);
  return { ...tenant, name };
}

test.each(["expired", "revoked"])("the name is still shown once the consent is %s", async (state) => {
  const [{ browser, organization, name }, team] = [await named(), await named(connectedTeam)];
  for (const id of [organization, team.organization]) await sandbox.setConnection(id, state);
  await Promise.all([browser.outcome(), team.member.outcome()]);
  expect(await browser.session()).toMatchObject({ status: "reconnect_required", organizationName: name });
  expect(await team.member.session()).toMatchObject({ status: "reconnect_required", organizationName: team.name });
  expect(await shownTo(newTeam().member)).toBeNull();
  expect(await found(name)).toEqual([organization]);
});

test("an expired session has the name, unless it was signed out or the operator ended the sessions", async () => {
  configure({ SESSION_HOURS: "1" });
  const { browser, user, organization, name } = await named();
  const other = newBrowser();
  await other.authorize(user, organization);
  const copy = other.copy();
  await other.fetch("/api/auth/qentrah/logout", { method: "POST" });
  advance(2 * HOUR);
  await runDurableObjectAlarm(objectOf(organization));
  expect((await overview(organization)).sessions).toBe(0);
  expect([await shownTo(browser), await shownTo(copy)]).toEqual([name, null]);
  await admin(`/connections/${organization}/sessions`, { method: "DELETE" });
  expect(await shownTo(browser)).toBeNull();
});

test("a sign-in and /session go on while Qentrah holds the name back", async () => {
  const { users, organizations } = await sandbox.createTenant({ clients: 0 });
  const [organization, browser] = [organizations[0], newBrowser()];
  await sandbox.addFault({ organization, endpoint: "api", hold: "before" });
  await browser.authorize(users[0], organization);
  expect(await browser.session()).toMatchObject({ status: "connected", organizationName: null });
  await expect.poll(() => calls(organization)).toBe(1);
  await sandbox.release(organization);
  await expect.poll(() => shownTo(browser)).toBe(nameOf(organization));
  expect(await calls(organization)).toBe(1);
});

test("the sweep names a connection that an earlier release stored, with one call", async () => {
  const { organization } = await connect();
  await storeAsReleased(organization);
  await sweep();
  await sweep();
  expect([await found(nameOf(organization)), await calls(organization)]).toEqual([[organization], 1]);
});

test("a key with a spent quota is asked ever more rarely, and a consent without the scope never", async () => {
  configure({ QENTRAH_CONNECT: "oauth api_key", QENTRAH_SCOPES: "client:read" });
  const blind = await connect();
  configure({ QENTRAH_CONNECT: "oauth api_key" });
  const [organization] = (await sandbox.createTenant({ clients: 0 })).organizations;
  const key = await sandbox.createKey(organization);
  await admin(`/connections/${organization}/key`, { method: "PUT", json: { key } });
  await sandbox.setKey(key, "rate_limited");
  const counts = [];
  for (let sweeps = 0; sweeps < 6; sweeps++) {
    await sweep();
    counts.push((await calls(organization)) - 1);
    advance(5 * MINUTE);
  }
  expect(counts).toEqual([1, 2, 2, 2, 2, 3]);
  expect([await shownTo(blind.browser), await calls(blind.organization)]).toEqual([null, 0]);
});

test("a search finds part of a name or an id in any case, and has no wildcards", async () => {
  await env.DB.exec("DELETE FROM connections");
  const names = ["مؤسسة الأَمانة العقارية", "ÉLAN Çatı Недвижимость", "100% Homes", "A_B Estates"];
  const ids = [];
  for (const name of names) {
    ids.push((await connect({ clients: 0 })).organization);
    await objectOf(ids.at(-1)).keepName(name);
  }
  const searches = ["الامانه", "élan", "НЕДВИЖ", "%", "a_b e", ids[1].slice(-9).toUpperCase()];
  expect(await Promise.all(searches.map(found))).toEqual([0, 1, 1, 2, 3, 1].map((index) => [ids[index]]));
  expect(await Promise.all(["1_0% h", "A%Estates", "\u064e", "'"].map(found))).toEqual([[], [], [], []]);

  await admin(`/connections/${ids[2]}/check`, { method: "POST" });
  expect([await found("100%"), await found(nameOf(ids[2]))]).toEqual([[], [ids[2]]]);
  const { teamId, organization } = await connectedTeam();
  expect(await found(teamId.toUpperCase())).toEqual([organization]);
});

test.each([true, false])("the purge leaves no name (scopedIds: %s)", async (scopedIds) => {
  const { organization, name } = await named();
  await admin(`/connections/${organization}/scoped-ids`, { method: "PUT", json: { scopedIds } });
  await admin(`/connections/${organization}`, { method: "DELETE" });
  const held = async () =>
    JSON.stringify([
      await env.DB.prepare("SELECT * FROM connection_notes").raw(),
      await runInDurableObject(objectOf(organization), (_, { storage }) => [...storage.kv.list()]),
    ]);
  expect(await held()).toContain(name);
  advance(46 * DAY);
  await runDurableObjectAlarm(objectOf(organization));
  expect(await held()).not.toContain(name);
});

test("without the migration only the search by name is lost, and the sweep fills it in later", async () => {
  probes.beforeQuery = (sql) => {
    if (sql.includes("connection_notes")) throw new Error("D1_ERROR: no such table: connection_notes");
  };
  const { organization, name } = await named();
  expect([await found(organization), await found(name)]).toEqual([[organization], []]);
  expect([(await overview(organization)).organizationName, (await sweep()).body.failed]).toEqual([name, 0]);
  const { status, checks } = (await newBrowser().call("/health/ready")).body;
  expect([status, checks.database.warning]).toEqual(["ready", expect.stringContaining("migration")]);
  probes.beforeQuery = null;
  await sweep();
  expect([await found(name), await calls(organization)]).toEqual([[organization], 1]);
});
