import { createExecutionContext } from "cloudflare:test";
import { Hono } from "hono";
import { expect, test } from "vitest";
import { createStandaloneApp } from "../src/app.ts";
import { createApp, requireOrganization } from "../src/index.ts";
import { adminRoutes } from "../src/ops/admin.ts";
import { agentAdminRoutes } from "../src/ops/agent-admin.ts";
import { connectTenant } from "./support/browser.ts";
import {
  APP_URL,
  captureLogs,
  configure,
  currentEnv,
  newBrowser,
  SETTINGS,
  sandbox,
  throwing,
} from "./support/edge.ts";
import { visitorOf } from "./support/host-app.ts";

function partnerApp(onConnected) {
  const app = new Hono();
  app.use(async (c, next) => {
    c.set("account", "account-7");
    await next();
  });
  app.route("/", createApp({ page: false, onConnected }));
  app.get("/", (c) => c.json("home"));
  app.get("/api/broken", () => Promise.reject(new Error("theirs")));
  app.all("/api/report", requireOrganization(), async (c) => {
    const { organizationId, workspace } = c.var.qentrah;
    return c.json({ organizationId, clients: (await workspace.listClients({ limit: 2 })).data.length });
  });
  app.get("/api/of/:id", requireOrganization({ organizationId: (c) => c.req.param("id") }), (c) =>
    c.json(c.var.qentrah.organizationId),
  );
  app.notFound((c) => c.json("their 404", 404));
  app.onError((_, c) => c.json("their 500", 500));
  return visitorOf(app);
}

test("mounted in another app, our routes work and the app keeps the rest", async () => {
  const { browser } = await connectTenant(partnerApp());
  expect([await browser.outcome(), await browser.outcome("/api/qentrah/unknown")]).toEqual(["ok", "not_found"]);
  for (const [path, body] of [
    ["/", "home"],
    ["/api/other", "their 404"],
    ["/api/broken", "their 500"],
  ]) {
    const answer = await browser.call(path);
    expect([answer.body, answer.headers.get("X-Request-Id")]).toEqual([body, null]);
  }
});

test("the headers that an app's middleware prepares reach a list, beside ours", async () => {
  const app = new Hono();
  app.use(async (c, next) => {
    c.header("X-Partner", "theirs");
    c.header("Cache-Control", "max-age=60");
    await next();
  });
  app.route("/", createApp());
  const { browser } = await connectTenant(visitorOf(app));
  const { status, headers } = await browser.call("/api/qentrah/clients");
  expect([status, Object.fromEntries(headers)]).toEqual([
    200,
    {
      "x-partner": "theirs",
      "cache-control": "no-store",
      "content-type": "application/json",
      "x-content-type-options": "nosniff",
      "x-request-id": expect.stringMatching(/^[\da-f-]{36}$/),
    },
  ]);
});

test("an app keeps its own /admin pages, and all of them while ADMIN_TOKEN is unset", async () => {
  expect((await partnerApp().call("/admin/users")).body).toBe("their 404");
  expect(await partnerApp().outcome("/admin/connections")).toBe("invalid_token");
  configure({ ADMIN_TOKEN: "" });
  for (const path of ["/admin/clients", "/metrics"]) expect((await partnerApp().call(path)).body).toBe("their 404");
});

test("our routes leave an app on Hono's fastest router", async () => {
  for (const app of [createApp(), new Hono().route("/", createApp())]) {
    await app.request("/health", {}, currentEnv(), createExecutionContext());
    expect(app.router.name).toBe("SmartRouter + RegExpRouter");
  }
});

test("a read has one handler, so Hono runs no middleware chain for it", () => {
  for (const app of [createApp(), createStandaloneApp(), new Hono().route("/", createApp())]) {
    expect(app.router.match("GET", "/api/qentrah/clients")[0]).toHaveLength(1);
  }
});

test("the middleware gives the app's routes the caller's organization, and guards them as ours are", async () => {
  const SPA = "https://spa.partner.example";
  configure({ ALLOWED_ORIGINS: SPA });
  const browser = partnerApp();
  expect(await browser.outcome("/api/report")).toBe("connection_not_found");
  const { organization } = await connectTenant(browser);
  const report = await browser.call("/api/report", { method: "POST", headers: { Origin: SPA } });
  expect([report.body, report.headers.get("Access-Control-Allow-Origin")]).toEqual([
    { organizationId: organization, clients: 2 },
    SPA,
  ]);
  expect(await browser.outcome("/api/report", { method: "POST", headers: { Origin: "https://evil.example" } })).toBe(
    "forbidden_origin",
  );
  expect((await browser.call(`/api/of/${organization}`)).body).toBe(organization);
  expect(await browser.outcome("/api/of/another")).toBe("wrong_organization");
  await browser.copy().call("/api/auth/qentrah/logout", { method: "POST" });
  expect(await browser.outcome(`/api/of/${organization}`)).toBe("connection_not_found");
});

test("onConnected sees the organization and the app's own request", async () => {
  const links = [];
  const { organization } = await connectTenant(
    partnerApp((connected, c) => void links.push([connected, c.get("account")])),
  );
  expect(links).toEqual([
    [
      { organizationId: organization, method: "oauth", own: true, scopes: expect.arrayContaining(["client:read"]) },
      "account-7",
    ],
  ]);
});

test("when onConnected throws, the person is told, the connection is kept and the app's own error is logged", async () => {
  const logs = captureLogs();
  const browser = partnerApp(function linkAccount(_, c) {
    throw new Error(`No account at ${c.req.url}`, { cause: new Error("no such table: accounts") });
  });
  const { users, organizations } = await sandbox.createTenant();
  const callback = await sandbox.consent(await browser.start(), { user: users[0], organization: organizations[0] });
  expect(await browser.finish(callback)).toBe(`${APP_URL}/?qentrah_error=unavailable`);
  expect(await browser.outcome()).toBe("ok");
  const { error } = logs.map((line) => JSON.parse(line)).find(({ event }) => event === "on_connected.failed");
  expect(error).toMatch(/No account at .*code=\[code\].*linkAccount.*no such table: accounts/s);
  for (const name of ["code", "state"]) expect(logs.join()).not.toContain(new URL(callback).searchParams.get(name));
});

test("the middleware logs why it failed, and turns plain http away", async () => {
  const { browser } = await connectTenant(partnerApp());
  expect(await browser.outcome("/api/report", { headers: { "CF-Visitor": '{"scheme":"http"}' } })).toBe(
    "invalid_request",
  );
  const logs = captureLogs();
  configure({ ORGANIZATIONS: { getByName: throwing("broken") } });
  expect(await browser.outcome("/api/report")).toBe("unavailable");
  expect(logs.map((line) => JSON.parse(line))).toMatchObject([{ status: 503, kind: "Error", at: expect.any(String) }]);
});

test.each([
  ["standalone", createStandaloneApp],
  ["mounted", () => new Hono().route("/", createApp())],
])("%s, every route answers the same with a trailing slash", async (_, make) => {
  configure({ AGENT_ACCESS: "true", METRICS_TOKEN: SETTINGS.ADMIN_TOKEN, QENTRAH_CONNECT: "oauth api_key" });
  const app = make();
  const patterns = [app, adminRoutes(), agentAdminRoutes()].flatMap(({ routes }) => routes.map(({ path }) => path));
  const paths = new Set([...patterns.filter((path) => !/[*/]$/.test(path)), "/api/qentrah/me"]);
  expect([...paths]).toEqual(expect.arrayContaining(["/mcp", "/metrics", "/openapi.json", "/admin/keys/:kid"]));
  async function answerOf(method, path) {
    const init = { method, headers: { Authorization: `Bearer ${SETTINGS.ADMIN_TOKEN}`, Origin: APP_URL } };
    const response = await app.request(`${APP_URL}${path}?limit=1`, init, currentEnv(), createExecutionContext());
    const text = await response.text();
    return [
      response.status,
      response.headers.get("Content-Type"),
      response.status >= 400 && text.startsWith("{") && text,
    ];
  }
  for (const path of [...paths].map((pattern) => pattern.replace(/:\w+/g, "made_up"))) {
    for (const method of ["GET", "POST", "PUT", "DELETE"]) {
      expect(await answerOf(method, `${path}/`), `${method} ${path}`).toEqual(await answerOf(method, path));
    }
  }
});

test("a trailing slash costs no body: not ours, nor that of an app which keeps the path", async () => {
  const app = new Hono().route("/", createApp()).post("*", async (c) => c.json([c.req.url, await c.req.json()]));
  const browser = visitorOf(app);
  const json = { organizations: "all" };
  const post = (path) =>
    browser.call(path, { method: "POST", json, headers: { Authorization: `Bearer ${SETTINGS.ADMIN_TOKEN}` } });
  for (const path of ["/other/", "/admin/users/", "/oauth/token/"])
    expect((await post(path)).body).toEqual([APP_URL + path, json]);
  configure({ AGENT_ACCESS: "true" });
  expect((await post("/admin/clients/")).body).toMatchObject(json);
  configure({ ADMIN_TOKEN: "" });
  expect((await post("/admin/clients/?a=/")).body).toEqual([`${APP_URL}/admin/clients/?a=/`, json]);
});

test("a mistyped address is a page for a person, and JSON for a program", async () => {
  const page = await newBrowser().fetch("/clints", { headers: { "Sec-Fetch-Mode": "navigate" } });
  expect([page.status, await page.text()]).toEqual([404, expect.stringContaining("Page not found")]);
  expect(await newBrowser().outcome("/clints")).toBe("not_found");
});
