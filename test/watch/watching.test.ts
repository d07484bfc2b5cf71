import { runDurableObjectAlarm } from "cloudflare:test";
import { expect, test, vi } from "vitest";
import { takeSamples } from "../../src/telemetry/metrics.ts";
import { HOUR, MINUTE, SECOND } from "../../src/time.ts";
import {
  admin,
  advance,
  configure,
  connect,
  newBrowser,
  objectOf,
  probes,
  QUOTA_ERRORS,
  resetObject,
  sandbox,
  seen,
  spyOnObjectWrites,
  whenHeld,
} from "../support/edge.ts";
import { connectByKey, editionOf, pasteKey } from "../support/editions.ts";
import {
  addClient,
  alarmOf,
  cron,
  inObject,
  NOTHING,
  overviewOf,
  RELOAD,
  stored,
  WATCHING,
  watching,
} from "./receiver.ts";
import released from "./release-0.3.0.json";

test.each(["estate", "projects", "partners-sandbox"])("in %s, each change is one signed event", async (edition) => {
  const { control, settings } = editionOf(edition);
  const { ring } = watching({
    ...settings,
    WATCH: "clients tasks",
    QENTRAH_SCOPES: "organization:read client:read task:read offline_access",
  });
  const browser = newBrowser();
  const { users, organizations } = await control.createTenant();
  const [organization] = organizations;
  if (edition === "projects") await pasteKey(browser, organization, await control.createKey(organization));
  else await browser.finish(await control.consent(await browser.start(), { user: users[0], organization }));
  const event = { organizationId: organization, resource: "clients", ...NOTHING };
  expect(await ring(organization, 0)).toEqual([
    { ...event, ...RELOAD },
    { ...event, ...RELOAD, resource: "tasks" },
  ]);

  const id = await addClient(organization, control);
  expect(await ring(organization)).toEqual([{ ...event, created: [id] }]);
  await control.updateRecord(organization, id, { name: "Noor" });
  expect(await ring(organization)).toEqual([{ ...event, updated: [id] }]);
  expect(JSON.stringify(await stored(organization))).not.toContain("Noor");
  await control.deleteRecord(organization, id);
  expect(await ring(organization)).toEqual([{ ...event, deleted: [id] }]);
  expect(await ring(organization)).toEqual([]);
});

test("a poll that finds nothing makes one call, and writes no hashes and nothing to D1", async () => {
  const { ring } = watching();
  const { organization } = await connect();
  await ring(organization, 0);
  await resetObject(organization);
  const [writes, calls] = [await spyOnObjectWrites(), (await seen(organization, "api")).length];
  Object.assign(probes, { queries: [], objectCalls: [] });
  await ring(organization);
  expect(writes.mock.calls.map(([key]) => key)).toEqual(["watch/1/plan"]);
  expect(probes.queries.filter(({ sql }) => !sql.startsWith("select"))).toEqual([]);
  expect(probes.objectCalls).toEqual([]);
  expect(await seen(organization, "api")).toHaveLength(calls + 1);
  expect((await alarmOf(organization)) - Date.now()).toBeLessThanOrEqual(MINUTE);
});

test("while it is off, nothing is polled, stored or swept", async () => {
  const { ring } = watching({ WATCH: "" });
  const { organization } = await connect();
  await ring(organization, 0);
  await cron();
  // The sweep asks only for the organization's name.
  const asked = (await seen(organization, "api")).map(({ path }) => path.split("/").at(-1));
  expect([asked, await stored(organization)]).toEqual([["me"], []]);
  expect(probes.objectCalls.filter(({ name }) => name.startsWith("watch:"))).toEqual([]);
  expect(await overviewOf(organization)).toBeUndefined();
  expect((await alarmOf(organization)) - Date.now()).toBeGreaterThan(24 * HOUR);
});

test("a failed or odd list deletes nothing, and the overview names the failure", async () => {
  const { ring } = watching();
  const { browser, organization } = await connect({ clients: 4 });
  await ring(organization, 0);
  const id = await addClient(organization);
  const answers = [
    [{ status: 500 }, "upstream_error"],
    [{ status: 200, body: "<html>" }, "upstream_error"],
    [{ status: 403, body: { error: "scope_denied" } }, "scope_denied"],
    ...[[], [], null, {}, [{ name: "No id" }]].map((data) => [{ status: 200, body: { data } }, "odd_list"]),
  ];
  for (const [answer, error] of answers) {
    await sandbox.addFault({ organization, endpoint: "api", answer });
    expect(await ring(organization)).toEqual([]);
    expect(await overviewOf(organization)).toMatchObject([{ failing: true, lastFailure: { error } }]);
  }
  expect(await ring(organization)).toMatchObject([{ ...NOTHING, created: [id] }]);
  const lastLookAt = new Date(Date.now()).toISOString();
  expect(await overviewOf(organization)).toMatchObject([{ resource: "clients", failing: false, lastLookAt }]);

  const { data } = (await browser.call("/api/qentrah/clients")).body;
  for (const row of data) await sandbox.deleteRecord(organization, row.id);
  expect((await ring(organization))[0].deleted).toEqual(data.map((row) => row.id));
});

test("changes outlast a refused write, a pause, a reconnect and a change to a key, but not a disconnect", async () => {
  const { ring } = watching({ QENTRAH_CONNECT: "oauth api_key" });
  const { browser, user, organization } = await connect();
  await ring(organization, 0);
  const created = [await addClient(organization)];

  const writes = await spyOnObjectWrites();
  writes.mockImplementation(() => {
    throw new Error(QUOTA_ERRORS.objects);
  });
  expect(await ring(organization)).toEqual([]);
  expect(await alarmOf(organization)).toBe(Date.now() + MINUTE);
  writes.mockRestore();

  for (const state of ["paused", "expired"]) {
    await sandbox.setConnection(organization, state);
    created.push(await addClient(organization));
    expect(await ring(organization)).toEqual([]);
  }
  expect((await admin(`/connections/${organization}`)).body.status).toBe("reconnect_required");
  expect((await alarmOf(organization)) - Date.now()).toBeGreaterThan(24 * HOUR);
  await browser.authorize(user, organization);
  expect(await ring(organization, 0)).toMatchObject([{ ...NOTHING, created }]);

  const key = await sandbox.createKey(organization);
  await admin(`/connections/${organization}/key`, { method: "PUT", json: { key } });
  expect(await ring(organization, 0)).toEqual([]);
  expect((await seen(organization, "api")).at(-1)).toMatchObject({
    path: expect.stringContaining("/clients"),
    headers: { authorization: `Bearer ${key}` },
  });

  await admin(`/connections/${organization}`, { method: "DELETE" });
  expect(await stored(organization)).toEqual([]);
  await addClient(organization);
  await browser.authorize(user, organization);
  expect(await ring(organization)).toMatchObject([RELOAD]);
});

test("changes merge behind a dead receiver, beside the connection's own events", async () => {
  const receiver = watching();
  const { organization } = await connect();
  receiver.status = 500;
  await receiver.ring(organization, 0);
  const ids = [];
  for (let n = 0; n < 3; n++) {
    ids.push(await addClient(organization));
    await receiver.ring(organization);
  }
  const { body } = await admin(`/connections/${organization}`);
  expect(body).toMatchObject({ undeliveredEvents: 1, watch: [{ undeliveredEvents: 2 }] });
  receiver.status = 204;
  await resetObject(organization);
  const events = [...(await receiver.ring(organization, 10 * MINUTE)), ...(await receiver.ring(organization, 0))];
  expect(events).toMatchObject([RELOAD, { ...NOTHING, created: ids }]);
});

test("a list that is partial is announced once", async () => {
  const { ring } = watching();
  const full = await connect({ clients: 600 });
  expect(await ring(full.organization, 0)).toMatchObject([{ ...RELOAD, partial: true }]);
  await addClient(full.organization);
  expect(await ring(full.organization)).toEqual([]);
  expect(await overviewOf(full.organization)).toMatchObject([{ partial: true }]);

  const { organization } = await connect({ clients: 499 });
  await ring(organization, 0);
  const created = [await addClient(organization)];
  expect(await ring(organization)).toMatchObject([{ created, partial: true }]);
  expect(await ring(organization)).toEqual([]);
});

test("a list that was seen full stays partial when nearly all of it is deleted", async () => {
  const { ring } = watching();
  const { browser, organization } = await connect({ clients: 501 });
  await ring(organization, 0);
  const ids = (await browser.call("/api/qentrah/clients?limit=490")).body.data.map(({ id }) => id);
  await Promise.all(ids.map((id) => sandbox.deleteRecord(organization, id)));
  expect(await ring(organization)).toMatchObject([{ deleted: ids, partial: true }]);
});

test("a poll that a disconnect overtakes stores and sends nothing", async () => {
  const { ring } = watching();
  const { organization } = await connect();
  await ring(organization, 0);
  await addClient(organization);
  await sandbox.addFault({ organization, endpoint: "api", hold: "after" });
  const ringing = ring(organization);
  await whenHeld(organization);
  await admin(`/connections/${organization}`, { method: "DELETE" });
  await sandbox.release(organization);
  expect([await ringing, await stored(organization)]).toEqual([[], []]);
});

test("a poll renews a token that Qentrah refuses, and one that has run out", async () => {
  const { ring } = watching();
  const { organization } = await connect();
  await ring(organization, 0);
  await sandbox.expireAccessTokens(organization);
  for (const wait of [MINUTE, HOUR]) {
    const created = [await addClient(organization)];
    expect(await ring(organization, wait)).toMatchObject([{ created }]);
  }
  expect(await seen(organization, "refresh")).toHaveLength(2);
});

test("a resource without its scope is skipped, a 429 is waited out, and polls and changes are counted", async () => {
  const { ring } = watching({ WATCH: "tasks clients", QENTRAH_CONNECT: "api_key", METRICS_TOKEN: "m" });
  const scopes = ["organization:read", "client:read"];
  const { organization, key } = await connectByKey(newBrowser(), sandbox, { scopes });
  takeSamples();
  await ring(organization, 0);
  expect(await overviewOf(organization)).toMatchObject([{ skipped: true, lastLookAt: null }, { skipped: false }]);

  await sandbox.setKey(key, "rate_limited");
  await ring(organization);
  expect(await alarmOf(organization)).toBe(Date.now() + 120 * SECOND);
  await sandbox.setKey(key, "active");
  await Promise.all([addClient(organization), addClient(organization)]);
  expect(await ring(organization, 120 * SECOND)).toHaveLength(1);
  expect((await seen(organization, "api")).filter(({ path }) => path.includes("/tasks"))).toEqual([]);

  const text = await (await newBrowser().fetch("/metrics", { headers: { Authorization: "Bearer m" } })).text();
  expect(text.split("\n")).toEqual(
    expect.arrayContaining([
      'watch_looks_total{resource="tasks",result="skipped"} 3',
      ...["unchanged", "failed", "changed"].map(
        (result) => `watch_looks_total{resource="clients",result="${result}"} 1`,
      ),
      'watch_changes_total{resource="clients",kind="created"} 2',
    ]),
  );
});

test("the sweep reaches idle organizations, again after watching was off or misconfigured", async () => {
  const { ring } = watching({ WATCH: "" });
  const { organization } = await connect();
  await ring(organization, 0);
  async function deploy(settings) {
    configure({ ...WATCHING, ...settings });
    await Promise.all([resetObject(organization), resetObject("watch:rollout")]);
  }
  async function sweep() {
    await cron();
    while (await runDurableObjectAlarm(objectOf("watch:rollout")));
  }
  await deploy({});
  await sweep();
  expect(await alarmOf(organization)).toBe(Date.now());
  await ring(organization, 0);
  probes.objectCalls = [];
  await sweep();
  expect(probes.objectCalls.filter(({ method }) => method === "startWatching")).toEqual([]);

  for (const WATCH of ["", "pets"]) {
    await deploy({ WATCH });
    const id = await addClient(organization);
    await ring(organization).catch(() => {});
    await expect.poll(async () => new Map(await stored(organization)).get("watch/1/plan").credential).toBe(null);
    await deploy({});
    await sweep();
    expect(await ring(organization, 0)).toMatchObject([{ reload: true, created: [id] }]);
  }
});

test("a field that is null in every record changes none", async () => {
  const { ring } = watching();
  const { browser, organization } = await connect({ clients: 3 });
  await ring(organization, 0);
  const { data } = (await browser.call("/api/qentrah/clients")).body;
  await sandbox.addFault({
    organization,
    endpoint: "api",
    patch: { data: data.map((row) => ({ ...row, tags: null })) },
  });
  expect(await ring(organization)).toEqual([]);
  await sandbox.updateRecord(organization, data[0].id, { name: "Noor" });
  expect(await ring(organization)).toMatchObject([{ updated: [data[0].id] }]);
});

test("what release 0.3.0 stored opens whole: its hashes, its queue and an undelivered event", async () => {
  const { organization, at, storage } = released;
  const receiver = watching();
  advance(at - Date.now());
  let { rows } = released;
  const toReceiver = vi.mocked(fetch).getMockImplementation();
  vi.mocked(fetch).mockImplementation(async (url, init) =>
    url.includes("/clients") ? Response.json({ data: rows }) : toReceiver(url, init),
  );
  await inObject(organization, async (own) => {
    for (const [key, value] of Object.entries(storage)) own.kv.put(key, value);
    await own.setAlarm(at + MINUTE);
  });

  advance(MINUTE);
  await runDurableObjectAlarm(objectOf(organization));
  expect(receiver.received.splice(0)).toMatchObject([
    { type: "connection.created" },
    { data: { ...NOTHING, created: ["b"] } },
    { data: { ...NOTHING, created: ["c"] } },
  ]);
  rows = rows.map((row) => ({ ...row, tags: null, ...(row.id === "b" && { name: "Backfilled" }) }));
  expect(await receiver.ring(organization)).toMatchObject([{ ...NOTHING, updated: ["b"] }]);
});
