import { Hono } from "hono";
import { decodeJwt } from "jose";
import { beforeEach, describe, expect, test } from "vitest";
import { admitMembers, createApp, revokeGrants } from "../../src/index.ts";
import { DAY, HOUR, MINUTE, SECOND } from "../../src/time.ts";
import {
  configureAgents,
  consentIn,
  decide,
  failureIn,
  newApp,
  newService,
  outcomeOf,
  read,
  replyIn,
} from "../support/agents.ts";
import { APP_URL, admin, advance, connect, currentEnv, newBrowser, sandbox } from "../support/edge.ts";
import { connectByKey, editionOf, pasteKey } from "../support/editions.ts";
import { visitorOf } from "../support/host-app.ts";
import { connectedTeam, disconnect, newTeam, visitor } from "../support/teams.ts";

const GRANTS = "/api/auth/qentrah/grants";
const SCOPES = { QENTRAH_SCOPES: "organization:read client:read client:create offline_access" };

beforeEach(() => configureAgents(SCOPES));

/** A connected team with Amal, a plain member who may approve, and an app. */
async function scene() {
  const [team, app] = await Promise.all([connectedTeam(), newApp()]);
  return { ...team, app, amal: team.person("amal", { assistants: true }) };
}

const listed = async (browser, query = "") => (await browser.call(GRANTS + query)).body.data;
const accountsIn = async (browser, query) => (await listed(browser, query)).map(({ accountId }) => accountId);
const revoke = (browser, { id }) => browser.outcome(`${GRANTS}/${id}`, { method: "DELETE" });
const reportOf = async ({ access_token }) =>
  (await visitor(null).call("/report", { headers: { Authorization: `Bearer ${access_token}` } })).body;
const subjectIn = async (app, browser, more) =>
  decodeJwt((await app.tokens(browser, { scope: "openid client:read", ...more })).id_token).sub;
const failureOf = async (response) => [response.status, (await failureIn(response)).code];

async function bothPages(app) {
  return [await app.authorizePath(), (await app.startDevice()).verification_uri_complete];
}

/** Follows a redirect to Qentrah and back, and gives the path that the browser lands on. */
async function throughQentrah(browser, path, { user, organization }) {
  const start = (await browser.fetch(path)).headers.get("Location");
  const qentrah = (await browser.fetch(start)).headers.get("Location");
  return browser.finish(await sandbox.consent(qentrah, { user, organization }));
}

describe("approving", () => {
  test("takes no cookie of ours, and gives no more than the member's own scopes", async () => {
    const { app, amal, teamId, organization } = await scene();
    amal.member.scopes = ["client:read"];
    const page = await (await amal.fetch(await app.authorizePath())).text();
    expect(page).not.toContain(organization);
    expect(page).not.toContain("Use another organization");
    const tokens = await app.tokens(amal, { scope: "organization:read client:read client:create" });
    expect([tokens.scope, amal.cookies.size]).toEqual(["client:read", 0]);
    amal.member.scopes = ["client:read", "organization:read"];
    expect(await read(tokens.access_token, "/api/qentrah/clients")).toBe("ok");
    expect(await read(tokens.access_token)).toBe("scope_denied");
    expect(await reportOf(tokens)).toEqual({
      organizationId: organization,
      status: "connected",
      scopes: ["client:read"],
      teamId,
    });
  });

  test("works for a device, and for a second manager who has never been to Qentrah", async () => {
    const { app, amal, person } = await scene();
    for (const browser of [amal, person("second", { manages: true })]) {
      const device = await app.startDevice();
      expect((await decide(browser, await consentIn(browser, device.verification_uri_complete))).status).toBe(200);
      expect(await read((await app.poll(device)).body.access_token)).toBe("ok");
    }
  });

  test.each([
    ["another team", async ({ amal }) => Object.assign(amal.member, { teamId: (await connectedTeam()).teamId })],
    ["a team with no connection", ({ amal }) => Object.assign(amal.member, { teamId: newTeam().teamId })],
    ["another account", ({ amal }) => Object.assign(amal.member, { accountId: "badr" })],
    ["nobody", ({ amal }) => Object.assign(amal, { member: null })],
    ["no right", ({ amal }) => Object.assign(amal.member, { assistants: false }), 403, "assistants_not_allowed"],
    ["fewer scopes", ({ amal }) => Object.assign(amal.member, { scopes: ["client:read"] }), 400, "request_expired"],
    [
      "a new connection to the same organization",
      ({ manager, user, organization }) => disconnect(manager).then(() => manager.authorize(user, organization)),
      403,
      "connection_changed",
    ],
  ])("a form does not count with %s", async (_, change, status = 403, code = "account_changed") => {
    const all = await scene();
    const forms = await Promise.all((await bothPages(all.app)).map((path) => consentIn(all.amal, path)));
    await change(all);
    for (const form of forms) expect(await failureOf(await decide(all.amal, form))).toEqual([status, code]);
  });

  test("someone who cannot is told why and whom to ask, and prompt=none gets login_required", async () => {
    const [{ app, member, person }, lapsed] = [await scene(), await scene()];
    await sandbox.setConnection(lapsed.organization, "expired");
    const cases = [
      [visitor(null), "signed_out"],
      [member, "assistants_not_allowed"],
      [person("boss", { manages: true, assistants: false }), "assistants_not_allowed"],
      [newTeam().person("amal", { assistants: true }), "team_not_connected"],
      [lapsed.amal, "team_lapsed"],
      [person("none", { assistants: true, scopes: [] }), "member_lacks_scopes", "consent_required"],
    ];
    await app.tokens(person("amal", { assistants: true }));
    for (const [browser, code, silently = "login_required"] of cases) {
      for (const path of await bothPages(app)) {
        const page = await browser.fetch(path);
        expect([page.status, await page.text()]).toEqual([403, expect.stringMatching(`${code}.*href="">Try again`)]);
      }
      expect(replyIn(await browser.fetch(await app.authorizePath({ prompt: "none" }))).error).toBe(silently);
    }
  });

  test("a manager whose team has lapsed goes through Qentrah, and comes back to the consent page", async () => {
    const { app, manager, ...tenant } = await scene();
    await sandbox.setConnection(tenant.organization, "expired");
    const back = await throughQentrah(manager, await app.authorizePath(), tenant);
    expect(replyIn(await decide(manager, await consentIn(manager, back))).code).toBeDefined();
  });

  test("a signed-out visitor goes to signInUrl and comes back, also from a POST", async () => {
    const { app, amal } = await scene();
    await app.tokens(amal);
    let member = null;
    const browser = visitorOf(
      new Hono().use(admitMembers(() => member, { signInUrl: "/login" })).route("/", createApp()),
    );
    const [authorize, device] = await bothPages(app);
    const body = new URL(authorize, APP_URL).searchParams;
    const posted = (await browser.fetch("/oauth/authorize", { method: "POST", body })).headers.get("Location");
    for (const path of [authorize, device, posted]) {
      member = null;
      const login = new URL((await browser.fetch(path)).headers.get("Location"));
      expect(login.pathname).toBe("/login");
      member = amal.member;
      expect(
        (await decide(browser, await consentIn(browser, login.searchParams.get("return_to")))).status,
      ).toBeLessThan(400);
    }
    member = null;
    expect(replyIn(await browser.fetch(await app.authorizePath({ prompt: "none" }))).error).toBe("login_required");
  });
});

describe("OpenID Connect", () => {
  test("a request for proof of a login takes a manager", async () => {
    const { app, amal, manager, ...tenant } = await scene();
    const { id_token } = await app.tokens(amal, { scope: "openid" });
    for (const parameters of [{ prompt: "login" }, { max_age: "60" }, { id_token_hint: id_token }]) {
      expect(await failureIn(await amal.fetch(await app.authorizePath(parameters)))).toMatchObject({
        code: "login_needs_manager",
        reply: { error: "login_required" },
      });
    }
    const back = await throughQentrah(manager, await app.authorizePath({ prompt: "login" }), tenant);
    expect(await failureOf(await amal.fetch(back))).toEqual([403, "login_needs_manager"]);
    expect(replyIn(await decide(manager, await consentIn(manager, back))).code).toBeDefined();
  });

  test("a manager's session keeps its sub, and each other account has one of its own", async () => {
    const [{ app, amal, manager, person, user, other }, another] = [await scene(), await scene()];
    const outside = newBrowser();
    await outside.authorize(user, other);
    expect(await subjectIn(app, manager)).toBe(await subjectIn(app, outside));
    expect(await subjectIn(app, amal)).toBe(await subjectIn(app, person("amal", { manages: true })));
    const people = [amal, manager, another.amal, person("badr", { assistants: true })];
    expect(new Set(await Promise.all(people.map((browser) => subjectIn(app, browser)))).size).toBe(4);
  });
});

describe("a member's grant", () => {
  test("ends SESSION_HOURS after its approval, however old the consent is, and waits out a lapse", async () => {
    configureAgents({ SESSION_HOURS: "2" });
    const { app, amal, manager, user, organization } = await scene();
    advance(DAY);
    const tokens = await app.tokens(amal);
    expect(Date.parse((await listed(amal))[0].expiresAt)).toBe(Date.now() + 2 * HOUR);
    await sandbox.setConnection(organization, "expired");
    expect(await read(tokens.access_token)).toBe("connection_expired");
    advance(2 * HOUR - MINUTE);
    const { body } = await app.refresh(tokens.refresh_token);
    await manager.authorize(user, organization);
    expect(await read(body.access_token)).toBe("ok");
    advance(MINUTE);
    expect(await read(body.access_token)).toBe("invalid_token");
    expect(await outcomeOf(app.refresh(body.refresh_token))).toBe("invalid_grant");
  });

  test("in an edition of keys, it follows the team from one key to the next", async () => {
    const { control, settings } = editionOf("projects");
    configureAgents(settings);
    const [{ manager, person }, app] = [newTeam(), await newApp()];
    const { organization, key } = await connectByKey(manager, control);
    const { access_token } = await app.tokens(person("amal", { assistants: true }));
    expect(await read(access_token)).toBe("ok");
    await pasteKey(manager, organization, await control.createKey(organization));
    await control.setKey(key, "revoked");
    expect(await read(access_token)).toBe("ok");
  });

  test("ends with the team's connection, and no later one revives it", async () => {
    const { app, amal, manager, user, organization } = await scene();
    const tokens = await app.tokens(amal);
    await disconnect(manager);
    await manager.authorize(user, organization);
    expect([await read(tokens.access_token), await listed(manager, "?all=true")]).toEqual(["invalid_token", []]);
  });

  test("a grant from before the team is not given the team, and has no account", async () => {
    const [{ browser, user, organization }, app, { manager, teamId }] = [await connect(), await newApp(), newTeam()];
    const before = await app.tokens(browser);
    await manager.authorize(user, organization);
    advance(SECOND);
    expect(await reportOf(before)).toEqual({
      organizationId: organization,
      status: "connected",
      scopes: expect.any(Array),
    });
    expect((await reportOf(await app.tokens(manager))).teamId).toBe(teamId);
    expect(await accountsIn(manager)).toEqual(["manager", null]);
    expect(await browser.outcome(`${GRANTS}?all=true`)).toBe("manager_required");
  });
});

describe("/grants", () => {
  test("a member has their own, and a manager everyone's in that team alone", async () => {
    const [{ app, amal, manager, member, person }, another] = [await scene(), await scene()];
    const tokens = await app.tokens(amal);
    advance(SECOND);
    await app.tokens(manager);
    const [managers, amals] = await listed(manager, "?all=true");
    expect([managers.accountId, amals.accountId]).toEqual(["manager", "amal"]);
    const elsewhere = person("manager", { manages: true });
    const lists = await Promise.all([amal, member, manager, elsewhere, another.amal].map((one) => accountsIn(one)));
    expect(lists).toEqual([["amal"], [], ["manager"], ["manager"], []]);
    expect(await amal.outcome(`${GRANTS}?all=true`)).toBe("manager_required");
    expect(await manager.outcome(`${GRANTS}?all=yes`)).toBe("invalid_request");
    expect(await visitor(null).outcome(GRANTS)).toBe("manager_required");

    expect([await revoke(amal, managers), await revoke(member, amals)]).toEqual(["not_found", "not_found"]);
    expect(await revoke(another.manager, amals)).toBe("wrong_organization");
    expect(await read(tokens.access_token)).toBe("ok");
    expect(await revoke(elsewhere, amals)).toBe("ok");
    expect(await read(tokens.access_token)).toBe("invalid_token");
  });

  test("a member who has lost the right still revokes their own, also during a lapse", async () => {
    const { app, amal, organization } = await scene();
    const tokens = await app.tokens(amal);
    await sandbox.setConnection(organization, "expired");
    expect(await read(tokens.access_token)).toBe("connection_expired");
    amal.member.assistants = false;
    expect(await revoke(amal, (await listed(amal))[0])).toBe("ok");
    expect(await read(tokens.access_token)).toBe("invalid_token");
  });

  test("outside a team, a consent's session has everyone's but the operator's services, and a key's does not", async () => {
    configureAgents({ QENTRAH_CONNECT: "oauth api_key" });
    const [{ browser, organization }, app, byKey] = [await connect(), await newApp(), newBrowser()];
    await pasteKey(byKey, organization, await sandbox.createKey(organization));
    await (await newService({ organizations: [organization] })).credentials();
    const tokens = await app.tokens(byKey);
    advance(SECOND);
    await app.tokens(browser);
    const [owners, keys, ...rest] = await listed(browser, "?all=true");
    expect([await listed(browser), rest]).toEqual([[owners], []]);
    expect([await byKey.outcome(`${GRANTS}?all=true`), await revoke(byKey, owners)]).toEqual([
      "manager_required",
      "not_found",
    ]);
    const service = (await admin(`/grants?organizationId=${organization}`)).body.data.find(
      ({ type }) => type === "service",
    );
    expect([await revoke(browser, service), await revoke(browser, keys)]).toEqual(["not_found", "ok"]);
    expect(await read(tokens.access_token)).toBe("invalid_token");
  });
});

describe("revokeGrants", () => {
  test("ends one person's tokens and unredeemed codes at once, in that team alone", async () => {
    const [{ app, amal, manager, teamId }, another] = [await scene(), await scene()];
    const all = await Promise.all([amal, manager, another.amal].map((browser) => app.tokens(browser)));
    const outcomes = () => Promise.all(all.map(({ access_token }) => read(access_token)));
    const [code, device] = [await app.code(amal), await app.startDevice()];
    await decide(amal, await consentIn(amal, device.verification_uri_complete));
    expect(await outcomes()).toEqual(["ok", "ok", "ok"]);
    await revokeGrants(currentEnv(), { teamId, accountId: "amal" });
    expect(await outcomes()).toEqual(["invalid_token", "ok", "ok"]);
    const redeeming = [app.exchange(code), app.poll(device), app.refresh(all[0].refresh_token)];
    expect(await Promise.all(redeeming.map(outcomeOf))).toEqual(Array(3).fill("invalid_grant"));
  });

  test("ends what a manager approved after a login at Qentrah, and takes a number for an id", async () => {
    const { app, person, teamId, ...tenant } = await scene();
    const manager = person(7, { manages: true });
    const back = await throughQentrah(manager, await app.authorizePath({ prompt: "login" }), tenant);
    const { body } = await app.exchange(replyIn(await decide(manager, await consentIn(manager, back))).code);
    expect(await read(body.access_token)).toBe("ok");
    await revokeGrants(currentEnv(), { teamId, accountId: 7 });
    expect(await read(body.access_token)).toBe("invalid_token");
  });

  test("does nothing for a team that has lost the organization or never had one, and refuses a missing id", async () => {
    const [{ app, manager, teamId, user, organization }, next] = [await scene(), newTeam()];
    await disconnect(manager);
    await next.manager.authorize(user, organization);
    const tokens = await app.tokens(next.manager);
    for (const id of [teamId, "never"]) await revokeGrants(currentEnv(), { teamId: id, accountId: "manager" });
    for (const person of [{ teamId: next.teamId }, { accountId: "manager" }, undefined]) {
      await expect(revokeGrants(currentEnv(), person)).rejects.toMatchObject({ code: "invalid_request" });
    }
    expect(await read(tokens.access_token)).toBe("ok");
  });
});
