import { runDurableObjectAlarm, runInDurableObject } from "cloudflare:test";
import { expect, test } from "vitest";
import { DAY, HOUR } from "../../src/time.ts";
import { admin, advance, configure, connect, objectOf, resetObject, rowOf, sandbox } from "../support/edge.ts";

const overview = async (organization) => (await admin(`/connections/${organization}`)).body;
const sweep = () => admin("/sweep", { method: "POST" });

test("the sweep removes expired sessions, even of an object that has lost its alarm", async () => {
  configure({ SESSION_HOURS: "1" });
  const { browser, organization } = await connect();
  await resetObject(organization, { wipe: true });
  advance(2 * HOUR);
  await sweep();
  expect(await overview(organization)).toMatchObject({ status: "connected", sessions: 0 });
  expect(await browser.outcome()).toBe("connection_expired");
});

test("an idle organization is asked about on day 14, and is forgotten 45 days later", async () => {
  const { browser, user, organization } = await connect();
  const calls = async () => (await sandbox.requests(organization)).map(({ endpoint }) => endpoint);
  const statusAfter = async (days) => {
    advance(days * DAY);
    await runDurableObjectAlarm(objectOf(organization));
    return (await rowOf(organization))?.status;
  };
  expect([await statusAfter(13), await calls()]).toEqual(["connected", ["exchange"]]);
  await sandbox.setConnection(organization, "expired");
  expect([await statusAfter(1), await statusAfter(44)]).toEqual(["reconnect_required", "reconnect_required"]);
  expect(await statusAfter(1)).toBeUndefined();
  expect(await runInDurableObject(objectOf(organization), (_, { storage }) => [...storage.kv.list()])).toEqual([]);
  expect(await calls()).toEqual(["exchange", "refresh", "api"]);

  await browser.authorize(user, organization);
  expect(await browser.outcome()).toBe("ok");
});

test("tokens that have not been used for 30 days are dropped, with no call", async () => {
  const { organization } = await connect();
  advance(30 * DAY);
  await runDurableObjectAlarm(objectOf(organization));
  expect(await overview(organization)).toMatchObject({ status: "reconnect_required", reason: "idle" });
  expect(await sandbox.requests(organization)).toHaveLength(1);
});
