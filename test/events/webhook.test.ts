import { runDurableObjectAlarm, runInDurableObject } from "cloudflare:test";
import { Webhook } from "standardwebhooks";
import { expect, test, vi } from "vitest";
import { afterFailure } from "../../src/events/retries.ts";
import { DAY, HOUR, SECOND } from "../../src/time.ts";
import { admin, advance, configure, connect, objectOf, resetObject, sandbox } from "../support/edge.ts";

const URL = "http://127.0.0.1:9/events";
const SECRET = `whsec_${btoa("a made-up key for signing events")}`;

/** Stands in for the partner's endpoint, and verifies what arrives as the partner would. An answer is a status or a function. */
function receiver(...answers) {
  configure({ EVENTS_WEBHOOK_URL: URL, EVENTS_WEBHOOK_SECRET: SECRET });
  const received = [];
  const realFetch = fetch;
  vi.spyOn(globalThis, "fetch").mockImplementation(async (url, init) => {
    if (url !== URL) return realFetch(url, init);
    received.push({ id: init.headers["webhook-id"], ...new Webhook(SECRET).verify(init.body, init.headers) });
    const answer = answers.shift() ?? 204;
    return typeof answer === "number" ? new Response(null, { status: answer }) : answer(init);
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

/** Connects, and rings the alarm once. Gives how long the next attempt waits, and what the operator sees of this one. */
async function firstAttempt() {
  advance(HOUR);
  const { organization } = await connect();
  await runDurableObjectAlarm(objectOf(organization));
  const alarm = await runInDurableObject(objectOf(organization), (_, { storage }) => storage.getAlarm());
  const { lastDelivery } = (await admin(`/connections/${organization}`)).body;
  return { seconds: (alarm - Date.now()) / SECOND, lastDelivery };
}

test.each([
  [429, "120", 120, 132],
  [503, "120", 120, 132],
  [503, "86400", 3600, 3600],
  [503, "soon", 4, 5],
  [429, "0", 4, 5],
  [500, "120", 4, 5],
])("a %i with Retry-After %s waits %i to %i seconds", async (status, header, least, most) => {
  receiver(() => new Response(null, { status, headers: { "Retry-After": header } }));
  const { seconds, lastDelivery } = await firstAttempt();
  expect(seconds).toBeGreaterThanOrEqual(least);
  expect(seconds).toBeLessThanOrEqual(most);
  expect(lastDelivery).toEqual({
    at: new Date(Date.now()).toISOString(),
    type: "connection.created",
    status,
    error: null,
  });
});

test("jitter shortens a wait by up to a fifth, so each kind keeps its longest", () => {
  const waits = (kind, attempts) =>
    [0, 1].map((jitter) => afterFailure(kind, { at: 0, attempts }, { now: 0, jitter }).nextAt);
  expect(waits("records", 0)).toEqual([5 * SECOND, 4 * SECOND]);
  expect(waits("records", 2000)).toEqual([HOUR, 0.8 * HOUR]);
  expect(waits("connection", 20)).toEqual([6 * HOUR, 4.8 * HOUR]);
});

test("a receiver has 15 seconds, and the operator sees why it gave no answer", async () => {
  const timers = vi.spyOn(globalThis, "setTimeout");
  function stall({ signal }) {
    const [deadline, ms] = timers.mock.lastCall;
    if (ms === 15 * SECOND) deadline();
    signal.throwIfAborted();
  }
  receiver(stall, () => Promise.reject(new TypeError("Network connection lost.")));
  expect((await firstAttempt()).lastDelivery).toMatchObject({ status: null, error: "timeout" });
  expect((await firstAttempt()).lastDelivery).toMatchObject({ status: null, error: "unreachable" });
  expect((await firstAttempt()).lastDelivery).toMatchObject({ status: 204, error: null });
});

test("while the secret changes, a receiver with either one accepts an event", async () => {
  const next = `whsec_${btoa("another made-up key for the events")}`;
  const byNext = [];
  const byPrevious = receiver(({ body, headers }) =>
    Response.json(byNext.push(new Webhook(next).verify(body, headers))),
  );
  configure({ EVENTS_WEBHOOK_URL: URL, EVENTS_WEBHOOK_SECRET: next, EVENTS_WEBHOOK_SECRET_PREVIOUS: SECRET });
  await firstAttempt();
  expect([byNext, byPrevious]).toMatchObject(Array(2).fill([{ type: "connection.created" }]));
});
