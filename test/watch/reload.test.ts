import { runDurableObjectAlarm } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { beforeEach, expect, test } from "vitest";
import { HOUR, MINUTE, SECOND } from "../../src/time.ts";
import { ROLLOUT_OBJECT, RolloutRole } from "../../src/watch/rollout.ts";
import {
  admin,
  advance,
  configure,
  connect,
  currentEnv,
  newBrowser,
  objectOf,
  resetObject,
  rowOf,
  sandbox,
  whenHeld,
} from "../support/edge.ts";
import { connectByKey } from "../support/editions.ts";
import { connectedTeam, newTeam } from "../support/teams.ts";
import { addClient, alarmOf, cron, inObject, RELOAD, WATCHING, watching } from "./receiver.ts";

const POST = { method: "POST" };

beforeEach(async () => {
  await env.DB.exec("DELETE FROM connections");
  await resetObject(ROLLOUT_OBJECT, { wipe: true });
});

/** Other settings, which reach the objects that are named. */
async function deploy(settings, ...objects) {
  configure({ ...WATCHING, ...settings });
  await Promise.all(objects.map((name) => resetObject(name)));
}

test("a resource that joins WATCH is reloaded when the sweep comes, also if it was watched before", async () => {
  const slowly = { WATCH_SECONDS: "86400" };
  const { ring } = watching(slowly);
  const { organization } = await connect();
  await ring(organization, 0);
  async function after(WATCH, ms = 0) {
    await deploy({ ...slowly, WATCH }, organization, ROLLOUT_OBJECT);
    await cron();
    return ring(organization, ms);
  }
  expect(await after("clients tasks")).toMatchObject([{ ...RELOAD, resource: "tasks" }]);
  expect(await after("tasks", 24 * HOUR)).toEqual([]);
  const created = [await addClient(organization)];
  expect(await after("clients tasks")).toMatchObject([{ ...RELOAD, resource: "clients", created }]);
});

test("a scope that is gained brings a reload, each time, and so do lost hashes", async () => {
  const settings = (scope) => ({ QENTRAH_CONNECT: "api_key", QENTRAH_SCOPES: `organization:read ${scope}` });
  const { ring } = watching(settings(""));
  const { organization } = await connectByKey(newBrowser(), sandbox);
  for (const scope of ["", "client:read", "", "client:read"]) {
    await deploy(settings(scope), organization);
    await cron();
    expect(await ring(organization)).toMatchObject(scope ? [RELOAD] : []);
  }
  await resetObject(organization, { wipe: true });
  await admin(`/connections/${organization}`);
  expect(await ring(organization, 0)).toMatchObject([RELOAD]);
});

test("a reload waits for the disconnect before it, without spinning, and nothing else waits", async () => {
  const receiver = watching();
  const { browser, user, organization } = await connect();
  await receiver.ring(organization, 0);
  receiver.refuses = "connection.disconnected";
  await admin(`/connections/${organization}`, { method: "DELETE" });
  await browser.authorize(user, organization);
  async function typesAfter(ms) {
    advance(ms);
    await runDurableObjectAlarm(objectOf(organization));
    return receiver.received.splice(0).map(({ type, data }) => (data.reload ? "reload" : type));
  }
  expect(await typesAfter(0)).toEqual(["connection.created"]);
  expect(await alarmOf(organization)).toBeGreaterThan(Date.now());
  receiver.refuses = null;
  await resetObject(organization);
  expect(await typesAfter(5 * SECOND)).toEqual(["connection.disconnected", "reload"]);
});

test("a disconnect and a reconnect that the object learns of together, from D1, still bring a reload", async () => {
  const receiver = watching();
  const { browser, user, organization } = await connect();
  await receiver.ring(organization, 0);
  const earlier = await inObject(organization, ({ kv }) => [...kv.list()]);
  await admin(`/connections/${organization}`, { method: "DELETE" });
  await browser.authorize(user, organization);
  await inObject(organization, ({ kv }) => {
    for (const [key, value] of earlier) kv.put(key, value);
  });
  await resetObject(organization);
  await admin(`/connections/${organization}/reconcile`, POST);
  await runDurableObjectAlarm(objectOf(organization));
  expect(receiver.received).toMatchObject([
    { type: "connection.disconnected" },
    { type: "connection.created" },
    { data: RELOAD },
  ]);
});

test("the operator's reload comes at once: during a poll, after a pause, and behind a retry", async () => {
  const receiver = watching({ WATCH_SECONDS: "86400" });
  const { ring } = receiver;
  const { organization } = await connect();
  const reload = () => admin(`/connections/${organization}/reload`, POST);
  await sandbox.addFault({ organization, endpoint: "api", hold: "after" });
  const ringing = ring(organization, 0);
  await whenHeld(organization);
  expect(await reload()).toMatchObject({ status: 200, body: { organizationId: organization } });
  await sandbox.release(organization);
  expect(await ringing).toMatchObject([RELOAD]);
  expect(await alarmOf(organization)).toBe(Date.now());
  expect(await ring(organization, 0)).toMatchObject([RELOAD]);

  await sandbox.setConnection(organization, "paused");
  await reload();
  expect(await ring(organization, 0)).toEqual([]);
  await sandbox.setConnection(organization, "active");
  receiver.status = 500;
  await ring(organization, 24 * HOUR);
  receiver.status = 204;
  await reload();
  expect(await ring(organization, 0)).toMatchObject([RELOAD, RELOAD]);
  expect(await ring(organization, 24 * HOUR)).toEqual([]);
});

test("a reload that cannot be sent is refused, with the cause", async () => {
  watching();
  const { organization } = await connect();
  await admin(`/connections/${organization}`, { method: "DELETE" });
  const refusal = (path) => admin(path, POST).then(({ status, body }) => `${status} ${body.message}`);
  expect(await refusal(`/connections/${organization}/reload`)).toMatch(/^404 .*disconnected/);
  expect(await refusal("/connections/org_unknown/reload")).toMatch(/^404 .*no connection/);
  expect(await refusal("/sweep?reload=1")).toBe("400 reload must be true or false.");
  configure();
  for (const path of ["/sweep?reload=true", `/connections/${organization}/reload`]) {
    expect(await refusal(path)).toMatch(/^400 .*Set WATCH/);
  }
});

test("a sweep with reload brings one from every organization, however many passes follow", async () => {
  const { ring } = watching();
  const organizations = [(await connect()).organization, (await connect()).organization];
  async function rings() {
    const events = [];
    for (const organization of organizations) events.push(...(await ring(organization, 0)));
    return events;
  }
  await rings();
  await admin("/sweep", POST);
  expect(await rings()).toEqual([]);
  await admin("/sweep?reload=true", POST);
  expect(await rings()).toMatchObject([RELOAD, RELOAD]);
  for (const sweep of [() => admin("/sweep", POST), cron, cron]) {
    advance(5 * MINUTE);
    await sweep();
    expect(await rings()).toEqual([]);
  }
  expect(await inObject(ROLLOUT_OBJECT, ({ kv }) => kv.get("reload/1"))).toBeUndefined();
});

test("an organization that still ran the old settings when the sweep came is reached by the next", async () => {
  const { ring } = watching({ WATCH: "" });
  const { organization } = await connect();
  await ring(organization, 0);
  await deploy({}, ROLLOUT_OBJECT);
  await cron();
  await resetObject(organization);
  advance(5 * MINUTE);
  expect(await alarmOf(organization)).toBeGreaterThan(Date.now() + HOUR);
  await cron();
  expect(await alarmOf(organization)).toBe(Date.now());
  expect(await ring(organization, 0)).toMatchObject([RELOAD]);
});

test("the sweep wakes 1,000 organizations over 50 seconds", async () => {
  watching();
  const row = await rowOf((await connect()).organization);
  const others = Object.keys(row).filter((column) => column !== "organization_id");
  await env.DB.exec(
    `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 999) INSERT INTO connections (organization_id, ${others}) SELECT 'org_' || i, ${others} FROM n, connections`,
  );
  const wokenAt = new Map();
  const getByName = (name) => ({ startWatching: async () => wokenAt.set(name, Date.now()) && { ok: true } });
  await inObject(ROLLOUT_OBJECT, async (storage) => {
    const rollout = new RolloutRole({ ...currentEnv(), ORGANIZATIONS: { getByName } }, storage);
    await rollout.beginRollout();
    for (let at = await storage.getAlarm(); at > Date.now(); at = await storage.getAlarm()) {
      advance(at - Date.now());
      await rollout.continueRollout();
    }
  });
  const eachSecond = Map.groupBy(wokenAt.values(), (at) => Math.floor(at / SECOND));
  expect(Array.from(eachSecond.values(), ({ length }) => length)).toEqual(Array(50).fill(20));
});

test("organizations that their users wake together after a deploy do not poll together", async () => {
  const { ring } = watching({ WATCH: "" });
  const tenants = await Promise.all(Array.from({ length: 6 }, () => connect({ clients: 1 })));
  const organizations = tenants.map(({ organization }) => organization);
  for (const organization of organizations) await ring(organization, 0);
  await deploy({ WATCH_SECONDS: "900" }, ...organizations);
  await Promise.all(tenants.map(({ browser }) => browser.outcome()));
  const waits = await Promise.all(organizations.map(async (id) => (await alarmOf(id)) - Date.now()));
  expect(waits.filter((ms) => ms > 0 && ms <= 5 * MINUTE)).toHaveLength(6);
  expect(new Set(waits).size).toBeGreaterThan(3);
  expect(await ring(organizations[0], waits[0])).toMatchObject([RELOAD]);
});

test("a takeover drops what waited for the old team, and reloads for the new one after the disconnect", async () => {
  const receiver = watching();
  const [{ teamId, user, organization }, next] = [await connectedTeam(), newTeam()];
  expect(await receiver.ring(organization, 0)).toMatchObject([{ ...RELOAD, teamId }]);
  receiver.status = 500;
  await addClient(organization);
  await receiver.ring(organization);
  await sandbox.setConnection(organization, "expired");
  await receiver.ring(organization);

  await next.manager.authorize(user, organization);
  Object.assign(receiver, { status: 204, refuses: "connection.disconnected" });
  expect(await receiver.ring(organization)).toEqual([]);
  receiver.refuses = null;
  advance(MINUTE);
  await runDurableObjectAlarm(objectOf(organization));
  expect(receiver.received).toMatchObject([
    { type: "connection.disconnected", data: { teamId } },
    { data: { ...RELOAD, teamId: next.teamId } },
  ]);
});

test("giving a connection to a team ends nothing, and sends that team a reload", async () => {
  const receiver = watching();
  const [{ organization }, { teamId }] = [await connect(), newTeam()];
  expect((await receiver.ring(organization, 0))[0]).not.toHaveProperty("teamId");
  receiver.status = 500;
  const waiting = await addClient(organization);
  await receiver.ring(organization);
  await admin(`/connections/${organization}/team`, { method: "PUT", json: { teamId } });
  receiver.status = 204;
  const later = await addClient(organization);
  expect(await receiver.ring(organization)).toMatchObject([
    { reload: false, created: [waiting] },
    { reload: true, created: [later], teamId },
  ]);
});

test.each([
  ["a manager's consent", ({ manager }, { user, organization }) => manager.authorize(user, organization)],
  [
    "the operator",
    ({ teamId }, { organization }) => admin(`/connections/${organization}/team`, { method: "PUT", json: { teamId } }),
  ],
])("a team that gains a connection by %s gets one reload at once", async (_, gain) => {
  const receiver = watching();
  const [tenant, team] = [await connect(), newTeam()];
  await receiver.ring(tenant.organization, 0);
  await gain(team, tenant);
  expect(await receiver.ring(tenant.organization, 5)).toMatchObject([{ ...RELOAD, teamId: team.teamId }]);
  expect(await receiver.ring(tenant.organization)).toEqual([]);
});

test("a takeover while there is no webhook still erases the old team's events", async () => {
  const receiver = watching();
  const [{ user, organization }, next] = [await connectedTeam(), newTeam()];
  receiver.status = 500;
  await receiver.ring(organization, 0);
  await sandbox.setConnection(organization, "expired");
  await receiver.ring(organization);
  await deploy({ WATCH: "", EVENTS_WEBHOOK_URL: "" }, organization);
  await next.manager.authorize(user, organization);
  await deploy({}, organization);
  receiver.status = 204;
  expect(await receiver.ring(organization)).toMatchObject([{ ...RELOAD, teamId: next.teamId }]);
});
