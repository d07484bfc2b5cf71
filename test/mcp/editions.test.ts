import { describe, expect, inject, test } from "vitest";
import { sandboxControl } from "../../sandbox/control-client.ts";
import { editions } from "../../src/editions/index.ts";
import { operationsOf } from "../../src/qentrah/operations.ts";
import { SECOND } from "../../src/time.ts";
import {
  callTool,
  configureAgents,
  consentIn,
  decide,
  formOf,
  MCP,
  mcp,
  newApp,
  newService,
  replyIn,
  toolsOf,
} from "../support/agents.ts";
import { advance, newBrowser } from "../support/edge.ts";

const HOSTS = { estate: "sandboxUrl", projects: "projectsUrl", "partners-sandbox": "partnersSandboxUrl" };

/** A browser with no session, and a way to sign it in from wherever it has been sent. */
async function visitor(edition, method) {
  const url = inject(HOSTS[edition]);
  const QENTRAH_SCOPES = "organization:read client:read client:create task:read offline_access";
  configureAgents({
    QENTRAH_EDITION: edition,
    QENTRAH_CONNECT: method,
    QENTRAH_WORKSPACE_API_URL: url,
    QENTRAH_SCOPES,
  });
  const sandbox = sandboxControl(url);
  const {
    users: [user],
    organizations: [organization],
  } = await sandbox.createTenant();
  const key = method === "api_key" && (await sandbox.createKey(organization));
  const browser = newBrowser();
  const next = async (path, init) => (await browser.fetch(path, init)).headers.get("Location");
  async function signIn(path) {
    const where = await next(await next(path));
    if (key) return next(where, { method: "POST", body: formOf({ organization, key }) });
    return next(await sandbox.consent(where, { user, organization }));
  }
  const app = await newApp();
  async function token(parameters) {
    const back = await signIn(await app.authorizePath({ resource: MCP, ...parameters }));
    return (await app.exchange(replyIn(await decide(browser, await consentIn(browser, back))).code)).body.access_token;
  }
  return { app, browser, sandbox, organization, key, signIn, token };
}

const UPSERT = { externalId: "1001", fields: { name: "Made Up" } };
const namesOf = async (token) => (await toolsOf(token)).map(({ name }) => name);

describe.each([
  ["estate", "api_key"],
  ["projects", "api_key"],
  ["partners-sandbox", "oauth"],
])("in %s over %s", (edition, method) => {
  test("a visitor signs in and consents, and the tools read and write, but for the upsert", async () => {
    const { token: obtain, organization } = await visitor(edition, method);
    const token = await obtain();
    expect(await namesOf(token)).toEqual(
      operationsOf(editions[edition])
        .filter(
          ({ scope, kind }) => /^(organization:read|client:(read|create)|task:read)$/.test(scope) && kind !== "upsert",
        )
        .map(({ name }) => name),
    );
    expect((await callTool(token, "get_organization")).structuredContent.organizationId).toBe(organization);
    const { id } = (await callTool(token, "create_client", { fields: { name: "Zoë Madeup" } })).structuredContent.data;
    expect((await callTool(token, "list_clients", { search: "madeup" })).structuredContent.data).toMatchObject([
      { id },
    ]);
    expect((await callTool(token, "upsert_client", UPSERT)).content[0].text).toContain("Qentrah does not offer");

    const { instructions } = (await mcp(token, "server/discover")).body.result;
    expect(instructions).toContain(Object.keys(editions[edition].resources).join(", "));
    expect(instructions.match(/\d+/g)).toEqual([String(editions[edition].maxRows)]);
  });

  test("a device connects", async () => {
    const { app, browser, signIn } = await visitor(edition, method);
    const device = await app.startDevice();
    await decide(browser, await consentIn(browser, await signIn(device.verification_uri_complete)));
    const { access_token } = (await app.refresh((await app.poll(device)).body.refresh_token)).body;
    expect((await callTool(access_token, "list_tasks")).structuredContent.data.length).toBeGreaterThan(0);
  });
});

test("a caller is not sent for a scope that would open no upsert", async () => {
  const token = await (await visitor("estate", "api_key")).token({ scope: "client:read" });
  expect((await callTool(token, "upsert_client", {})).content[0].text).toContain("Qentrah does not offer");
});

test("a key that has expired ends its grants, and a service still lists no upsert where OAuth is on too", async () => {
  const { token: obtain, sandbox, key, organization } = await visitor("estate", "api_key");
  const token = await obtain();
  const service = (await (await newService({ organizations: [organization] })).credentials()).body.access_token;
  configureAgents({ QENTRAH_CONNECT: "oauth api_key" });
  await sandbox.setKey(key, "expired");
  expect((await callTool(token, "list_clients")).content[0].text).toContain("connection_expired");
  advance(5 * SECOND);
  expect((await mcp(token, "tools/list")).body.error).toBe("invalid_token");
  const names = await namesOf(service);
  expect([names.includes("create_client"), names.includes("upsert_client")]).toEqual([true, false]);
});
