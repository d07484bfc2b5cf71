import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { DAY, HOUR, isoTime, MINUTE } from "../../src/time.ts";
import { admin, advance, configure, connect, newBrowser, probes, sandbox, seen } from "../support/edge.ts";
import { connectedTeam, disconnect, newTeam, overview } from "../support/teams.ts";
import { watching } from "../watch/receiver.ts";

const post = async (organization, action) =>
  (await admin(`/connections/${organization}/${action}`, { method: "POST" })).body;
const check = (organization) => post(organization, "check");
const listed = async (query) => (await admin(`/connections?${query}`)).body.data.map((row) => row.organizationId);
const ofTeam = (teamId, more) => listed(new URLSearchParams({ teamId, ...more }));
const putKey = (organization, json) => admin(`/connections/${organization}/key`, { method: "PUT", json });

test("a check learns of a pause, its end and a revocation, and says when", async () => {
  advance(0);
  const { organization } = await connect();
  expect(await overview(organization)).toMatchObject({ checkedAt: null, lastCheck: null, rateLimitedAt: null });
  for (const [state, status, error] of [
    ["paused", "paused", "connection_paused"],
    ["active", "connected", null],
    ["revoked", "disconnected", "connection_revoked"],
  ]) {
    advance(1);
    await sandbox.setConnection(organization, state);
    const at = isoTime(Date.now());
    expect(await check(organization)).toMatchObject({ status, checkedAt: at, lastCheck: { at, error } });
  }
  const { checkedAt } = await overview(organization);
  advance(MINUTE);
  expect([(await check(organization)).checkedAt, (await seen(organization, "api")).length]).toEqual([checkedAt, 3]);
  expect((await check("unknown")).error).toBe("not_found");
});

test("a check that Qentrah does not answer leaves checkedAt as it was", async () => {
  const { organization } = await connect();
  const { checkedAt } = await check(organization);
  advance(MINUTE);
  await sandbox.addFault({ organization, endpoint: "api", answer: { status: 500, body: {} } });
  expect(await check(organization)).toMatchObject({ checkedAt, lastCheck: { error: "upstream_error" } });
});

test("a check names a suspended app", async () => {
  const { clientId } = await sandbox.createApp();
  configure({ QENTRAH_CLIENT_ID: clientId, QENTRAH_CLIENT_SECRET: "" });
  const { organization } = await connect();
  await sandbox.setApp(clientId, { status: "suspended" });
  expect(await check(organization)).toMatchObject({ status: "connected", lastCheck: { error: "app_not_approved" } });
});

test("a check names a spent key, and says nothing of the key that replaces it", async () => {
  configure({ QENTRAH_CONNECT: "oauth api_key" });
  const { organization } = await connect();
  const key = await sandbox.createKey(organization);
  await putKey(organization, { key });
  await sandbox.setKey(key, "monthly_quota");
  expect((await check(organization)).lastCheck.error).toMatch(/monthly_quota$/);
  await sandbox.setKey(key, "rate_limited");
  expect(await check(organization)).toMatchObject({
    lastCheck: { error: "rate_limited" },
    rateLimitedAt: expect.any(String),
  });
  await sandbox.setKey(key, "active");
  expect(await check(organization)).toMatchObject({ lastCheck: { error: null }, rateLimitedAt: null });
  await sandbox.setKey(key, "rate_limited");
  await check(organization);
  const { body } = await putKey(organization, { key: await sandbox.createKey(organization) });
  expect(body).toMatchObject({ lastCheck: null, rateLimitedAt: null });
});

test("with keepScopes, a key that would take records away is refused and changes nothing", async () => {
  configure({ QENTRAH_CONNECT: "oauth api_key" });
  const { organization } = await connect();
  const key = await sandbox.createKey(organization, { scopes: ["organization:read"] });
  expect(await putKey(organization, { key, keepScopes: true })).toMatchObject({
    status: 400,
    body: { reason: "narrower", lostScopes: expect.arrayContaining(["client:read"]) },
  });
  expect((await overview(organization)).method).toBe("oauth");
  expect((await putKey(organization, { key })).body.missingScopes).toContain("client:read");
  expect((await putKey(organization, { key, keepScopes: true })).status).toBe(200);
});

test("teamId gives that team's connection or none, whatever its pointer and D1 say", async () => {
  const [first, second] = [await connectedTeam(), newTeam()];
  const { teamId, organization } = first;
  expect([await ofTeam(teamId), await ofTeam("nope")]).toEqual([[organization], []]);
  expect([await ofTeam(teamId, { status: "paused" }), await ofTeam(teamId, { search: "zzz" })]).toEqual([[], []]);
  await disconnect(first.manager);
  expect([await ofTeam(teamId), await ofTeam(teamId, { status: "disconnected" })]).toEqual([[], [organization]]);
  probes.databaseDown = true;
  await second.manager.authorize(first.user, organization);
  expect([await ofTeam(teamId), await ofTeam(second.teamId)]).toEqual([[], [organization]]);
});

test.each(["teamId=", "teamId", "teamid=a", "team_id=a", "teamId=a&teamId=b", "deliveryFailing="])(
  "the filter %s lists nobody",
  async (query) => expect((await admin(`/connections?${query}`)).status).toBe(400),
);

test("any other unknown parameter is ignored, as it always was", async () => {
  expect((await admin("/connections?t=1")).status).toBe(200);
});

test("who must reconnect comes soonest first, with the revoked and without one whose key waits", async () => {
  await env.DB.exec("DELETE FROM connections");
  configure({ QENTRAH_CONNECT: "oauth api_key" });
  const ending = [];
  for (let count = 0; count < 4; count++) {
    ending.push(await connect({ clients: 0 }));
    advance(HOUR);
  }
  const [revoked, covered] = [await connect(), await connect()];
  await sandbox.setConnection(revoked.organization, "revoked");
  await check(revoked.organization);
  await putKey(covered.organization, { key: await sandbox.createKey(covered.organization) });
  await newBrowser().authorize(covered.user, covered.organization);
  expect((await admin(`/connections?search=${covered.organization}`)).body.data).toMatchObject([
    { method: "oauth", reason: null },
  ]);
  advance(8 * DAY);

  const ids = [revoked, ...ending].map(({ organization }) => organization);
  expect((await admin("/connection-counts")).body.mustReconnect).toBe(5);
  const { data, nextCursor } = (await admin("/connections?reconnectWithinDays=7&limit=2")).body;
  // A cursor of release 0.4.0 is an id, and goes on in their order.
  const [lowest, ...higher] = ids.toSorted();
  expect(await listed(`reconnectWithinDays=7&cursor=${lowest}`)).toEqual(higher);
  await newBrowser().authorize(ending[0].user, ending[0].organization);
  const rest = await listed(`reconnectWithinDays=7&cursor=${nextCursor}`);
  expect([...data.map((row) => row.organizationId), ...rest]).toEqual(ids);
  expect(await listed("reconnectWithinDays=7&status=connected,paused")).toEqual(ids.slice(2));
});

test.each(["connection.created", "records.changed"])(
  "a failing %s is counted and shown beside a success, and can be sent now",
  async (type) => {
    await env.DB.exec("DELETE FROM connections");
    const receiver = Object.assign(watching(), { refuses: type });
    const { organization } = await connect();
    await receiver.ring(organization, 0);
    const failing = async () => [
      (await admin("/connection-counts")).body.deliveryFailing,
      await listed("deliveryFailing=true"),
    ];
    expect(await failing()).toEqual([1, [organization]]);
    expect(await overview(organization)).toMatchObject({
      waitingEvents: [{ type, attempts: 1 }],
      lastFailedDelivery: { type, status: 500 },
    });

    receiver.refuses = null;
    const sending = post(organization, "send-events");
    // The clock is an hour ahead, so the alarm does not ring by itself.
    await expect.poll(() => receiver.ring(organization, 0).then(failing)).toEqual([0, []]);
    expect(await sending).toMatchObject({ waitingEvents: [] });
  },
);

test("while D1 is down, a connection can be opened and checked, but not listed, and a new team must wait", async () => {
  const { browser, organization } = await connect();
  probes.databaseDown = true;
  expect([await browser.outcome(), (await check(organization)).lastCheck.error]).toEqual(["ok", null]);
  const answers = [
    admin("/connections"),
    admin("/connection-counts"),
    newTeam().member.call("/api/auth/qentrah/session"),
  ];
  expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([503, 503, 503]);
});
