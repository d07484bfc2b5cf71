import { Hono } from "hono";
import { basicAuth } from "hono/basic-auth";
import { bearerAuth } from "hono/bearer-auth";
import { bodyLimit } from "hono/body-limit";
import { cache } from "hono/cache";
import { every } from "hono/combine";
import { compress } from "hono/compress";
import { contextStorage } from "hono/context-storage";
import { cors } from "hono/cors";
import { csrf } from "hono/csrf";
import { etag } from "hono/etag";
import { ipRestriction } from "hono/ip-restriction";
import { jsxRenderer } from "hono/jsx-renderer";
import { jwk } from "hono/jwk";
import { jwt } from "hono/jwt";
import { languageDetector } from "hono/language";
import { logger } from "hono/logger";
import { methodNotAllowed } from "hono/method-not-allowed";
import { methodOverride } from "hono/method-override";
import { poweredBy } from "hono/powered-by";
import { prettyJSON } from "hono/pretty-json";
import { requestId } from "hono/request-id";
import { secureHeaders } from "hono/secure-headers";
import { serveStatic } from "hono/serve-static";
import { timeout } from "hono/timeout";
import { timing } from "hono/timing";
import { appendTrailingSlash, trimTrailingSlash } from "hono/trailing-slash";
import { validator } from "hono/validator";
import { beforeEach, describe, expect, test } from "vitest";
import { createApp } from "../../src/index.ts";
import { configureAgents, formOf, newApp, REDIRECT_URI } from "../support/agents.ts";
import { connectTenant } from "../support/browser.ts";
import { captureLogs, connect, SETTINGS, sandbox } from "../support/edge.ts";
import { pasteKey } from "../support/editions.ts";
import { visitorOf } from "../support/host-app.ts";

const SPA = "https://spa.partner.example";
const CLIENTS = "/api/qentrah/clients";
const NEW_CLIENT = { name: "سارة", type: "Buyer", contact: "made-up@example.com", phone: "0500000000" };

beforeEach(() => configureAgents({ ALLOWED_ORIGINS: SPA, QENTRAH_CONNECT: "oauth api_key" }));

function behind(make) {
  const app = new Hono();
  return app.use(make(app)).route("/", createApp());
}
const reading = (read) => async (c, next) => {
  if (c.req.method === "POST") await read(c.req);
  return next();
};

/** Goes through each kind of route as its callers do, and gives the names of those that failed. */
async function brokenIn(app) {
  const [browser, server] = [visitorOf(app), visitorOf(app)];
  const tenant = await connectTenant(browser, { clients: 1 }).catch(() => undefined);
  if (!tenant) return ["sign-in"];
  const post = (path, init, bearer) =>
    server.call(path, { method: "POST", ...init, headers: { Origin: null, Authorization: bearer ?? null } });
  const allowsSpa = ({ headers }) =>
    headers.get("Access-Control-Allow-Origin") === SPA && headers.get("Access-Control-Allow-Credentials") === "true";
  const assistant = await newApp();
  let [code, token] = [];
  const steps = {
    page: async () => (await (await browser.fetch("/")).text()).includes("<main>"),
    read: async () => (await browser.call(CLIENTS)).body.data.length === 1,
    "a stranger's read": async () => (await server.outcome(CLIENTS)) === "connection_not_found",
    write: async () => (await browser.call(CLIENTS, { method: "POST", json: NEW_CLIENT })).body.data.name === "سارة",
    "a SPA's read": async () => allowsSpa(await browser.call(CLIENTS, { headers: { Origin: SPA } })),
    "a SPA's session": async () =>
      allowsSpa(await browser.call("/api/auth/qentrah/session", { headers: { Origin: SPA } })),
    preflight: async () =>
      allowsSpa(
        await server.call(CLIENTS, {
          method: "OPTIONS",
          headers: { Origin: SPA, "Access-Control-Request-Method": "POST" },
        }),
      ),
    "a foreign write": async () =>
      (await browser.fetch(CLIENTS, { method: "POST", json: NEW_CLIENT, headers: { Origin: "null" } })).status === 403,
    register: async () => (await post("/oauth/register", { json: { redirect_uris: [REDIRECT_URI] } })).status === 201,
    "consent form": async () => (code = await assistant.code(browser)),
    token: async () => {
      const fields = {
        grant_type: "authorization_code",
        code,
        code_verifier: assistant.verifier,
        client_id: assistant.id,
      };
      token = (await post("/oauth/token", { body: formOf({ ...fields, redirect_uri: REDIRECT_URI }) })).body
        .access_token;
      return token;
    },
    mcp: async () =>
      !token ||
      (await post("/mcp", { json: { jsonrpc: "2.0", id: 1, method: "ping" } }, `Bearer ${token}`)).body.result,
    admin: async () =>
      (await post("/admin/clients", { json: { organizations: "all" } }, `Bearer ${SETTINGS.ADMIN_TOKEN}`)).status ===
      201,
    "a SPA's logout": async () =>
      (await browser.fetch("/api/auth/qentrah/logout", { method: "POST", headers: { Origin: SPA } })).ok,
    "key form": async () =>
      (await pasteKey(browser, tenant.organization, await sandbox.createKey(tenant.organization))).status === 303,
  };
  const broken = [];
  for (const [name, step] of Object.entries(steps)) if (!(await step().catch(() => false))) broken.push(name);
  return broken;
}

/** All that Hono ships, with what each breaks. "Hono's middleware" in docs/backend.md tells the same. */
const MIDDLEWARE = [
  ["bodyLimit", () => bodyLimit({ maxSize: 10_000 })],
  ["cache", () => cache({ cacheName: crypto.randomUUID(), cacheControl: "max-age=3600", wait: true })],
  ["compress", () => compress()],
  ["contextStorage", () => contextStorage()],
  ["etag", () => etag()],
  ["ipRestriction", () => ipRestriction(() => "127.0.0.1", { denyList: ["192.0.2.1"] })],
  ["jsxRenderer", () => jsxRenderer()],
  ["languageDetector", () => languageDetector({ supportedLanguages: ["en", "ar"], fallbackLanguage: "en" })],
  ["logger", () => logger(() => {})],
  ["methodNotAllowed", (app) => methodNotAllowed({ app })],
  ["methodOverride", (app) => methodOverride({ app })],
  ["poweredBy", () => poweredBy()],
  ["prettyJSON", () => prettyJSON()],
  ["requestId", () => requestId()],
  ["secureHeaders", () => secureHeaders()],
  ["serveStatic", () => serveStatic({ getContent: async () => null })],
  ["timeout", () => timeout(60_000)],
  ["timing", () => timing()],
  ["appendTrailingSlash", () => appendTrailingSlash()],
  ["trimTrailingSlash", () => trimTrailingSlash()],
  ["validator, through combine", () => every(...["json", "form"].map((part) => validator(part, (value) => value)))],
  ["c.req.text", () => reading((request) => request.text())],
  ["c.req.parseBody", () => reading((request) => request.parseBody())],
  ["cors", () => cors(), ["preflight"]],
  ["csrf", () => csrf(), ["token", "a SPA's logout"]],
  ["basicAuth", () => basicAuth({ username: "made", password: "up" }), ["sign-in"]],
  ["bearerAuth", () => bearerAuth({ token: "made-up" }), ["sign-in"]],
  ["jwk", () => jwk({ keys: [], alg: ["RS256"] }), ["sign-in"]],
  ["jwt", () => jwt({ secret: "made-up", alg: "HS256" }), ["sign-in"]],
];

describe("behind Hono's middleware", () => {
  test.each(MIDDLEWARE)("%s breaks no more than the guide says", async (_, make, broken = []) => {
    expect(await brokenIn(behind(make))).toEqual(broken);
  });

  test("none that is added after our routes touches them, and it still guards the app's own", async () => {
    const app = new Hono().route("/", createApp());
    for (const [, make, broken] of MIDDLEWARE) if (broken) app.use(make(app));
    app.get("/api/own", (c) => c.text("own"));
    expect([await brokenIn(app), (await visitorOf(app).fetch("/api/own")).status]).toEqual([[], 401]);
  });

  test("basePath() can serve the app's own routes alone", async () => {
    const app = new Hono().route("/", createApp());
    app.basePath("/api").get("/own", (c) => c.json("own"));
    expect([await brokenIn(app), (await visitorOf(app).call("/api/own")).body]).toEqual([[], "own"]);
  });

  test("logger() can leave out the query, and prettyJSON() can use a parameter that a list ignores", async () => {
    const logs = captureLogs();
    const quiet = logger((line) => console.log(line.replace(/\?\S*/, "")));
    const { browser } = await connectTenant(visitorOf(behind(() => every(quiet, prettyJSON({ query: "_" })))));
    expect(await (await browser.fetch(`${CLIENTS}?search=made-up&_`)).text()).toMatch(/^\{\n {2}"data"/);
    expect(logs).toContain("<-- GET /api/auth/qentrah/callback");
    expect(logs.join()).not.toMatch(/code=|search=/);
    for (const query of ["pretty", "lang=ar"])
      expect(await browser.outcome(`${CLIENTS}?${query}`)).toBe("invalid_request");
  });

  test("the id of requestId() is the one in our answer and our log", async () => {
    const logs = captureLogs();
    const { headers } = await visitorOf(behind(() => requestId({ generator: () => "theirs" }))).fetch(CLIENTS);
    expect([headers.get("X-Request-Id"), JSON.parse(logs[0]).requestId]).toEqual(["theirs", "theirs"]);
  });
});

describe("a body that the app has read", () => {
  async function write(read, init) {
    const { cookies } = (await connect()).browser;
    const browser = Object.assign(visitorOf(behind(() => reading(read))), { cookies });
    return (await browser.call(CLIENTS, { method: "POST", ...init })).body;
  }

  test("past Hono is named as the cause", async () => {
    expect(await write(({ raw }) => raw.text(), { json: NEW_CLIENT })).toMatchObject({
      error: "misconfigured",
      message: expect.stringContaining("has already been read"),
    });
  });

  test("is still bounded", async () => {
    const body = new Blob([JSON.stringify({ name: "x".repeat(300_000) })]).stream().pipeThrough(new TransformStream());
    expect((await write((request) => request.json(), { body })).error).toBe("payload_too_large");
  });

  test("as UTF-8, which it was not, is not stored garbled", async () => {
    const body = Uint8Array.from(JSON.stringify({ ...NEW_CLIENT, name: "Zoë" }), (letter) => letter.charCodeAt(0));
    const headers = { "Content-Type": "application/json; charset=iso-8859-1" };
    const answer = await write((request) => request.json(), { body, headers });
    // Hono 5 keeps the bytes, and Hono 4 only what it made of them.
    expect(["Zoë", "invalid_request"]).toContain(answer.data?.name ?? answer.error);
  });
});

test("each door that takes JSON says where a body stops being that, and quotes none of it", async () => {
  const { browser, organization } = await connect();
  const { access_token } = await (await newApp()).tokens(browser);
  for (const [method, path, bearer] of [
    ["POST", CLIENTS],
    ["POST", "/api/auth/qentrah/disconnect"],
    ["POST", "/oauth/register"],
    ["POST", "/mcp", access_token],
    ["POST", "/admin/clients", SETTINGS.ADMIN_TOKEN],
    ["PUT", `/admin/connections/${organization}/key`, SETTINGS.ADMIN_TOKEN],
  ]) {
    const headers = { Authorization: bearer ? `Bearer ${bearer}` : null };
    const response = await browser.fetch(path, { method, headers, body: '{\n  "key": "made-up-key",\n}' });
    const text = await response.text();
    expect([response.status, text], path).toEqual([
      400,
      expect.stringContaining("line 2, column 23: JSON allows no comma"),
    ]);
    expect(text).not.toContain("made-up-key");
  }
});
