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

test("an idle organization makes no calls, loses its dead tokens after 30 days, and is forgotten 45 days later", async () => {
  const { browser, user, organization } = await connect();
  const statuses = [];
  for (const days of [29, 1, 44, 1]) {
    advance(days * DAY);
    await runDurableObjectAlarm(objectOf(organization));
    statuses.push((await rowOf(organization))?.status);
  }
  expect(statuses).toEqual(["connected", "reconnect_required", "reconnect_required", undefined]);
  expect(await runInDurableObject(objectOf(organization), (_, { storage }) => [...storage.kv.list()])).toEqual([]);
  expect((await sandbox.requests(organization)).map(({ endpoint }) => endpoint)).toEqual(["exchange"]);

  await browser.authorize(user, organization);
  expect(await browser.outcome()).toBe("ok");
});
