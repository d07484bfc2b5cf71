import { exports } from "cloudflare:workers";
import { Hono } from "hono";
import { describe, expect, inject, it } from "vitest";
import { admitMembers, bindToAccount, createApp } from "../../src/index.ts";
import { connect, startSandbox } from "../../src/testing/workerd.ts";
import { APP_URL, configure, currentEnv } from "../support/edge.ts";

const app = exports.default;
const json = async (answer) => (await answer).json();
const served = (host) => ({ fetch: (request) => host.fetch(request, currentEnv(), { waitUntil() {} }) });

describe("connect, inside the Workers runtime", () => {
  it("signs in a new organization each time, and gives its cookie in both forms", async () => {
    const [one, other] = await Promise.all([connect(app, { clients: 2 }), connect(app)]);
    expect(one.organizationId).not.toBe(other.organizationId);
    const me = await json(app.fetch(`${APP_URL}/api/qentrah/me`, { headers: { Cookie: one.cookie } }));
    expect(me.organizationId).toBe(one.organizationId);
    const [name, value] = one.cookie.split("=");
    expect(one.cookies).toEqual([{ name, value, url: APP_URL, httpOnly: true }]);

    await one.sandbox.addRecord(one.organizationId, "clients", { name: "Made Up" });
    expect((await json(one.fetch("/api/qentrah/clients"))).data).toHaveLength(3);
    await expect(one.fetch("https://other.example/")).rejects.toThrow("is not the app under test");
    // A write needs Origin.
    expect((await one.fetch("/api/auth/qentrah/logout", { method: "POST" })).status).toBe(204);
  });

  it("signs a second browser in to the same organization", async () => {
    const { organizationId, userId, cookie } = await connect(app);
    const second = await connect(app, { organizationId, userId });
    expect(second.cookie).not.toBe(cookie);
    expect(await json(second.fetch("/api/qentrah/me"))).toMatchObject({ organizationId });
  });

  it.each([
    ["estate", "sandboxUrl", "oauth api_key", undefined, "oauth"],
    ["estate", "sandboxUrl", "oauth api_key", "api_key", "api_key"],
    ["projects", "projectsUrl", "api_key", undefined, "api_key"],
    ["partners-sandbox", "partnersSandboxUrl", "oauth", undefined, "oauth"],
  ])("works in %s (%s) with %s on and %s asked for", async (QENTRAH_EDITION, url, QENTRAH_CONNECT, asked, method) => {
    configure({ QENTRAH_EDITION, QENTRAH_CONNECT, QENTRAH_WORKSPACE_API_URL: inject(url), QENTRAH_SCOPES: "" });
    const { fetch, organizationId, apiKey } = await connect(app, { method: asked });
    expect(await json(fetch("/api/auth/qentrah/session"))).toMatchObject({
      status: "connected",
      organizationId,
      method,
    });
    expect(apiKey !== undefined).toBe(method === "api_key");
  });

  it("passes an app's own sign-in with the headers given", async () => {
    const accountOf = (c) => /account=(\w+)/.exec(c.req.header("Cookie") ?? "")?.[1];
    const host = new Hono()
      .use(async (c, next) => (accountOf(c) ? next() : c.redirect("/login")))
      .use(bindToAccount(accountOf))
      .route("/", createApp());
    await expect(connect(served(host))).rejects.toThrow(/\/login.*pass its headers/);
    const { fetch, cookie } = await connect(served(host), { headers: { Cookie: "account=one" } });
    expect(cookie).not.toContain("account=");
    expect((await fetch("/api/qentrah/me")).status).toBe(200);
    expect((await fetch("/api/qentrah/me", { headers: { Cookie: "account=other" } })).status).toBe(401);
  });

  it.each([
    ["estate", "sandboxUrl", "oauth"],
    ["projects", "projectsUrl", "api_key"],
    ["partners-sandbox", "partnersSandboxUrl", "oauth"],
  ])("connects a team in %s, and calls as its members", async (QENTRAH_EDITION, url, QENTRAH_CONNECT) => {
    configure({ QENTRAH_EDITION, QENTRAH_CONNECT, QENTRAH_WORKSPACE_API_URL: inject(url), QENTRAH_SCOPES: "" });
    const signedIn = (c) => JSON.parse(c.req.header("X-Member") ?? "null");
    const host = served(new Hono().use(admitMembers(signedIn)).route("/", createApp()));
    const person = (teamId, manages) => ({ "X-Member": JSON.stringify({ teamId, accountId: `${manages}`, manages }) });
    const teamId = crypto.randomUUID();
    for (const headers of [{}, person(teamId, false)]) {
      await expect(connect(host, { headers })).rejects.toThrow(/manager_required.*pass the headers/);
    }
    const { fetchAs } = await connect(host, { headers: person(teamId, true), clients: 2 });
    const clients = (headers) => json(fetchAs(headers)("/api/qentrah/clients"));
    expect((await clients(person(teamId, false))).data).toHaveLength(2);
    expect(await clients(person("another", false))).toMatchObject({ error: "connection_not_found" });
    expect(await clients({})).toMatchObject({ error: "connection_not_found", action: "none" });
    const disconnecting = fetchAs(person(teamId, true))("/api/auth/qentrah/disconnect", { method: "POST" });
    expect((await disconnecting).status).toBe(204);
  });

  it.each(["oauth", "api_key"])("is refused by %s as someone who is no owner in Qentrah", async (method) => {
    configure({ QENTRAH_CONNECT: "oauth api_key" });
    const { organizationId, sandbox } = await connect(app);
    const userId = await sandbox.createUser(organizationId, "admin");
    await expect(connect(app, { organizationId, userId, method })).rejects.toThrow("Only an owner can");
  });

  it.each([
    [{ SESSION_SECRET: "" }, {}, /answered 500.*SESSION_SECRET/],
    [{ QENTRAH_WORKSPACE_API_URL: "https://qentrah.invalid" }, {}, /needs an app that uses the sandbox/],
    [{ QENTRAH_WORKSPACE_API_URL: "https://qentrah.invalid", QENTRAH_CONNECT: "api_key" }, {}, /uses the sandbox/],
    [{ QENTRAH_CONNECT: "oauth" }, { method: "api_key" }, /API keys are off/],
    [{ QENTRAH_CONNECT: "api_key" }, { method: "oauth" }, /OAuth off/],
    [{}, { organizationId: "org_none" }, /sandbox refused consent/],
  ])("names the cause with %j and %j", async (settings, options, cause) => {
    configure(settings);
    await expect(connect(app, options)).rejects.toThrow(cause);
  });

  it("names a page that swallows sign-in, and a callback that fails", async () => {
    await expect(connect({ fetch: () => new Response("<html>") })).rejects.toThrow("run_worker_first");
    const failing = createApp({ onConnected: () => Promise.reject(new Error("Made up.")) });
    await expect(connect(served(failing))).rejects.toThrow("the callback ended with unavailable");
  });

  it("says where a sandbox can be started", async () => {
    await expect(startSandbox()).rejects.toThrow("needs Node.js");
  });
});
