import { runDurableObjectAlarm } from "cloudflare:test";
import { exports } from "cloudflare:workers";
import { Hono } from "hono";
import { beforeEach, describe, expect, test } from "vitest";
import { bindToAccount, createApp } from "../../src/index.ts";
import { DAY, HOUR, MINUTE, SECOND } from "../../src/time.ts";
import { configureAgents, newApp, read } from "../support/agents.ts";
import { admin, advance, connect, newBrowser, objectOf, resetObject, rowOf, sandbox, seen } from "../support/edge.ts";
import { pasteKey } from "../support/editions.ts";
import { visitorOf } from "../support/host-app.ts";
import { bearerOf, connectedTeam, disconnect, newTeam, newTenant, overview } from "../support/teams.ts";
import { alarmOf, watching } from "../watch/receiver.ts";

const SETTINGS = { QENTRAH_CONNECT: "oauth api_key", AGENT_ACCESS: "true" };

beforeEach(() => configureAgents(SETTINGS));

async function paste(browser, organization, scopes) {
  const key = await sandbox.createKey(organization, { scopes });
  expect((await pasteKey(browser, organization, key)).status).toBe(303);
  return key;
}

async function backend(organization) {
  const result = await exports.QentrahWorkspace.getOrganization(organization);
  return result.ok ? (await seen(organization, "api")).at(-1).headers.authorization.slice(7) : result.error;
}

/** Qentrah ends the consent, and the Worker's clock reaches that day. */
async function day15(organization) {
  await sandbox.setConnection(organization, "expired");
  advance(14 * DAY + SECOND);
}

async function ring(organization) {
  await runDurableObjectAlarm(objectOf(organization));
}

/** Gives a function that rings the alarm, and gives the connection's last event. */
function events(settings) {
  const { received } = watching({ ...SETTINGS, WATCH: undefined, WATCH_SECONDS: undefined, ...settings });
  return async (organization) => {
    await ring(organization);
    return received.findLast(({ data }) => data.organizationId === organization);
  };
}

describe("when a consent's 14 days are over", () => {
  test.each(["organization:read client:read", "client:read"])(
    "the alarm finds out, with the scopes %s",
    async (scopes) => {
      const lastEvent = events({ QENTRAH_SCOPES: `${scopes} offline_access`, QENTRAH_CONNECT: "oauth" });
      const { organization } = await connect();
      await day15(organization);
      expect(await lastEvent(organization)).toMatchObject({
        type: "connection.reconnect_required",
        data: { reason: "expired", missingScopes: [] },
      });
      expect((await rowOf(organization)).status).toBe("reconnect_required");
    },
  );

  test("the next credential is asked about too", async () => {
    const { user, organization } = await newTenant();
    const key = await paste(newBrowser(), organization);
    await newBrowser().authorize(user, organization);
    await sandbox.setKey(key, "expired");
    await day15(organization);
    await ring(organization);
    expect(await overview(organization)).toMatchObject({ status: "reconnect_required", keys: [] });
  });

  test("a key that is pasted before the alarm has rung serves the backend", async () => {
    const { organization } = await connect();
    await day15(organization);
    const key = await paste(newBrowser(), organization);
    expect(await backend(organization)).toBe(key);
  });

  test.each([
    ["still takes it", () => {}],
    [
      "cannot answer",
      (organization) => sandbox.addFault({ organization, endpoint: "api", answer: { status: 500 }, times: 99 }),
    ],
  ])("and Qentrah %s, it is asked six times in four days and then no more", async (_, prepare) => {
    const { organization } = await connect();
    await prepare(organization);
    advance(14 * DAY);
    const pauses = [];
    for (let n = 0; n < 6; n++) {
      await ring(organization);
      pauses.push((await alarmOf(organization)) - Date.now());
      advance(Math.min(pauses.at(-1), 2 * DAY));
    }
    await admin("/sweep", { method: "POST" });
    await ring(organization);
    expect(pauses).toEqual([10 * MINUTE, HOUR, 6 * HOUR, DAY, 2 * DAY, 30 * DAY]);
    expect(await seen(organization, "api")).toHaveLength(6);
    expect((await overview(organization)).status).toBe("connected");
  });

  test.each([
    ["expired", "reconnect_required"],
    ["active", "connected"],
  ])("a team's members cost one call between them, and are told of a consent that is %s", async (state, status) => {
    const { person, organization } = await connectedTeam();
    await sandbox.setConnection(organization, state);
    advance(14 * DAY + SECOND);
    const visits = () => Promise.all(["a", "b", "c"].map(async (name) => (await person(name).session()).status));
    expect([...(await visits()), ...(await visits())]).toEqual(Array(6).fill(status));
    expect(await seen(organization, "api")).toHaveLength(1);
  });
});

describe("a team's key", () => {
  async function keyThenConsent() {
    const [team, tenant] = [newTeam(), await newTenant()];
    const key = await paste(team.manager, tenant.organization);
    await team.manager.authorize(tenant.user, tenant.organization);
    expect(await bearerOf(team.member, tenant.organization)).toMatch(/^ey/);
    return { ...team, ...tenant, key };
  }

  test("outlives a manager's consent, and is used again when that lapses", async () => {
    const { member, organization, key } = await keyThenConsent();
    await day15(organization);
    await ring(organization);
    expect(await member.session()).toMatchObject({ status: "connected", method: "api_key", expiresAt: null });
    expect(await bearerOf(member, organization)).toBe(key);
  });

  test("goes with a consent that Qentrah revokes", async () => {
    const { member, organization } = await keyThenConsent();
    await sandbox.setConnection(organization, "revoked");
    advance(MINUTE);
    expect(await member.outcome()).toBe("connection_revoked");
    expect(await overview(organization)).toMatchObject({ status: "disconnected", keys: [] });
  });

  test("that its owner is replacing is not displaced by another team's, once there has been a consent", async () => {
    const { manager, member, organization, key } = await keyThenConsent();
    await day15(organization);
    await ring(organization);
    await sandbox.setKey(key, "revoked");
    expect((await pasteKey(newTeam().manager, organization, await sandbox.createKey(organization))).status).toBe(400);
    expect(await paste(manager, organization)).toBe(await bearerOf(member, organization));
  });

  test("is not displaced by another team's once there has been a consent, even when it has expired", async () => {
    const { member, organization, key } = await keyThenConsent();
    await sandbox.setKey(key, "expired");
    await day15(organization);
    const answer = await pasteKey(newTeam().manager, organization, await sandbox.createKey(organization));
    expect(await answer.text()).toContain('data-code="held_by_consent"');
    expect((await member.session()).status).toBe("reconnect_required");
  });

  test("is erased when it is replaced, from whichever browser and however often", async () => {
    const [{ person, member }, { organization }] = [newTeam(), await newTenant()];
    let key = "";
    for (let n = 0; n < 23; n++) key = await paste(person(`manager ${n}`, { manages: true }), organization);
    expect((await overview(organization)).keys).toHaveLength(1);
    await sandbox.setKey(key, "revoked");
    await member.outcome();
    expect((await overview(organization)).status).toBe("disconnected");
  });

  test.each([
    ["it gains its team by that key", () => {}],
    ["a manager has consented first", (manager, user, organization) => manager.authorize(user, organization)],
  ])("revives no session or grant from before the team, when %s", async (_, prepare) => {
    const [{ browser, user, organization }, { manager }] = [await connect(), newTeam()];
    const { access_token } = await (await newApp()).tokens(browser);
    await prepare(manager, user, organization);
    expect(await read(access_token)).toBe("ok");
    await sandbox.setConnection(organization, "expired");
    await browser.outcome();
    await paste(manager, organization);
    expect([await read(access_token), await browser.outcome()]).toEqual(["invalid_token", "connection_not_found"]);
  });

  test("is kept when the operator's has been revoked, although no call has met that yet", async () => {
    const { teamId, manager, member, organization } = await connectedTeam();
    const json = { key: await sandbox.createKey(organization), teamId };
    await admin(`/connections/${organization}/key`, { method: "PUT", json });
    await sandbox.setKey(json.key, "revoked");
    expect(await paste(manager, organization)).toBe(await bearerOf(member, organization));
  });

  test("is not kept beside the operator's", async () => {
    const { teamId, manager, organization } = await connectedTeam();
    const json = { key: await sandbox.createKey(organization), teamId };
    await admin(`/connections/${organization}/key`, { method: "PUT", json });
    await paste(manager, organization);
    expect((await overview(organization)).keys).toHaveLength(1);
  });
});

test.each([
  ["a consent", (manager, { user, organization }) => manager.authorize(user, organization)],
  ["a key", (manager, { organization }) => paste(manager, organization)],
])("a manager's sign-in by %s admits nobody where admitMembers has not run", async (_, signIn) => {
  const [{ manager, member }, tenant] = [newTeam(), await newTenant()];
  await signIn(manager, tenant);
  const app = new Hono().use(bindToAccount(() => "manager")).route("/", createApp());
  const elsewhere = Object.assign(visitorOf(app), { cookies: manager.cookies });
  expect([await elsewhere.outcome(), await disconnect(elsewhere)]).toEqual(Array(2).fill("connection_not_found"));
  expect(await member.outcome()).toBe("ok");
});

test("a narrow key that returns says which scopes it lacks, in the event, the overview and the session", async () => {
  const lastEvent = events({ QENTRAH_SCOPES: "organization:read client:read task:read offline_access" });
  const [{ user, organization }, narrow] = [await newTenant(), newBrowser()];
  const missingScopes = ["client:read", "task:read"];
  await paste(narrow, organization, ["organization:read"]);
  const owner = newBrowser();
  await owner.authorize(user, organization);
  expect([await owner.session(), await narrow.session()]).toMatchObject([
    { method: "oauth", missingScopes: [] },
    { missingScopes },
  ]);
  await sandbox.setConnection(organization, "expired");
  await owner.outcome();
  expect(await lastEvent(organization)).toMatchObject({ type: "connection.renewed", data: { missingScopes } });
  expect(await overview(organization)).toMatchObject({ missingScopes });
  expect(await owner.session()).toMatchObject({ missingScopes, organizations: [{ missingScopes }] });
});

test("a key that waits takes over when the edition no longer has OAuth", async () => {
  const { user, organization } = await newTenant();
  await paste(newBrowser(), organization);
  await newBrowser().authorize(user, organization);
  configureAgents({ QENTRAH_EDITION: "projects" });
  await resetObject(organization);
  expect(await overview(organization)).toMatchObject({ status: "connected", method: "api_key" });
});
