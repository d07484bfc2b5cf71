import { createExecutionContext } from "cloudflare:test";
import { Hono } from "hono";
import { expect, test } from "vitest";
import { createApp, requireOrganization } from "../src/index.ts";
import { Browser, connectTenant } from "./support/browser.ts";
import { APP_URL, configure, currentEnv, sandbox } from "./support/edge.ts";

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
  return new Browser(APP_URL, (request) => app.fetch(request, currentEnv(), createExecutionContext()));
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

test("an app keeps its own /admin pages, and all of them while ADMIN_TOKEN is unset", async () => {
  expect((await partnerApp().call("/admin/users")).body).toBe("their 404");
  expect(await partnerApp().outcome("/admin/connections")).toBe("invalid_token");
  configure({ ADMIN_TOKEN: "" });
  for (const path of ["/admin/clients", "/metrics"]) expect((await partnerApp().call(path)).body).toBe("their 404");
});

test("our routes leave an app on Hono's fastest router", async () => {
  const app = createApp();
  await app.request("/health", {}, currentEnv(), createExecutionContext());
  expect(app.router.name).toBe("SmartRouter + RegExpRouter");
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
    [{ organizationId: organization, scopes: expect.arrayContaining(["client:read"]) }, "account-7"],
  ]);
});

test("when onConnected throws, the person is told and the connection is kept", async () => {
  const browser = partnerApp(() => Promise.reject(new Error("no account")));
  const { users, organizations } = await sandbox.createTenant();
  expect(await browser.authorize(users[0], organizations[0])).toBe(`${APP_URL}/?qentrah_error=unavailable`);
  expect(await browser.outcome()).toBe("ok");
});
