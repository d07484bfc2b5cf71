import { runDurableObjectAlarm } from "cloudflare:test";
import { expect, test } from "vitest";
import { DAY } from "../../src/time.ts";
import {
  admin,
  advance,
  configure,
  connect,
  newBrowser,
  objectOf,
  probes,
  resetObject,
  rowOf,
  seen,
} from "../support/edge.ts";
import { storeAsReleased } from "./released.ts";

const scopedIds = async (organization) => (await admin(`/connections/${organization}`)).body.scopedIds;
const choose = (organization, value) =>
  admin(`/connections/${organization}/scoped-ids`, { method: "PUT", json: { scopedIds: value } });
const leaseOf = async (organization) =>
  (await objectOf(organization).lease({ kind: "service", scopes: null }, null)).value;

async function connectedEarlier() {
  const tenant = await connect();
  await storeAsReleased(tenant.organization);
  return tenant;
}

test("bare ids outlast a reconnect, a disconnect, the purge and the loss of the object", async () => {
  const { user, organization } = await connectedEarlier();
  const path = `/connections/${organization}`;
  const disconnect = () => admin(path, { method: "DELETE" });
  async function purge() {
    await disconnect();
    advance(45 * DAY);
    await runDurableObjectAlarm(objectOf(organization));
    expect([(await admin(path)).status, (await admin("/connections")).body.data]).toEqual([404, []]);
    expect([
      (await admin("/connection-counts")).body.total,
      await runDurableObjectAlarm(objectOf(organization)),
    ]).toEqual([0, false]);
    await resetObject(organization, { wipe: true });
  }
  for (const before of [() => {}, disconnect, purge]) {
    await before();
    await newBrowser().authorize(user, organization);
    expect(await scopedIds(organization)).toBe(false);
  }
});

test.each([
  ["an earlier organization", connectedEarlier, false],
  ["a later one", connect, true],
])(
  "a consent that an empty object takes while D1 is down waits for D1 to know the ids of %s",
  async (_, arrange, scoped) => {
    const { user, organization } = await arrange();
    await resetObject(organization, { wipe: true });
    probes.databaseDown = true;
    const browser = newBrowser();
    await browser.authorize(user, organization);
    expect([await scopedIds(organization), (await leaseOf(organization)).idsUnknown]).toEqual([null, true]);
    const upsert = { method: "PUT", json: { name: "Rana" } };
    expect(await browser.outcome("/api/qentrah/clients/external/1", upsert)).toBe("unavailable");
    probes.databaseDown = false;
    await newBrowser().authorize(user, organization);
    await runDurableObjectAlarm(objectOf(organization));
    await resetObject(organization, { wipe: true });
    expect(await leaseOf(organization)).toMatchObject({ scopedIds: scoped, idsUnknown: false });
  },
);

test("a new organization that connects while D1 is down gets scoped ids", async () => {
  probes.databaseDown = true;
  const { organization } = await connect();
  probes.databaseDown = false;
  await runDurableObjectAlarm(objectOf(organization));
  expect([await scopedIds(organization), (await rowOf(organization)).status]).toEqual([true, "connected"]);
});

test("when the secret is lost, the ids are unknown until the operator chooses", async () => {
  const { user, organization } = await connectedEarlier();
  configure({ SESSION_SECRET: "another-made-up-secret-of-enough-length" });
  await admin(`/connections/${organization}`, { method: "DELETE" });
  await newBrowser().authorize(user, organization);
  expect([await scopedIds(organization), (await choose(organization, false)).body.scopedIds]).toEqual([null, false]);
});

test("an operator switches the ids both ways, and the next upsert follows", async () => {
  const { browser, organization } = await connectedEarlier();
  async function upsertedId() {
    await browser.call("/api/qentrah/clients/external/1001", { method: "PUT", json: { name: "Made Up" } });
    return JSON.parse((await seen(organization, "api")).at(-1).body).data.externalId;
  }
  expect(await upsertedId()).toBe("1001");
  await choose(organization, true);
  expect(await upsertedId()).toBe(`qe1:${organization}:1001`);
  await choose(organization, false);
  expect(await upsertedId()).toBe("1001");
  expect([(await choose(organization, "yes")).status, (await choose("unknown", true)).status]).toEqual([400, 404]);
});
