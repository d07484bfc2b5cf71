import { exports } from "cloudflare:workers";
import { beforeEach, describe, expect, test } from "vitest";
import { disconnectTeam, listOrganizations, workspaceFor } from "../../src/index.ts";
import { configureAgents, newApp, newService, withBearer } from "../support/agents.ts";
import { captureLogs, currentEnv, objectOf, sandbox } from "../support/edge.ts";
import { connectedTeam, newTeam, overview } from "../support/teams.ts";

const SCOPES = "organization:read client:read client:create client:update offline_access";

beforeEach(() => configureAgents({ QENTRAH_CONNECT: "oauth api_key", QENTRAH_SCOPES: SCOPES }));

const codeOf = (work) =>
  work.then(
    () => "ok",
    ({ code }) => code,
  );

describe.each([
  [
    "workspaceFor",
    (named) =>
      workspaceFor(currentEnv(), named)
        .getOrganization()
        .then(
          ({ organizationId }) => organizationId,
          ({ code }) => code,
        ),
  ],
  [
    "the binding",
    async (named) => {
      const { value, error } = await exports.QentrahWorkspace.getOrganization(named);
      return value?.organizationId ?? error;
    },
  ],
])("%s with a teamId", (_, organizationOf) => {
  test("follows the team, and never reaches the organization that it has left", async () => {
    const { teamId, user, organization, other } = await connectedTeam();
    expect(await organizationOf({ teamId })).toBe(organization);
    await sandbox.setConnection(organization, "expired");
    expect(await organizationOf({ teamId })).toBe("connection_expired");
    await newTeam().manager.authorize(user, organization);
    expect(await organizationOf({ teamId })).toBe("connection_not_found");

    // As another isolate would, which leaves this one's pointer as it is.
    const [secret, session] = [await sandbox.createKey(other), { id: "made elsewhere", expiresAt: 0 }];
    const key = { organizationId: other, teamId, secret, name: null, scopes: ["organization:read"], session };
    await objectOf(`team:${teamId}`).claimForTeam({ type: "key_offered", key });
    expect(await organizationOf({ teamId })).toBe(other);
  });

  test.each([
    [{ teamId: "has none" }, "connection_not_found"],
    [{ teamId: undefined }, "invalid_request"],
    [{ teamId: "" }, "invalid_request"],
    [{ teamId: "a", organizationId: "org_a" }, "invalid_request"],
  ])("answers %j with %s", async (named, code) => {
    expect(await organizationOf(named)).toBe(code);
  });
});

test("listOrganizations names each team", async () => {
  const { teamId, organization } = await connectedTeam();
  const { data } = await listOrganizations(currentEnv(), { limit: 500 });
  expect(data).toContainEqual({ organizationId: organization, status: "connected", teamId });
});

test("disconnectTeam frees the organization, and then leaves its next team alone", async () => {
  const [{ teamId, member, user, organization }, next] = [await connectedTeam(), newTeam()];
  await member.outcome();
  await disconnectTeam(currentEnv(), teamId);
  expect([await member.outcome(), (await overview(organization)).status]).toEqual([
    "connection_not_found",
    "disconnected",
  ]);
  await disconnectTeam(currentEnv(), teamId);
  await next.manager.authorize(user, organization);
  for (const id of [teamId, "never connected", 7]) await disconnectTeam(currentEnv(), id);
  expect(await next.member.outcome()).toBe("ok");
  expect(await codeOf(disconnectTeam(currentEnv(), undefined))).toBe("invalid_request");
});

test("each write logs who made it, and no field", async () => {
  const { teamId, person, organization } = await connectedTeam();
  const scopes = SCOPES.split(" ");
  const [amal, badr] = ["amal", "badr"].map((name) => person(name, { scopes, manages: true }));
  const service = await newService({ organizations: "all" });
  const { access_token } = (await service.credentials({ scope: "client:read client:update" })).body;
  const lines = captureLogs();

  const { data } = await workspaceFor(currentEnv(), { teamId }).createClient({ fields: { name: "Secret name" } });
  const patch = { method: "PATCH", json: { name: "Secret name" } };
  for (const browser of [amal, badr]) await browser.call(`/api/qentrah/clients/${data.id}`, patch);
  await withBearer(access_token, `/api/qentrah/organizations/${organization}/clients/${data.id}`, patch);
  await sandbox.addFault({ organization, endpoint: "api", drop: "after" });
  await amal.call("/api/qentrah/clients", { method: "POST", json: { name: "Secret name" } });

  const line = { level: "info", event: "workspace.write", organizationId: organization, teamId };
  const update = { ...line, operation: "update_client", recordId: data.id };
  expect(lines.filter((text) => text.includes("workspace.write")).map((text) => JSON.parse(text))).toEqual([
    { ...line, operation: "create_client", recordId: data.id },
    { ...update, accountId: "amal" },
    { ...update, accountId: "badr" },
    { ...update, grantId: expect.any(String) },
    { ...line, operation: "create_client", accountId: "amal", error: "upstream_error" },
  ]);
  expect(lines.join()).not.toContain("Secret name");
});

test("an assistant's write logs its grant", async () => {
  const { person, user, organization } = await connectedTeam();
  const manager = person("amal", { scopes: SCOPES.split(" "), manages: true });
  await manager.authorize(user, organization);
  const { access_token } = await (await newApp()).tokens(manager, { scope: "client:create" });
  const [{ id }] = (await manager.call("/api/auth/qentrah/grants")).body.data;
  const lines = captureLogs();
  await withBearer(access_token, "/api/qentrah/clients", { method: "POST", json: { name: "Made-up" } });
  expect(JSON.parse(lines.find((text) => text.includes("workspace.write")))).toMatchObject({ grantId: id });
});
