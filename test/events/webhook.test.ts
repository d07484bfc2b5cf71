import { runDurableObjectAlarm } from "cloudflare:test";
import { Webhook } from "standardwebhooks";
import { expect, test, vi } from "vitest";
import { DAY, HOUR, SECOND } from "../../src/time.ts";
import { admin, advance, configure, connect, objectOf, resetObject, sandbox } from "../support/edge.ts";

const URL = "http://127.0.0.1:9/events";
const SECRET = `whsec_${btoa("a made-up key for signing events")}`;

/** Stands in for the partner's endpoint, and verifies what arrives as the partner would. */
function receiver(...statuses) {
  configure({ EVENTS_WEBHOOK_URL: URL, EVENTS_WEBHOOK_SECRET: SECRET });
  const received = [];
  const realFetch = fetch;
  vi.spyOn(globalThis, "fetch").mockImplementation(async (url, init) => {
    if (url !== URL) return realFetch(url, init);
    received.push({ id: init.headers["webhook-id"], ...new Webhook(SECRET).verify(init.body, init.headers) });
    return new Response(null, { status: statuses.shift() ?? 204 });
  });
  return received;
}

async function delivered(organization) {
  await runDurableObjectAlarm(objectOf(organization));
  await expect.poll(async () => (await admin(`/connections/${organization}`)).body.undeliveredEvents).toBe(0);
}

test("each event of a connection's life arrives signed, once", async () => {
  const received = receiver();
  const { browser, user, organization } = await connect();
  await expect.poll(() => received.length).toBe(1);

  advance(12 * DAY - HOUR);
  await delivered(organization);
  expect(received).toHaveLength(1);
  for (const wait of [HOUR, HOUR]) {
    advance(wait);
    await delivered(organization);
  }
  await sandbox.setConnection(organization, "expired");
  await browser.outcome();
  await browser.authorize(user, organization);
  await browser.call("/api/auth/qentrah/disconnect", { method: "POST" });
  await delivered(organization);

  expect(received.map(({ type, data }) => [type, data.organizationId, data.status, data.reason])).toEqual([
    ["connection.created", organization, "connected", null],
    ["connection.expiring", organization, "connected", null],
    ["connection.reconnect_required", organization, "reconnect_required", "expired"],
    ["connection.renewed", organization, "connected", null],
    ["connection.disconnected", organization, "disconnected", "user"],
  ]);
  expect(received.map(({ data }) => data.method)).toEqual(Array(5).fill("oauth"));
  expect(new Set(received.map(({ id }) => id)).size).toBe(5);
  expect(Date.parse(received[0].data.expiresAt) - Date.parse(received[0].timestamp)).toBe(14 * DAY);
  const { issued } = await sandbox.tokens(organization);
  expect(issued.filter((token) => JSON.stringify(received).includes(token))).toEqual([]);
});

test("a failed delivery is repeated under one id, even after the object is lost", async () => {
  const received = receiver(500, 302);
  advance(HOUR);
  const { organization } = await connect();
  const counts = [];
  for (const wait of [0, 4 * SECOND, SECOND]) {
    advance(wait);
    await runDurableObjectAlarm(objectOf(organization));
    counts.push(received.length);
  }
  expect(counts).toEqual([1, 1, 2]);

  await resetObject(organization, { wipe: true });
  advance(HOUR);
  await objectOf(organization).reconcile();
  await delivered(organization);
  expect(received).toEqual(Array(3).fill(received[0]));
});

test("delivery is given up after three days", async () => {
  const received = receiver(500, 500);
  advance(HOUR);
  const { organization } = await connect();
  await runDurableObjectAlarm(objectOf(organization));
  advance(3 * DAY);
  await delivered(organization);
  expect(received).toHaveLength(2);
});
