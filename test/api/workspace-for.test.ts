import { Hono } from "hono";
import { expect, test } from "vitest";
import { createApp, EdgeError, listOrganizations, requireOrganization, workspaceFor } from "../../src/index.ts";
import { connectTenant } from "../support/browser.ts";
import { APP_URL, captureLogs, configure, connect, currentEnv, newBrowser, throwing } from "../support/edge.ts";
import { visitorOf } from "../support/host-app.ts";

const failureOf = (call) => call.then(expect.unreachable, (error) => error);

test("a cron reads and writes an organization's data with no request and no session", async () => {
  const { browser, organization } = await connect({ clients: 0 });
  await browser.call("/api/auth/qentrah/logout", { method: "POST" });
  const workspace = workspaceFor(currentEnv(), organization);
  const { data } = await workspace.createClient({ fields: { name: "Zoë" } });
  expect((await workspace.listClients({ search: "zoe" })).data).toEqual([data]);
  expect((await workspace.getOrganization()).organizationId).toBe(organization);
});

test("a cron pages through the organizations, and gets only errors of ours", async () => {
  const connected = [await connect(), await connect()].map(({ organization }) => organization);
  const listed = [];
  let cursor = null;
  do {
    const page = await listOrganizations(currentEnv(), { limit: 1, cursor });
    expect(page.data).toHaveLength(1);
    listed.push(...page.data);
    cursor = page.nextCursor;
  } while (cursor);
  expect(listed).toEqual(
    expect.arrayContaining(connected.map((id) => ({ organizationId: id, status: "connected", teamId: null }))),
  );
  expect(await listOrganizations(currentEnv())).toEqual({ data: listed, nextCursor: null });

  const logs = captureLogs();
  const errors = [await failureOf(listOrganizations(currentEnv(), { limit: 0 }))];
  configure({ DB: { prepare: throwing("made-up-secret") } });
  errors.push(await failureOf(listOrganizations(currentEnv())));
  expect(errors.map((error) => error instanceof EdgeError && error.code)).toEqual(["invalid_request", "unavailable"]);
  expect(logs.join() + errors.map(({ stack }) => stack)).not.toContain("made-up-secret");
});

test("whatever is wrong rejects with an EdgeError, and nothing of a foreign error reaches the app", async () => {
  const logs = captureLogs();
  const failed = (organization) => failureOf(workspaceFor(currentEnv(), organization).listClients());
  const errors = [await failed("org_never_connected"), await failed("metrics:totals"), await failed(undefined)];
  configure({ ORGANIZATIONS: { getByName: throwing("made-up-secret") } });
  errors.push(await failed("org_other"));
  configure({ SESSION_SECRET: "" });
  errors.push(await failed("org_other"));
  expect(errors.map((error) => error instanceof EdgeError && error.code)).toEqual([
    "connection_not_found",
    "invalid_request",
    "invalid_request",
    "unavailable",
    "misconfigured",
  ]);
  expect(logs.map((line) => JSON.parse(line))).toMatchObject([{ event: "workspace.failed", kind: "Error" }]);
  expect(logs.join() + errors.map(({ stack }) => stack)).not.toContain("made-up-secret");
});

test("an EdgeError that escapes the app's route is answered as ours are, with no handler of the app's", async () => {
  const app = new Hono()
    .route("/", createApp())
    .get("/missing", requireOrganization(), (c) => c.var.qentrah.workspace.getClient({ id: "not/an id" }))
    .get("/other", (c) => workspaceFor(c.env, "org_never_connected").listClients());
  const { browser } = await connectTenant(visitorOf(app));
  expect(await browser.call("/missing")).toMatchObject({ status: 400, body: { error: "invalid_request" } });
  const [theirs, ours] = [await browser.call("/other"), await newBrowser().call("/api/qentrah/clients")];
  expect([theirs.status, theirs.body]).toEqual([401, ours.body]);
  expect(theirs.body.authorizeUrl).toBe(`${APP_URL}/api/auth/qentrah/start`);
});

test("a scope that the deployment does not ask for names the setting, and one that it does asks to reconnect", async () => {
  const asked = "organization:read client:read offline_access";
  configure({ QENTRAH_SCOPES: asked });
  const { browser, organization } = await connect();
  const create = async () => (await browser.call("/api/qentrah/clients", { method: "POST", json: { name: "A" } })).body;
  const named = { action: "contact_admin", message: expect.stringMatching(/client:create.*QENTRAH_SCOPES/) };
  expect(await create()).toEqual({ error: "scope_denied", ...named });
  const workspace = workspaceFor(currentEnv(), organization);
  expect(await failureOf(workspace.createClient({ fields: { name: "A" } }))).toMatchObject({ status: 403, ...named });
  configure({ QENTRAH_SCOPES: `${asked} client:create` });
  expect(await create()).toMatchObject({ error: "scope_denied", action: "reconnect" });
});
