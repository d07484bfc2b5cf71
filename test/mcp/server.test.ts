import { expect, test } from "vitest";
import { RESOURCE_SCOPES } from "../../sandbox/apps.ts";
import { editions } from "../../src/editions/index.ts";
import { bounded, MAX_RESULT_CHARACTERS } from "../../src/mcp/bounded.ts";
import { operationsOf } from "../../src/qentrah/operations.ts";
import { SECOND } from "../../src/time.ts";
import {
  approved,
  callTool,
  configureAgents,
  MCP,
  mcp,
  newApp,
  newService,
  toolsOf,
  useAgentAccess,
  withBearer,
} from "../support/agents.ts";
import { APP_URL, advance, connect, newBrowser, probes, sandbox } from "../support/edge.ts";

const operations = operationsOf(editions.estate);
useAgentAccess();

const METADATA = `resource_metadata="${APP_URL}/.well-known/oauth-protected-resource/mcp"`;
const RECONNECT_URL = `${APP_URL}/api/auth/qentrah/start`;

async function agent(scope) {
  const context = await approved({ resource: MCP, scope });
  return { ...context, token: context.tokens.access_token };
}

test("without a token the answer points to the metadata, and a cookie is no token", async () => {
  const { browser } = await connect();
  const { status, headers } = await browser.call("/mcp", { method: "POST", json: {} });
  expect([status, headers.get("WWW-Authenticate")]).toEqual([
    401,
    `Bearer ${METADATA}, scope="${RESOURCE_SCOPES.join(" ")}"`,
  ]);
});

test("every operation is a tool, with schemas and hints", async () => {
  const tools = await toolsOf((await agent()).token);
  expect(tools.map(({ name }) => name)).toEqual(operations.map(({ name }) => name));
  const named = (hint, value) => tools.filter(({ annotations }) => annotations[hint] === value).map(({ name }) => name);
  expect(named("readOnlyHint", false)).toEqual(["create_client", "update_client", "delete_client", "upsert_client"]);
  expect(named("destructiveHint", true)).toEqual(["update_client", "delete_client", "upsert_client"]);
  const list = tools.find(({ name }) => name === "list_clients");
  expect(list.inputSchema.properties.status.items.enum).toEqual(["active", "inactive"]);
  expect(list.outputSchema.properties.data.items.properties).toHaveProperty("name");
});

test("a caller sees only the tools of its scopes, and calling another asks for its scope", async () => {
  const { token } = await agent("client:read");
  expect((await toolsOf(token)).map(({ name }) => name)).toEqual(["list_clients", "get_client"]);
  const { status, headers, body } = await mcp(token, "tools/call", { name: "delete_client", arguments: { id: "a" } });
  expect([status, body.error]).toEqual([403, "insufficient_scope"]);
  expect(headers.get("WWW-Authenticate")).toBe(`Bearer ${METADATA}, error="insufficient_scope", scope="client:delete"`);
  expect((await mcp(token, "tools/call", { name: "made_up" })).body.error.code).toBe(-32602);
});

test("tools write, search and filter, and give the same result as text and as structure", async () => {
  const { token } = await agent();
  const { data } = (await callTool(token, "create_client", { fields: { name: "Zoë Madeup", type: "Broker" } }))
    .structuredContent;
  const found = await callTool(token, "list_clients", { search: "zoe madeup", type: "Broker" });
  expect(found.structuredContent.data.map(({ id }) => id)).toEqual([data.id]);
  expect(JSON.parse(found.content[0].text)).toEqual(found.structuredContent);
  await callTool(token, "delete_client", { id: data.id });
  expect(await callTool(token, "get_client", { id: data.id })).toMatchObject({ isError: true });
});

test("bad input is a tool error that names the cause", async () => {
  const result = await callTool((await agent()).token, "list_clients", { limit: 501 });
  expect([result.isError, result.content[0].text]).toEqual([true, expect.stringContaining("limit must be")]);
});

test("a long list is cut to size, and its advice leads through every row once", async () => {
  const [{ browser }, app] = await Promise.all([connect({ clients: 300 }), newApp()]);
  const token = (await app.tokens(browser, { resource: MCP })).access_token;
  const list = async (input) => (await callTool(token, "list_clients", input)).structuredContent;
  const first = await list({ limit: 500, offset: 20 });
  expect(first.data.length).toBeGreaterThan(25);
  expect(first.truncated).toContain(`first ${first.data.length} of 280 rows`);
  const ids = [];
  for (let page = first; page; ) {
    expect(JSON.stringify(page).length).toBeLessThanOrEqual(MAX_RESULT_CHARACTERS);
    ids.push(...page.data.map(({ id }) => id));
    const [, offset, limit] = /offset (\d+) and limit (\d+)/.exec(page.truncated) ?? [];
    page = offset && (await list({ offset: Number(offset), limit: Number(limit) }));
  }
  const whole = await list({ limit: 500, offset: 20, fields: /fields "(.+?)"/.exec(first.truncated)[1] });
  expect([whole.truncated, whole.data.map(({ id }) => id)]).toEqual([undefined, ids]);
  expect(ids).toHaveLength(280);
});

test("a row that never fits is stepped over", () => {
  const { data, truncated } = bounded({ data: [{ tags: Array(50_000).fill(1) }] }, { offset: 7, fewFields: "name" });
  expect([data, truncated]).toEqual([[], expect.stringContaining("offset 8")]);
});

test.each([
  { data: { id: "a", notes: "x".repeat(100_000) } },
  { data: { id: "a", tags: Array(50_000).fill(1) } },
  { data: [], other: Array(50_000).fill(1) },
])("no shape of result passes the bound (%#)", (result) => {
  const cut = bounded(result);
  expect(JSON.stringify(cut).length).toBeLessThanOrEqual(MAX_RESULT_CHARACTERS);
  expect([cut.data?.id, typeof cut.truncated]).toEqual([result.data.id, "string"]);
});

test("a dead connection keeps its tools, which give the reconnect URL, and work again after it", async () => {
  const { token, browser, user, organization } = await agent();
  await sandbox.setConnection(organization, "expired");
  for (let n = 0; n < 2; n++) {
    const result = await callTool(token, "get_organization");
    expect([result.isError, result.content[0].text]).toEqual([true, expect.stringContaining(RECONNECT_URL)]);
  }
  expect(await toolsOf(token)).toHaveLength(operations.length);
  await browser.authorize(user, organization);
  expect((await callTool(token, "get_organization")).structuredContent.organizationId).toBe(organization);
});

test("after a disconnect the client is told to sign in again, with the reconnect URL", async () => {
  const { token, browser } = await agent();
  await browser.call("/api/auth/qentrah/disconnect", { method: "POST" });
  const { status, body } = await mcp(token, "tools/list");
  expect([status, body.error_description]).toEqual([401, expect.stringContaining(RECONNECT_URL)]);
});

test("a service with several organizations names one in the URL", async () => {
  const { organization } = await connect();
  const token = (await (await newService({ organizations: "all" })).credentials({ resource: MCP })).body.access_token;
  expect((await mcp(token, "tools/list")).body.error.message).toContain("/mcp?organizationId=");
  const me = (id) => callTool(token, "get_organization", {}, { path: `/mcp?organizationId=${id}` });
  expect((await me(organization)).structuredContent.organizationId).toBe(organization);
  expect((await me("org_absent")).content[0].text).toContain(RECONNECT_URL);
});

test("any https or loopback origin may call, without credentials, and no other", async () => {
  const { token } = await agent();
  const from = async (Origin) => {
    const { status, headers } = await mcp(token, "tools/list", {}, { headers: { Origin } });
    return [status, headers.get("Access-Control-Allow-Origin"), headers.get("Access-Control-Allow-Credentials")];
  };
  for (const origin of [APP_URL, "https://assistant.example", "http://localhost:6274", "http://[::1]:6274"]) {
    expect(await from(origin)).toEqual([200, origin, null]);
  }
  for (const origin of [
    "http://other.example",
    "http://localhost.other.example",
    "null",
    "file://",
    "https://a.example/b",
  ]) {
    expect(await from(origin)).toEqual([403, null, null]);
  }
  configureAgents({ ALLOWED_ORIGINS: "https://spa.example" });
  expect(await from("https://spa.example")).toEqual([200, "https://spa.example", "true"]);
  expect(await from("https://assistant.example")).toEqual([200, "https://assistant.example", null]);
});

test("a browser inspector passes its preflight with any header, and can read the challenge", async () => {
  const asked = "authorization,mcp-method,x-custom-auth-headers";
  const Origin = "http://localhost:6274";
  const headers = { Origin, "Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": asked };
  const preflight = await newBrowser().fetch("/mcp", { method: "OPTIONS", headers });
  expect([preflight.status, preflight.headers.get("Access-Control-Allow-Headers")]).toEqual([204, asked]);
  const refused = await newBrowser().fetch("/mcp", { method: "POST", headers: { Origin } });
  expect([refused.status, refused.headers.get("Access-Control-Allow-Origin")]).toEqual([401, Origin]);
  expect(refused.headers.get("Access-Control-Expose-Headers")).toContain("WWW-Authenticate");
});

test.each(["application/json", "*/*", "application/*", null])(
  "Accept %s is answered in JSON, in either era",
  async (Accept) => {
    const { token } = await agent("client:read");
    const send = (message, headers) =>
      withBearer(token, "/mcp", {
        method: "POST",
        json: { jsonrpc: "2.0", ...message },
        headers: { Accept, ...headers },
      });
    const params = { protocolVersion: "2025-03-26", capabilities: {}, clientInfo: { name: "made-up", version: "1" } };
    const { headers, body } = await send({ id: 1, method: "initialize", params });
    expect([headers.get("Content-Type"), body.result.protocolVersion]).toEqual(["application/json", "2025-03-26"]);
    expect((await send({ method: "notifications/initialized" })).status).toBe(202);
    const call = { id: 2, method: "tools/call", params: { name: "list_clients", arguments: null } };
    const called = await send(call, { "Content-Type": "text/plain" });
    expect(called.body.result.structuredContent.data.length).toBeGreaterThan(0);
    expect((await mcp(token, "tools/list", {}, { headers: { Accept } })).body.result.tools).toHaveLength(2);
  },
);

test("what is not a request gets a quick, clear answer", async () => {
  const { token } = await agent();
  const headers = { "Content-Type": "application/json", Accept: "application/json, text/event-stream" };
  const send = (body) => withBearer(token, "/mcp", { method: "POST", body, headers });
  expect((await withBearer(token, "/mcp")).status).toBe(405);
  expect((await send("{")).body.error).toEqual({ code: -32700, message: expect.stringContaining("line 1, column 2") });
  expect((await send(JSON.stringify(Array(11).fill({})))).body.error.message).toContain("batch");
  expect((await send("x".repeat(300_000))).status).toBe(413);
  expect((await mcp(token, "subscriptions/listen", { notifications: {} })).body.error).toBeDefined();
});

test("tool calls are counted, and warm ones cost their count, one lease in 5 seconds and no query", async () => {
  const { token, organization } = await agent();
  configureAgents({ METRICS_TOKEN: "made-up" });
  advance(5 * SECOND);
  Object.assign(probes, { queries: [], objectCalls: [] });
  for (const input of [{}, {}, { limit: 501 }]) await callTool(token, "list_properties", input);
  const asked = probes.objectCalls.filter(({ name }) => name === organization).map(({ method }) => method);
  expect([probes.queries, asked]).toEqual([[], ["lease", ...Array(3).fill("spendToolCalls")]]);
  const metrics = await (await newBrowser().fetch("/metrics", { headers: { Authorization: "Bearer made-up" } })).text();
  expect(metrics).toContain('mcp_tool_calls_total{tool="list_properties",result="success"} 2');
  expect(metrics).toContain('mcp_tool_calls_total{tool="list_properties",result="invalid_request"} 1');
});
