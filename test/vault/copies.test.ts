import { runDurableObjectAlarm, runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { HOUR, MINUTE, SECOND } from "../../src/time.ts";
import {
  admin,
  advance,
  connect,
  newBrowser,
  objectOf,
  probes,
  resetObject,
  restoreRow,
  rowOf,
  sandbox,
  seen,
  whenHeld,
} from "../support/edge.ts";

const localCopy = (organization) =>
  runInDurableObject(objectOf(organization), (_, { storage }) => storage.kv.get("connection"));
const disconnect = (browser) => browser.outcome("/api/auth/qentrah/disconnect", { method: "POST" });

async function expectInStep(organization) {
  await expect.poll(async () => (await rowOf(organization))?.sealed).toBe((await localCopy(organization)).sealed);
}

async function expectCatchUpByAlarm(organization) {
  const alarm = await runInDurableObject(objectOf(organization), (_, { storage }) => storage.getAlarm());
  expect(alarm).toBeLessThanOrEqual(Date.now() + MINUTE);
  expect((await rowOf(organization))?.sealed).not.toBe((await localCopy(organization)).sealed);
  probes.databaseDown = false;
  expect(await runDurableObjectAlarm(objectOf(organization))).toBe(true);
  await expectInStep(organization);
}

async function rotate({ browser, organization }) {
  await sandbox.expireAccessTokens(organization);
  expect(await browser.outcome()).toBe("ok");
  expect((await sandbox.tokens(organization)).replays).toBe(0);
}

test("with D1 down during a first callback, reads work and D1 catches up", async () => {
  probes.databaseDown = true;
  const { browser, organization } = await connect();
  expect(await browser.outcome()).toBe("ok");
  await expectCatchUpByAlarm(organization);
});

test("with D1 down during refreshes and a reset, reads go on and D1 catches up", async () => {
  const tenant = await connect();
  probes.databaseDown = true;
  await rotate(tenant);
  await resetObject(tenant.organization);
  await rotate(tenant);
  await expectCatchUpByAlarm(tenant.organization);
  await resetObject(tenant.organization, { wipe: true });
  await rotate(tenant);
});

test("with D1 down during a disconnect, the organization does not return", async () => {
  const { browser, organization } = await connect();
  probes.databaseDown = true;
  expect(await disconnect(browser.copy())).toBe("ok");
  await resetObject(organization);
  expect(await browser.outcome()).toBe("connection_not_found");
  await expectCatchUpByAlarm(organization);
  await resetObject(organization, { wipe: true });
  expect(await browser.outcome()).toBe("connection_not_found");
});

test("after D1 is restored, no old token is presented and D1 catches up", async () => {
  const tenant = await connect();
  const backup = await rowOf(tenant.organization);
  await rotate(tenant);
  await restoreRow(backup);
  await resetObject(tenant.organization);
  advance(5 * SECOND);
  expect(await tenant.browser.outcome()).toBe("ok");
  await expectInStep(tenant.organization);
  await rotate(tenant);
});

test.each(["logout", "disconnect"])("after D1 is restored, a %s still holds", async (route) => {
  const { browser, organization } = await connect();
  const backup = await rowOf(organization);
  await browser.copy().call(`/api/auth/qentrah/${route}`, { method: "POST" });
  await restoreRow(backup);
  expect((await admin(`/connections/${organization}/reconcile`, { method: "POST" })).status).toBe(200);
  await expectInStep(organization);
  await restoreRow(backup);
  await resetObject(organization);
  expect(await browser.outcome()).toBe("connection_not_found");
  await expectInStep(organization);
});

test("an empty object rebuilds from D1, and says unavailable until it can", async () => {
  const tenant = await connect();
  await resetObject(tenant.organization, { wipe: true });
  probes.databaseDown = true;
  const { status, body, headers } = await tenant.browser.call("/api/qentrah/me");
  expect([status, body.error, headers.get("Retry-After")]).toEqual([503, "unavailable", "1"]);
  probes.databaseDown = false;
  await rotate(tenant);
});

test("an answer that reached D1 but not the object's storage is not lost", async () => {
  const tenant = await connect({ organizations: 2 });
  const { browser, user, organization, organizations } = tenant;
  await newBrowser().authorize(user, organizations[1]);
  await sandbox.addFault({ organization, endpoint: "refresh", hold: "after" });
  advance(HOUR);
  const reading = browser.outcome();
  await whenHeld(organization);
  const started = await localCopy(organization);
  await sandbox.release(organization);
  await reading;
  await expectInStep(organization);
  await runInDurableObject(objectOf(organization), (_, { storage }) => storage.kv.put("connection", started));
  await resetObject(organization);

  probes.databaseDown = true;
  advance(HOUR);
  expect(await browser.outcome()).toBe("unavailable");
  probes.databaseDown = false;
  await rotate(tenant);
});

test("a user's other organization is spared even when D1 has forgotten it", async () => {
  const { browser, user, organization, organizations } = await connect({ organizations: 2 });
  const other = newBrowser();
  await other.authorize(user, organizations[1]);
  await env.DB.prepare("DELETE FROM connections WHERE organization_id = ?").bind(organizations[1]).run();
  await sandbox.addFault({ organization, endpoint: "refresh", drop: "after" });
  for (const outcome of ["unavailable", "connection_expired"]) {
    advance(HOUR);
    expect(await browser.outcome()).toBe(outcome);
  }
  expect(await other.outcome()).toBe("ok");
});

test("a sealed value moved to another row does not open", async () => {
  const [ours, theirs] = [await connect(), await connect()];
  const moved = { ...(await rowOf(theirs.organization)), organization_id: ours.organization };
  await restoreRow(moved);
  await resetObject(ours.organization);
  expect((await ours.browser.call("/api/qentrah/me")).body.organizationId).toBe(ours.organization);
  await expect.poll(async () => (await rowOf(ours.organization)).sealed).not.toBe(moved.sealed);

  await restoreRow(moved);
  await resetObject(ours.organization, { wipe: true });
  expect(await objectOf(ours.organization).lease({ kind: "service", scopes: null }, null)).toMatchObject({
    error: "connection_not_found",
  });
  expect(await seen(theirs.organization, "api")).toEqual([]);
});

test("an old sealed value under a higher version number revives nothing", async () => {
  const { browser, organization } = await connect();
  const old = await rowOf(organization);
  await disconnect(browser.copy());
  await restoreRow({ ...old, version: old.version + HOUR });
  await admin(`/connections/${organization}/reconcile`, { method: "POST" });
  expect(await browser.outcome()).toBe("connection_not_found");
  await expectInStep(organization);
});
