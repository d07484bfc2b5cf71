import { describe, expect, test } from "vitest";
import { RESOURCE_SCOPES } from "../../sandbox/apps.ts";
import {
  API,
  approved,
  configureAgents,
  consentIn,
  decide,
  failureIn,
  MCP,
  mcp,
  newApp,
  newService,
  outcomeOf,
  reachOf,
  replyIn,
  toolsOf,
  useAgentAccess,
} from "../support/agents.ts";
import { APP_URL, connect, newBrowser } from "../support/edge.ts";

useAgentAccess();

const ALL = RESOURCE_SCOPES.join(" ");

/** Imitations, after these programs' source and their users' reports. The hosts are made up. */
const ASSISTANTS = {
  Claude: {
    metadata: {
      redirect_uris: ["https://claude.example/api/mcp/auth_callback"],
      token_endpoint_auth_method: "client_secret_post",
      scope: "claudeai",
      grant_types: ["authorization_code", "refresh_token", "urn:ietf:params:oauth:grant-type:jwt-bearer"],
    },
    request: { scope: "claudeai", resource: MCP },
  },
  "Claude Code": {
    metadata: { redirect_uris: ["http://localhost/callback", "http://127.0.0.1/callback"], application_type: "native" },
    request: {
      redirect_uri: "http://localhost:3118/callback",
      scope: `${ALL} offline_access`,
      prompt: "consent",
      resource: MCP,
    },
  },
  ChatGPT: {
    metadata: { redirect_uris: ["https://chatgpt.example/connector/oauth/a"] },
    request: { scope: "openid email profile offline_access", resource: MCP, ui_locales: "en-US" },
    redemption: { resource: MCP },
  },
  Codex: {
    metadata: { redirect_uris: ["http://127.0.0.1:37819/callback/a"] },
    redemption: { scope: "offline_access" },
  },
  "Gemini CLI": {
    metadata: { redirect_uris: ["http://localhost:7777/oauth/callback"], scope: "", code_challenge_method: ["S256"] },
    request: { resource: APP_URL, audience: "any" },
    redemption: { resource: APP_URL },
  },
  Cursor: {
    metadata: { redirect_uris: ["http://localhost:8787/callback", "cursor://anysphere.cursor-mcp/oauth/callback"] },
    redemption: { resource: MCP },
  },
  "VS Code": {
    metadata: {
      redirect_uris: ["https://vscode.example/redirect", "http://127.0.0.1:33418"],
      response_types: ["code"],
    },
    request: { redirect_uri: "http://127.0.0.1:51000/", resource: MCP },
  },
  "the Python SDK": {
    metadata: { redirect_uris: ["http://localhost:3030/callback"], scope: "user", logo_uri: null, contacts: null },
    request: { scope: "user", resource: `${APP_URL}/` },
    redemption: { resource: `${MCP}/` },
  },
};

test.each(Object.keys(ASSISTANTS))("%s gets its tools, and keeps them through a refresh", async (name) => {
  const { metadata, request, redemption } = ASSISTANTS[name];
  const [{ browser }, app] = await Promise.all([connect(), newApp(metadata)]);
  const redirect_uri = request?.redirect_uri ?? metadata.redirect_uris[0];
  const code = await app.code(browser, { redirect_uri, ...request });
  const first = (await app.exchange(code, { redirect_uri, ...redemption })).body;
  const second = (await app.refresh(first.refresh_token, { scope: request?.scope, ...redemption })).body;
  expect(first.scope).toContain(ALL);
  for (const { access_token } of [first, second]) {
    expect((await toolsOf(access_token)).map((tool) => tool.name)).toContain("list_clients");
  }
});

describe("scopes", () => {
  test.each([
    ["openid email offline_access client:read", undefined, "openid offline_access client:read"],
    ["client:read,property:read", undefined, "client:read property:read"],
    ["email offline_access", undefined, `offline_access ${ALL}`],
    ["offline_access", "task:read", "offline_access task:read"],
    [undefined, "openid email offline_access", ALL],
    ["openid email", undefined, "openid"],
  ])("asking for %j, registered with %j, grants %j", async (scope, registered, granted) => {
    expect((await approved({ scope }, { scope: registered })).tokens.scope).toBe(granted);
  });

  test("a self-registered client may ask for the scope that a 403 names, or one that was added since", async () => {
    configureAgents({ QENTRAH_SCOPES: "organization:read client:read client:delete" });
    const app = await newApp({ scope: "client:read task:read" });
    configureAgents();
    const { browser } = await connect();
    const { headers } = await mcp((await app.tokens(browser)).access_token, "tools/call", { name: "delete_client" });
    const scope = `${/ scope="(.+)"/.exec(headers.get("WWW-Authenticate"))[1]} task:read`;
    expect((await app.tokens(browser, { scope })).scope).toBe("client:delete task:read");
  });
});

describe("resource", () => {
  test.each([
    [undefined, [true, true]],
    [`${APP_URL}/`, [true, true]],
    ["HTTPS://Partner.Example:443/mcp/", [false, true]],
    [`${APP_URL}/%6dcp?organizationId=a`, [false, true]],
    [`${API}/`, [true, false]],
  ])("%s gives tokens that work at the API and at MCP as %j", async (resource, reach) => {
    const { app, tokens } = await approved({ resource });
    const next = (await app.refresh(tokens.refresh_token, { resource: APP_URL })).body;
    expect([await reachOf(tokens.access_token), await reachOf(next.access_token)]).toEqual([reach, reach]);
  });

  test.each([
    `${APP_URL}/mcpx`,
    `${APP_URL}:8443/mcp`,
    `${APP_URL}.other.example/mcp`,
    "http://partner.example/mcp",
    "mcp",
  ])("%s is not ours", async (resource) => {
    const response = await newBrowser().fetch(await (await newApp()).authorizePath({ resource }));
    expect((await failureIn(response)).reply.error).toBe("invalid_target");
  });

  test("both may be named, one named with the code narrows it, and a refresh may still name the other", async () => {
    const [{ browser }, app] = await Promise.all([connect(), newApp()]);
    const path = `${await app.authorizePath({ resource: API })}&resource=${MCP}`;
    const { code } = replyIn(await decide(browser, await consentIn(browser, path)));
    let tokens = (await app.exchange(code, { resource: MCP })).body;
    expect(await reachOf(tokens.access_token)).toEqual([false, true]);
    for (const resource of [undefined, API, undefined]) {
      tokens = (await app.refresh(tokens.refresh_token, { resource })).body;
      expect(await reachOf(tokens.access_token)).toEqual([resource === API, resource !== API]);
    }
  });

  test("a service's token with none works at both, whether it has one organization or all", async () => {
    const { organization } = await connect();
    for (const organizations of [[organization], "all"]) {
      const token = (await (await newService({ organizations })).credentials()).body.access_token;
      expect(await outcomeOf(mcp(token, "tools/list", {}, { path: `/mcp?organizationId=${organization}` }))).toBe("ok");
    }
  });
});

test("authorizations and token grants are counted by grant type and result", async () => {
  configureAgents({ METRICS_TOKEN: "made-up" });
  const { app, browser } = await approved();
  await decide(browser, await consentIn(browser, await app.authorizePath()), "deny");
  const device = await app.startDevice();
  await app.poll(device);
  await decide(browser, await consentIn(browser, device.verification_uri_complete));
  await app.refresh("made-up");
  await app.post("/oauth/token", { grant_type: 'made"up' });
  const text = await (await browser.fetch("/metrics", { headers: { Authorization: "Bearer made-up" } })).text();
  expect(
    text
      .split("\n")
      .filter((line) => line.startsWith("oauth_server_"))
      .sort(),
  ).toEqual([
    'oauth_server_authorizations_total{grant_type="authorization_code",result="access_denied"} 1',
    'oauth_server_authorizations_total{grant_type="authorization_code",result="success"} 1',
    'oauth_server_authorizations_total{grant_type="device_code",result="success"} 1',
    'oauth_server_token_grants_total{grant_type="authorization_code",result="success"} 1',
    'oauth_server_token_grants_total{grant_type="device_code",result="authorization_pending"} 1',
    'oauth_server_token_grants_total{grant_type="other",result="unsupported_grant_type"} 1',
    'oauth_server_token_grants_total{grant_type="refresh_token",result="invalid_grant"} 1',
  ]);
});
