import { env } from "cloudflare:workers";
import { beforeEach, describe, expect, test } from "vitest";
import { DAY, SECOND } from "../../src/time.ts";
import { configureAgents, newApp, read } from "../support/agents.ts";
import { APP_URL, admin, advance, newBrowser, objectOf, probes, rowOf, sandbox } from "../support/edge.ts";
import { pasteKey } from "../support/editions.ts";
import { bearerOf, connectedTeam, disconnect, newTeam, newTenant, overview } from "../support/teams.ts";

beforeEach(() => configureAgents({ QENTRAH_CONNECT: "oauth api_key" }));

const put = (organization, what, json) => admin(`/connections/${organization}/${what}`, { method: "PUT", json });

/** Gives "taken", or the code of the refusal. */
const CLAIMS = {
  async consent(browser, { user, organization }) {
    return new URL(await browser.authorize(user, organization), APP_URL).searchParams.get("qentrah_error") ?? "taken";
  },
  async key(browser, tenant, name = "Made-up key") {
    tenant.key = await sandbox.createKey(tenant.organization, { name });
    const answer = await pasteKey(browser, tenant.organization, tenant.key);
    tenant.page = await answer.text();
    return answer.status === 303 ? "taken" : /data-code="(\w+)"/.exec(tenant.page)[1];
  },
};

const BEFALLS = {
  nothing() {},
  "a lapse": async ({ organization }, browser) => {
    await sandbox.setConnection(organization, "expired");
    await browser.outcome();
  },
  "its 14 days": () => advance(14 * DAY + SECOND),
  "a revocation that nobody has met": ({ organization, key }) =>
    key ? sandbox.setKey(key, "revoked") : sandbox.setConnection(organization, "revoked"),
  "an expiry that nobody has met": ({ key }) => sandbox.setKey(key, "expired"),
  "a disconnect": (_, browser) => disconnect(browser),
};

describe.each([
  ["another team", "consent", "nothing", "wrong_organization", "held_by_consent"],
  ["another team", "consent", "a lapse", "taken", "held_by_consent"],
  ["another team", "consent", "its 14 days", "taken", "held_by_consent"],
  ["another team", "consent", "a disconnect", "taken", "taken"],
  ["another team", "key", "nothing", "taken", "held_by_key"],
  ["another team", "key", "a revocation that nobody has met", "taken", "taken"],
  ["another team", "key", "an expiry that nobody has met", "taken", "taken"],
  ["no team", "consent", "nothing", "taken", "held_by_consent"],
  ["no team", "consent", "a lapse", "taken", "taken"],
  ["no team", "consent", "a revocation that nobody has met", "taken", "taken"],
  ["no team", "key", "nothing", "taken", "held_by_key"],
  ["no team", "key", "an expiry that nobody has met", "taken", "taken"],
])("an organization of %s, by a %s that has met %s", (holder, method, befalls, ofConsent, ofKey) => {
  test.each([
    ["consent", ofConsent],
    ["key", ofKey],
  ])("answers a manager's %s with %s", async (claim, expected) => {
    const [tenant, team] = [await newTenant(), newTeam()];
    const earlier = holder === "no team" ? newBrowser() : newTeam().manager;
    await CLAIMS[method](earlier, tenant);
    const bearer = await bearerOf(earlier, tenant.organization);
    await BEFALLS[befalls](tenant, earlier);
    const before = await overview(tenant.organization);

    expect(await CLAIMS[claim](team.manager, tenant)).toBe(expected);
    const [after, used] = [await overview(tenant.organization), await bearerOf(team.member, tenant.organization)];
    if (expected !== "taken") {
      expect(used).toBe("connection_not_found");
      // Asking Qentrah about the credential in the way may refresh it, and gives the name.
      const asked = { refresh: null, organizationName: null };
      expect({ ...after, ...asked }).toEqual({ ...before, ...asked });
      expect(team.manager.connected).toEqual([]);
      return;
    }
    expect(used).toMatch(claim === "key" ? tenant.key : /^ey/);
    expect(used).not.toBe(bearer);
    expect(after).toMatchObject({ teamId: team.teamId, spares: 0 });
    expect(after.keys.filter(({ reserve }) => reserve)).toEqual([]);
    if (holder === "another team") {
      expect(await earlier.outcome()).toBe("connection_not_found");
      expect([after.sessions, after.keys.length]).toEqual([1, claim === "key" ? 1 : 0]);
    } else if (befalls === "nothing") expect(await earlier.outcome()).toBe("ok");
  });
});

test("the key form names the key that is in the way, as text", async () => {
  const tenant = await newTenant();
  await CLAIMS.key(newTeam().manager, tenant, "For the <b>designer");
  await CLAIMS.key(newTeam().manager, tenant);
  expect(tenant.page).toMatch(/[Rr]evoke that key.*For the &lt;b&gt;designer/);
});

test("the key form says that the key is for the whole team", async () => {
  const formOf = async (browser) => (await browser.fetch("/api/auth/qentrah/key")).text();
  expect(await formOf(newTeam().manager)).toContain("Your whole team will use this key");
  expect(await formOf(newBrowser())).not.toContain("team");
});

test("a takeover ends the other team's grants and tokens, and frees that team", async () => {
  const { manager, member, user, organization, other } = await connectedTeam();
  const { access_token } = await (await newApp()).tokens(manager);
  await manager.authorize(user, organization);
  advance(13 * DAY);
  await manager.authorize(user, organization);
  const lasting = await (await newApp()).tokens(manager);
  await BEFALLS["a lapse"]({ organization }, member);
  await newTeam().manager.authorize(user, organization);
  for (const token of [access_token, lasting.access_token]) {
    expect(await read(token)).toBe("invalid_token");
  }
  const types = (await overview(organization)).events.map(({ type }) => type);
  expect(types.slice(0, 2)).toEqual(["connection.created", "connection.disconnected"]);
  expect(await CLAIMS.consent(manager, { user, organization: other })).toBe("taken");
});

test("a team that has an organization, even a lapsed one, is refused any other", async () => {
  const { manager, member, user, organization, other } = await connectedTeam();
  await BEFALLS["a lapse"]({ organization }, member);
  expect(await CLAIMS.consent(manager, { user, organization: other })).toBe("wrong_organization");
  expect(await CLAIMS.key(manager, { organization: other })).toBe("team_has_another");
  expect(await rowOf(other)).toBeNull();
  expect((await member.session()).organizationId).toBe(organization);
});

test.each(["/api/qentrah/me", "/report", "/api/auth/qentrah/session"])(
  "an isolate that knew the team's earlier organization finds the new one at %s",
  async (path) => {
    const { teamId, manager, member, other } = await connectedTeam();
    await disconnect(manager);
    await member.outcome(path);
    // As another isolate would, which leaves this one's caches as they are.
    const secret = await sandbox.createKey(other);
    const session = { id: "made elsewhere", expiresAt: 0 };
    const key = { organizationId: other, teamId, secret, name: null, scopes: ["organization:read"], session };
    await objectOf(`team:${teamId}`).claimForTeam({ type: "key_offered", key });
    expect((await member.call(path)).body.organizationId).toBe(other);
  },
);

test("two claims at once leave one organization to one team", async () => {
  const [{ user, organization, other }, third] = [await newTenant(), await newTenant()];
  const race = async (claims) => {
    const urls = [];
    for (const [browser, choice] of claims) urls.push(await sandbox.consent(await browser.start(), choice));
    const landed = await Promise.all(claims.map(([browser], n) => browser.finish(urls[n])));
    return landed.filter((url) => !url.includes("wrong_organization")).length;
  };
  const team = newTeam();
  const colleague = team.person("second manager", { manages: true });
  expect(
    await race([
      [team.manager, { user, organization }],
      [colleague, { user, organization: other }],
    ]),
  ).toBe(1);
  expect(
    await race(
      [newTeam(), newTeam()].map(({ manager }) => [manager, { user: third.user, organization: third.organization }]),
    ),
  ).toBe(1);
});

test("a manager's key replaces the team's credential, however narrow, and leaves no reserve", async () => {
  const { manager, member, person, organization } = await connectedTeam();
  await CLAIMS.key(manager, { organization });
  const narrow = await sandbox.createKey(organization, { scopes: ["organization:read"] });
  await pasteKey(person("second manager", { manages: true }), organization, narrow);
  expect(await bearerOf(member, organization)).toBe(narrow);
  await sandbox.setKey(narrow, "expired");
  expect(await member.outcome()).toBe("connection_expired");
});

test("no key from before the team ever serves it", async () => {
  const [tenant, { manager, member }] = [await newTenant(), newTeam()];
  for (const browser of [newBrowser(), newBrowser()]) await CLAIMS.key(browser, tenant);
  await CLAIMS.consent(manager, tenant);
  await sandbox.setConnection(tenant.organization, "expired");
  expect(await member.outcome()).toBe("connection_expired");
  await CLAIMS.key(manager, tenant);
  await sandbox.setKey(tenant.key, "revoked");
  expect(await member.outcome()).toBe("connection_revoked");
  expect(await member.outcome()).toBe("connection_expired");
});

test("a sign-in that passes no admitMembers gives a team nothing", async () => {
  const { member, user, organization } = await connectedTeam();
  const bearer = await bearerOf(member, organization);
  expect(await CLAIMS.consent(newBrowser(), { user, organization })).toBe("wrong_organization");
  expect(await CLAIMS.key(newBrowser(), { organization })).toBe("held_by_consent");
  expect(await bearerOf(member, organization)).toBe(bearer);
});

describe("the operator", () => {
  test("gives a live connection to a team, with no reconnect", async () => {
    const [tenant, browser, { teamId, member }] = [await newTenant(), newBrowser(), newTeam()];
    const { organization } = tenant;
    await CLAIMS.consent(browser, tenant);
    expect(await member.outcome()).toBe("connection_not_found");
    for (const _ of [1, 2]) expect((await put(organization, "team", { teamId })).body).toMatchObject({ teamId });
    expect([await member.outcome(), await browser.outcome()]).toEqual(["ok", "ok"]);
    const { data } = (await admin("/connections?limit=200")).body;
    expect(data.find(({ organizationId }) => organizationId === organization).teamId).toBe(teamId);

    expect((await put(organization, "team", { teamId: "another" })).body.message).toMatch(/has a team/);
    expect((await put(organization, "team", {})).body.message).toMatch(/teamId must be/);
    expect((await put(tenant.other, "team", { teamId })).status).toBe(404);
    await CLAIMS.consent(browser, { ...tenant, organization: tenant.other });
    expect((await put(tenant.other, "team", { teamId })).body.message).toMatch(/has another organization/);
    await admin(`/connections/${tenant.other}`, { method: "DELETE" });
    expect((await put(tenant.other, "team", { teamId: "another" })).body.message).toMatch(/has ended/);
  });

  test("gives a team only the key that names it, and not the one that it replaces", async () => {
    const [tenant, { teamId, member }] = [await newTenant(), newTeam()];
    await CLAIMS.key(newBrowser(), tenant);
    const key = await sandbox.createKey(tenant.organization);
    await put(tenant.organization, "key", { key, teamId });
    expect(await bearerOf(member, tenant.organization)).toBe(key);
    await sandbox.setKey(key, "expired");
    expect(await member.outcome()).toBe("connection_expired");
  });

  test("must name the team with a key, which no manager's key then replaces", async () => {
    const { teamId, manager, member, organization } = await connectedTeam();
    const key = await sandbox.createKey(organization);
    for (const named of [undefined, "another"]) {
      expect((await put(organization, "key", { key, teamId: named })).body.message).toMatch(/Name its teamId/);
    }
    expect((await put(organization, "key", { key, teamId })).status).toBe(200);
    await CLAIMS.key(manager, { organization });
    expect(manager.connected.at(-1)).toMatchObject({ method: "api_key", own: false });
    expect(await bearerOf(member, organization)).toBe(key);

    await disconnect(manager);
    expect((await put(organization, "key", { key })).body).not.toHaveProperty("teamId");
    expect(await member.outcome()).toBe("connection_not_found");
    const { data } = (await admin("/connections?limit=200")).body;
    expect(data.find(({ organizationId }) => organizationId === organization)).not.toHaveProperty("teamId");
  });
});

test("without teams nothing needs their table or their objects", async () => {
  probes.beforeQuery = (sql) => {
    if (sql.includes("connection_teams")) throw new Error("D1_ERROR: no such table: connection_teams");
  };
  const [tenant, browser] = [await newTenant(), newBrowser()];
  await CLAIMS.consent(browser, tenant);
  expect(await browser.session()).not.toHaveProperty("member");
  expect((await rowOf(tenant.organization)).status).toBe("connected");
  expect((await admin("/connections")).status).toBe(200);
  expect(probes.objectCalls.filter(({ name }) => name.startsWith("team:"))).toEqual([]);
});

test("a team's row in D1 goes with its connection", async () => {
  const { manager, organization } = await connectedTeam();
  const row = () =>
    env.DB.prepare("SELECT * FROM connection_teams WHERE organization_id = ?").bind(organization).first();
  await disconnect(manager);
  expect(await row()).toEqual({
    organization_id: organization,
    team_id: manager.member.teamId,
    version: expect.any(Number),
  });
  advance(46 * DAY);
  await admin(`/connections/${organization}/reconcile`, { method: "POST" });
  expect(await row()).toBeNull();
});
