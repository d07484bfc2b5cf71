import { runDurableObjectAlarm } from "cloudflare:test";
import { expect, test } from "vitest";
import { DAY, HOUR, SECOND } from "../../src/time.ts";
import { admin, advance, configure, connect, newBrowser, objectOf, resetObject, rowOf, seen } from "../support/edge.ts";
import { editionOf } from "../support/editions.ts";

const overview = async (organization) => (await admin(`/connections/${organization}`)).body;
const { control, settings } = editionOf("partners-sandbox");

async function connectToTestHost() {
  configure(settings);
  const { users, organizations } = await control.createTenant();
  const [[user], [organization], browser] = [users, organizations, newBrowser()];
  await browser.finish(await control.consent(await browser.start(), { user, organization }));
  return { browser, organization };
}

test("on Qentrah's test host a connection refreshes, has no 14-day end, and is not revoked", async () => {
  const { browser, organization } = await connectToTestHost();
  for (const wait of [0, 2 * HOUR, 13 * DAY]) {
    advance(wait);
    expect(await browser.outcome()).toBe("ok");
  }
  await runDurableObjectAlarm(objectOf(organization));
  expect(await overview(organization)).toMatchObject({ expiresAt: null, events: [{ type: "connection.created" }] });
  expect((await admin("/connections?reconnectWithinDays=7")).body.data).toEqual([]);
  expect(await browser.outcome("/api/auth/qentrah/disconnect", { method: "POST" })).toBe("ok");
  const endpoints = (await control.requests(organization)).map(({ endpoint }) => endpoint);
  expect(endpoints.filter((endpoint) => endpoint !== "api")).toEqual(["exchange", "refresh", "refresh"]);
});

test.each([
  ["before", "ok"],
  ["after", "connection_expired"],
])("there, a token that was lost %s its rotation is presented again", async (drop, outcome) => {
  const { browser, organization } = await connectToTestHost();
  await control.addFault({ organization, endpoint: "refresh", drop });
  advance(2 * HOUR);
  expect(await browser.outcome()).toBe("unavailable");
  advance(SECOND);
  expect(await browser.outcome()).toBe(outcome);
  expect((await control.requests(organization)).filter(({ endpoint }) => endpoint === "refresh")).toHaveLength(2);
});

test("in an edition with no OAuth a connection asks for a reconnect, and works again if the setting was a mistake", async () => {
  const { browser, organization } = await connect();
  configure({ QENTRAH_EDITION: "projects" });
  await resetObject(organization);
  advance(HOUR);
  expect([await browser.outcome(), (await browser.session()).status]).toEqual([
    "connection_expired",
    "reconnect_required",
  ]);
  expect(await overview(organization)).toMatchObject({ reason: "oauth_unsupported", refresh: { inDoubt: false } });
  await expect.poll(async () => (await rowOf(organization)).status).toBe("reconnect_required");
  expect(await seen(organization, "refresh")).toEqual([]);

  configure();
  await resetObject(organization);
  expect([await browser.outcome(), (await overview(organization)).status]).toEqual(["ok", "connected"]);
});
