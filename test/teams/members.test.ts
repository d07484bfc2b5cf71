import { describe, expect, test } from "vitest";
import { DAY, MINUTE, SECOND } from "../../src/time.ts";
import { configureAgents, consentIn, decide, newApp } from "../support/agents.ts";
import { APP_URL, advance, captureLogs, configure, probes, resetObject, sandbox, seen } from "../support/edge.ts";
import { editionOf, pasteKey } from "../support/editions.ts";
import { connectedTeam, disconnect, newTeam, newTenant, overview, visitor } from "../support/teams.ts";

const CLIENTS = "/api/qentrah/clients";
const CREATE = { method: "POST", json: { name: "Made-up client" } };
const NAVIGATE = { headers: { "Sec-Fetch-Mode": "navigate" } };
const ASK = { action: "contact_admin", message: expect.stringContaining("Ask someone who manages") };

test("one owner connects, and a colleague with no cookie of ours reads", async () => {
  const { teamId, manager, member, organization } = await connectedTeam();
  expect(manager.connected).toEqual([
    {
      organizationId: organization,
      scopes: expect.any(Array),
      method: "oauth",
      own: true,
      teamId,
      accountId: "manager",
    },
  ]);
  const { status, body } = await member.call(CLIENTS, { headers: { Authorization: "Bearer the app's own" } });
  expect([status, body.data.length]).toEqual([200, 1]);
  const session = await member.session();
  expect(session).toMatchObject({ status: "connected", organizationId: organization, member: { manages: false } });
  expect(session.scopes).toContain("client:read");
  expect(session.scopes.filter((scope) => !scope.endsWith(":read"))).toEqual([]);
  expect((await member.call("/report")).body).toEqual({
    organizationId: organization,
    status: "connected",
    scopes: session.scopes,
    teamId,
    accountId: "member",
  });
  expect(member.cookies.size).toBe(0);
  expect(await overview(organization)).toMatchObject({ teamId });
});

test.each(["projects", "partners-sandbox"])("a team works in the edition %s", async (edition) => {
  const { control, settings } = editionOf(edition);
  configure(settings);
  const { manager, member } = newTeam();
  const { users, organizations } = await control.createTenant({ clients: 1 });
  const [[user], [organization]] = [users, organizations];
  if (edition === "projects") await pasteKey(manager, organization, await control.createKey(organization));
  else await manager.finish(await control.consent(await manager.start(), { user, organization }));
  expect(await member.outcome(CLIENTS)).toBe("ok");
  expect(await member.session()).toMatchObject({ status: "connected", expiresAt: null });
});

test("a member has the overlap of their scopes and the connection's, and managing adds none", async () => {
  configure({ QENTRAH_SCOPES: "organization:read client:read client:create offline_access" });
  const { manager, member, person } = await connectedTeam();
  for (const browser of [manager, member]) {
    const { status, body } = await browser.call(CLIENTS, CREATE);
    expect([status, body.error, body.action, body.authorizeUrl]).toEqual([
      403,
      "scope_denied",
      "contact_admin",
      undefined,
    ]);
  }
  const writer = person("writer", { scopes: ["client:create", "task:read"] });
  expect((await writer.session()).scopes).toEqual(["client:create"]);
  expect(await writer.outcome(CLIENTS)).toBe("scope_denied");
  expect(await person("idle", { scopes: [] }).outcome(CLIENTS)).toBe("scope_denied");
  expect(await writer.outcome(CLIENTS, { ...CREATE, headers: { Origin: "https://other.example" } })).toBe(
    "forbidden_origin",
  );
  expect(await writer.outcome("/report", { method: "POST", headers: { Origin: null } })).toBe("forbidden_origin");
  expect(await writer.outcome(CLIENTS, CREATE)).toBe("ok");

  configure();
  const scopes = ["task:read"];
  expect((await person("boss", { scopes, manages: true }).call("/api/qentrah/tasks")).body.action).toBe("reconnect");
  expect((await person("other", { scopes }).call("/api/qentrah/tasks")).body).toEqual({
    error: "scope_denied",
    ...ASK,
  });
});

test("a second team sees nothing of the first, even by naming it", async () => {
  const [first, second] = [await connectedTeam(), await connectedTeam()];
  const named = (organization) => `/api/qentrah/organizations/${organization}/me`;
  expect(await second.member.outcome(named(second.organization))).toBe("ok");
  expect(await second.member.outcome(named(first.organization))).toBe("wrong_organization");
  const stranger = Object.assign(newTeam().manager, { cookies: first.manager.cookies });
  expect(await stranger.outcome(named(first.organization))).toBe("connection_not_found");
  const body = { organizationId: first.organization };
  expect(await second.manager.outcome("/api/auth/qentrah/disconnect", { method: "POST", json: body })).toBe(
    "wrong_organization",
  );
  expect(await first.member.outcome()).toBe("ok");
});

test("someone who is removed is out at their next request, whatever cookie they hold", async () => {
  const { manager } = await connectedTeam();
  expect(await manager.outcome()).toBe("ok");
  manager.member = null;
  for (const path of [CLIENTS, "/report"]) {
    const { status, body } = await manager.call(path);
    expect([status, body.error, body.action, body.authorizeUrl]).toEqual([
      401,
      "connection_not_found",
      "none",
      undefined,
    ]);
  }
  expect(await manager.session()).toMatchObject({ status: "disconnected", organizations: [], member: null });
});

describe.each([
  ["not connected", "connection_not_found", "authorize", "disconnected", () => newTeam()],
  ["lapsed", "connection_expired", "reconnect", "reconnect_required", "expired"],
  ["revoked", "connection_revoked", "reconnect", "reconnect_required", "revoked"],
])("when the team is %s", (_, error, action, status, how) => {
  test("only a manager is sent to Qentrah", async () => {
    const team = typeof how === "function" ? how() : await connectedTeam();
    if (team.organization) await sandbox.setConnection(team.organization, how);
    for (const path of ["/report/clients", CLIENTS, "/report"]) {
      const { body, headers } = await team.member.call(path);
      expect(body, path).toEqual({ error, ...ASK });
      expect(headers.has("WWW-Authenticate")).toBe(false);
      expect((await team.manager.call(path)).body).toMatchObject({ error, action, authorizeUrl: expect.any(String) });
    }
    expect(await team.member.session()).toMatchObject({ status, member: { manages: false } });
    expect(await team.manager.session()).toMatchObject({ status, member: { manages: true } });
  });
});

test("a month later the session shows the lapse before any read, and another manager reconnects everyone", async () => {
  const { member, person, user, organization } = await connectedTeam();
  advance(30 * DAY);
  await sandbox.setConnection(organization, "expired");
  expect((await member.session()).status).toBe("reconnect_required");
  await person("second manager", { manages: true }).authorize(user, organization);
  expect(await member.outcome()).toBe("ok");
});

test.each([
  ["a member", { teamId: "t", accountId: "a" }],
  ["nobody", undefined],
])("%s cannot connect or disconnect", async (_, who) => {
  configure({ QENTRAH_CONNECT: "oauth api_key" });
  const { teamId, member, organization } = await connectedTeam();
  const browser = visitor(who && { ...who, teamId });
  for (const path of ["/api/auth/qentrah/start", "/api/auth/qentrah/key"]) {
    expect(await browser.call(path)).toMatchObject({ status: 403, body: { error: "manager_required" } });
    const page = await browser.fetch(path, NAVIGATE);
    expect([page.status, await page.text()]).toEqual([403, expect.stringContaining("manages their team")]);
  }
  expect((await pasteKey(browser, organization, await sandbox.createKey(organization))).status).toBe(403);
  expect(await disconnect(browser)).toBe("manager_required");
  expect(await member.outcome()).toBe("ok");
  expect((await overview(organization)).keys).toEqual([]);
});

test("any manager's disconnect ends the whole connection, and needs no cookie of ours", async () => {
  const { member, person, organization } = await connectedTeam();
  expect(await disconnect(person("second manager", { manages: true }))).toBe("ok");
  expect(await member.outcome()).toBe("connection_not_found");
  expect(await overview(organization)).toMatchObject({ status: "disconnected", sessions: 0 });
  expect((await sandbox.tokens(organization)).liveRefreshTokens).toBe(0);
});

describe("a sign-in belongs to the manager who began it", () => {
  async function comeBackAs(change) {
    const [team, { user, organization }] = [newTeam(), await newTenant()];
    const callback = await sandbox.consent(await team.manager.start(), { user, organization });
    team.manager.member = change(team.manager.member);
    return { ...team, landed: await team.manager.finish(callback) };
  }

  test("also when the app's cookie misses the redirect back", async () => {
    const { landed, manager, member, teamId } = await comeBackAs(() => undefined);
    expect(landed).toBe(`${APP_URL}/`);
    expect(manager.connected).toMatchObject([{ teamId, accountId: "manager" }]);
    expect(await member.outcome()).toBe("ok");
  });

  test.each([
    [{ accountId: "another" }, "invalid_state"],
    [{ teamId: "another" }, "invalid_state"],
    [{ manages: false }, "manager_required"],
  ])("and is not finished by %j", async (change, error) => {
    const { landed, member } = await comeBackAs((began) => ({ ...began, ...change }));
    expect(landed).toBe(`${APP_URL}/?qentrah_error=${error}`);
    expect(await member.outcome()).toBe("connection_not_found");
  });
});

test("the app's function is called once, and only by a route that needs it", async () => {
  const { member } = await connectedTeam();
  for (const path of ["/plain", "/health", "/openapi.json", "/", "/api/qentrah/nothing"]) await member.fetch(path);
  await member.fetch("/api/auth/qentrah/logout", { method: "POST" });
  expect(member.asked).toBe(0);
  // Two guards stand before this route.
  await member.fetch("/report");
  expect(member.asked).toBe(1);
});

test.each([
  [{ teamId: undefined }, "teamId"],
  [{ teamId: "" }, "teamId"],
  [{ teamId: { id: 1 } }, "teamId"],
  [{ teamId: "t".repeat(201) }, "teamId"],
  [{ accountId: null }, "accountId"],
  [{ scopes: "client:read" }, "scopes"],
  [{ scopes: ["client:read task:read"] }, "scopes"],
  [{ manages: "false" }, "manages"],
])("an answer with %j admits nobody, and the log names the cause", async (fault, cause) => {
  const { member } = await connectedTeam();
  Object.assign(member.member, fault);
  for (const path of [CLIENTS, "/report", "/api/auth/qentrah/session", "/api/auth/qentrah/start"]) {
    const logs = captureLogs();
    expect(await member.outcome(path)).toBe("misconfigured");
    expect(logs.join()).toContain(`admitMembers(), ${cause} must be`);
  }
});

test("a function that throws admits nobody, and its error is logged", async () => {
  const logs = captureLogs();
  const browser = visitor(() => Promise.reject(new Error("no such table: account")));
  expect(await browser.outcome()).toBe("unavailable");
  expect(logs.join()).toMatch(/admit_members\.failed.*no such table: account/);
});

test("a number is the same team as its text", async () => {
  const { user, organization } = await newTenant();
  await visitor({ teamId: 4711, accountId: 1, manages: true }).authorize(user, organization);
  expect(await visitor({ teamId: "4711", accountId: 2 }).outcome()).toBe("ok");
});

test("fifty members with the same scopes cost the objects what one does, and share cached answers", async () => {
  const { person, organization } = await connectedTeam();
  const scopes = ["client:read", "organization:read"];
  const read = (n) =>
    person(n, { scopes: n % 2 ? scopes : scopes.toReversed() }).outcome(`${CLIENTS}?limit=500&maxAge=60`);
  const readAll = () => Promise.all(Array.from({ length: 50 }, (_, n) => read(n)));
  advance(SECOND);
  probes.objectCalls = [];
  expect(new Set(await readAll())).toEqual(new Set(["ok"]));
  advance(6 * SECOND);
  await readAll();
  expect(probes.objectCalls.map(({ method }) => method)).toEqual(["organizationOfTeam", "lease", "lease"]);
  expect(await seen(organization, "api")).toHaveLength(1);
});

describe("members go on working", () => {
  test("while D1 is down, and a new team connects", async () => {
    const { teamId, member, organization } = await connectedTeam();
    probes.databaseDown = true;
    await Promise.all([resetObject(organization), resetObject(`team:${teamId}`)]);
    advance(2 * DAY);
    expect(await member.outcome()).toBe("ok");
    expect(await (await connectedTeam()).member.outcome()).toBe("ok");
  });

  test.each([[["organization"]], [["team"]], [["organization", "team"]]])("after the loss of %j", async (lost) => {
    const { teamId, manager, member, user, organization, other } = await connectedTeam();
    await disconnect(manager);
    await manager.authorize(user, other);
    for (const which of lost) await resetObject(which === "team" ? `team:${teamId}` : other, { wipe: true });
    advance(2 * DAY);
    expect(await member.session()).toMatchObject({ status: "connected", organizationId: other });
    expect(await manager.authorize(user, organization)).toContain("wrong_organization");
  });

  test("and are never told that a team is unconnected when that cannot be known", async () => {
    const [known, unknown] = [newTeam(), newTeam()];
    await known.member.session();
    probes.databaseDown = true;
    expect((await known.member.session()).status).toBe("disconnected");
    expect((await unknown.member.session()).error).toBe("unavailable");
  });
});

describe("an assistant", () => {
  test("is approved by a manager, within their scopes, and outlives their removal", async () => {
    configureAgents();
    const { manager } = await connectedTeam();
    const app = await newApp();
    const tokens = await app.tokens(manager, { scope: "organization:read client:read client:create" });
    expect(tokens.scope).toBe("organization:read client:read");
    expect((await manager.call("/api/auth/qentrah/grants")).body.data).toHaveLength(1);
    const form = await consentIn(manager, await app.authorizePath());

    manager.member.manages = false;
    expect((await decide(manager, form)).status).toBe(403);
    expect(await manager.outcome("/api/auth/qentrah/grants?all=true")).toBe("manager_required");
    advance(MINUTE);
    const asAssistant = { headers: { Authorization: `Bearer ${tokens.access_token}` } };
    expect((await visitor(null).call("/report", asAssistant)).body.teamId).toBe(manager.member.teamId);
    expect(await visitor(null).outcome(CLIENTS, asAssistant)).toBe("ok");
  });

  test("shows a member a page that says so", async () => {
    configureAgents();
    const [{ member }, app] = [await connectedTeam(), await newApp()];
    const { user_code } = await app.startDevice();
    for (const path of [await app.authorizePath(), `/oauth/device?user_code=${user_code}`]) {
      const page = await member.fetch(path, NAVIGATE);
      expect([page.status, await page.text()]).toEqual([403, expect.stringContaining("manages your team")]);
    }
  });

  test("lets a manager whose cookie missed a link from another site try again from ours", async () => {
    configureAgents();
    for (const path of [await (await newApp()).authorizePath(), "/api/auth/qentrah/start"]) {
      expect(await (await visitor(null).fetch(path, NAVIGATE)).text()).toMatch(/<a [^>]*href="">Try again/);
    }
  });

  test("is approved for the team that a manager of two has chosen", async () => {
    configureAgents();
    const [{ manager, teamId, organization }, second] = [await connectedTeam(), await newTenant()];
    manager.member.teamId = newTeam().teamId;
    await manager.authorize(second.user, second.organization);
    manager.member.teamId = teamId;
    await (await newApp()).tokens(manager);
    expect((await manager.call("/api/auth/qentrah/grants")).body.data).toMatchObject([
      { organizationId: organization },
    ]);
  });

  test("is not approved with the session that someone made for their earlier team", async () => {
    configureAgents();
    const [{ manager }, app] = [await connectedTeam(), await newApp()];
    manager.member.teamId = (await connectedTeam()).teamId;
    const answer = await manager.fetch(await app.authorizePath({ max_age: "600" }));
    expect(answer.headers.get("Location")).toContain("/api/auth/qentrah/start");
    await app.tokens(manager);
    expect((await manager.call("/api/auth/qentrah/grants")).body.data).toMatchObject([
      { organizationId: (await manager.session()).organizationId },
    ]);
  });
});
