import { createExecutionContext } from "cloudflare:test";
import { Hono } from "hono";
import { expect, test } from "vitest";
import { createApp } from "../../src/index.ts";
import { mcpRoutes } from "../../src/mcp/routes.ts";
import { guessedOAuthRoutes, oauthRoutes } from "../../src/oauth/routes.ts";
import { API, approved, configureAgents, MCP, read, useAgentAccess } from "../support/agents.ts";
import { APP_URL, admin, configure, currentEnv, newBrowser, probes } from "../support/edge.ts";

useAgentAccess();

const DOCUMENTS = [
  "oauth-authorization-server",
  "openid-configuration",
  "oauth-protected-resource",
  "oauth-protected-resource/mcp",
  "oauth-protected-resource/api/qentrah",
  "jwks.json",
].map((name) => `/.well-known/${name}`);

const get = async (path) => (await newBrowser("https://elsewhere.example").call(path)).body;

test.each(DOCUMENTS)("%s is public, open to any origin and cacheable for 5 minutes", async (path) => {
  const { status, headers } = await newBrowser().call(path);
  expect(status).toBe(200);
  expect(headers.get("Access-Control-Allow-Origin")).toBe("*");
  expect(headers.get("Cache-Control")).toBe("public, max-age=300");
});

test("the issuer comes from the settings, and every advertised endpoint answers", async () => {
  const metadata = await get(DOCUMENTS[0]);
  expect(metadata.issuer).toBe(APP_URL);
  const endpoints = Object.entries(metadata).filter(([name]) => /_endpoint$|_uri$/.test(name));
  expect(endpoints).toHaveLength(8);
  for (const [, url] of endpoints) {
    expect(url).toContain(APP_URL);
    expect([200, 400, 401, 405]).toContain((await newBrowser().fetch(url)).status);
  }
});

test("only the scopes that this deployment can serve are advertised", async () => {
  configureAgents({ QENTRAH_SCOPES: "client:read invoice:read offline_access" });
  expect((await get(DOCUMENTS[1])).scopes_supported).toEqual(["openid", "offline_access", "client:read"]);
  expect(await get(DOCUMENTS[3])).toMatchObject({ resource: MCP, scopes_supported: ["client:read"] });
  expect(await get(DOCUMENTS[4])).toMatchObject({ resource: API, authorization_servers: [APP_URL] });
});

test("a resource with no scope to offer leaves the list out", async () => {
  configureAgents({ QENTRAH_SCOPES: "invoice:read offline_access" });
  for (const path of DOCUMENTS.slice(2, 5)) {
    const metadata = await get(path);
    expect(metadata.authorization_servers).toEqual([APP_URL]);
    expect(metadata).not.toHaveProperty("scopes_supported");
  }
});

test("a page on any origin may call the token endpoint, without cookies, but not read the consent page", async () => {
  const headers = { Origin: "https://spa.example", "Access-Control-Request-Method": "POST" };
  const preflight = await newBrowser().fetch("/oauth/token", { method: "OPTIONS", headers });
  expect([preflight.status, preflight.headers.get("Access-Control-Allow-Origin")]).toEqual([204, "*"]);
  expect(preflight.headers.has("Access-Control-Allow-Credentials")).toBe(false);
  expect((await newBrowser().fetch("/oauth/device", { headers })).headers.has("Access-Control-Allow-Origin")).toBe(
    false,
  );
});

test("without AGENT_ACCESS every route is 404, and tokens issued before are refused", async () => {
  const { browser, tokens } = await approved();
  expect(await read(tokens.access_token)).toBe("ok");
  configure();
  const paths = ["/mcp", "/oauth/token", "/oauth/authorize", "/oauth/device", "/api/auth/qentrah/grants"];
  for (const path of [...DOCUMENTS, ...paths, "/api/auth/qentrah/grants/x"]) {
    for (const method of ["GET", "POST"]) expect(await browser.outcome(path, { method }), path).toBe("not_found");
  }
  for (const path of ["/clients", "/grants", "/keys"]) expect((await admin(path)).status).toBe(404);
  expect(await read(tokens.access_token)).toBe("invalid_token");
  expect((await newBrowser().call("/api/qentrah/me")).headers.has("WWW-Authenticate")).toBe(false);
});

test("a bad setting is named, not hidden behind a 404", async () => {
  configureAgents({ SESSION_SECRET: "short" });
  const { status, body } = await newBrowser().call(DOCUMENTS[0]);
  expect([status, body.error]).toEqual([500, "server_error"]);
  expect(body.error_description).toContain("SESSION_SECRET");
});

test("an app that mounts the routes keeps its own paths beside them, and ours too while they are off", async () => {
  const app = new Hono().route("/", createApp()).get("*", (c) => c.text("mine"));
  const isMine = async (path) => {
    const response = await app.fetch(new Request(APP_URL + path), currentEnv(), createExecutionContext());
    return (await response.text()) === "mine" && !response.headers.has("X-Request-Id");
  };
  const paths = ["/.well-known/security.txt", "/oauth/github", "/oauth/token", DOCUMENTS[1]];
  expect(await Promise.all(paths.map(isMine))).toEqual([true, true, false, false]);
  configure();
  expect(await Promise.all(paths.map(isMine))).toEqual([true, true, true, true]);
});

test("the documentation that the metadata names answers, also in an app that has turned our page off", async () => {
  const app = new Hono().route("/", createApp({ page: false }));
  const open = (url) => app.fetch(new Request(new URL(url, APP_URL)), currentEnv(), createExecutionContext());
  const [server, ...resources] = await Promise.all([0, 3, 4].map((n) => get(DOCUMENTS[n])));
  expect(server.resource_indicators_supported).toBe(true);
  for (const url of [server.service_documentation, ...resources.map((one) => one.resource_documentation)]) {
    const page = await (await open(url)).text();
    expect(page).toContain(MCP);
    const links = [...page.slice(page.indexOf("<main>")).matchAll(/href="([^"]+)"/g)];
    expect(await Promise.all(links.map(async ([, href]) => (await open(href)).status))).toEqual([200, 200]);
  }
});

test("only the standalone Worker answers at the paths that a client guesses", async () => {
  const { app, browser, tokens } = await approved();
  const fields = { grant_type: "refresh_token", refresh_token: tokens.refresh_token };
  expect(await read((await app.post("/token", fields)).body.access_token)).toBe("ok");
  expect((await browser.fetch((await app.authorizePath()).replace("/oauth", ""))).status).toBe(200);
  expect(await browser.outcome("/register", { method: "POST", json: { redirect_uris: [MCP] } })).toBe("ok");
  const host = new Hono().route("/", createApp()).all("*", (c) => c.text("mine"));
  for (const path of ["/token", "/authorize", "/register"]) {
    expect(await (await host.request(path, { method: "POST" }, currentEnv(), createExecutionContext())).text()).toBe(
      "mine",
    );
  }
});

test("plain http is turned away at every OAuth and MCP route, and nothing is stored", async () => {
  const routes = [oauthRoutes(), guessedOAuthRoutes(), mcpRoutes()].flatMap(({ routes }) => routes);
  expect(routes.length).toBeGreaterThan(20);
  const byHttp = { "CF-Visitor": '{"scheme":"http"}' };
  const json = { redirect_uris: ["https://app.example/callback"] };
  for (const path of routes.flatMap(({ path }) => [path, `${path}/`])) {
    for (const init of [{ method: "GET" }, { method: "POST", json }]) {
      const { status, body } = await newBrowser().call(path, { ...init, headers: byHttp });
      expect([status, body.message], path).toEqual([400, expect.stringContaining("plain http")]);
    }
    const navigation = { ...byHttp, "Sec-Fetch-Mode": "navigate", Accept: "text/html" };
    const { status, headers } = await newBrowser("http://partner.example").fetch(`${path}?a=b`, {
      headers: navigation,
    });
    expect([status, headers.get("Location")]).toEqual([308, `${APP_URL}${path}?a=b`]);
  }
  expect(probes.queries).toEqual([]);
  const byProxy = await newBrowser("http://partner.example").call("/oauth/register", { method: "POST", json });
  expect(byProxy.status).toBe(201);
});
