import { readFileSync } from "node:fs";
import { join } from "node:path";
import { convertV4MiniflareOptions, Miniflare } from "miniflare";
import { describe, expect, inject, it, onTestFinished } from "vitest";
import { unstable_getMiniflareWorkerOptions } from "wrangler";
import { checkSite } from "../../src/cli/doctor/sites.ts";
import { ownMigrations } from "../../src/cli/migrations/own.ts";
import { RUN_WORKER_FIRST } from "../../src/cli/worker-first.ts";
import { freePort, startStack } from "../support/stack.ts";
import { command, commandHere, folder, ROOT, serve, withStaging } from "./command.ts";

const GOOD = {
  QENTRAH_WORKSPACE_API_URL: inject("sandboxUrl"),
  QENTRAH_CLIENT_ID: "made-up-client",
  QENTRAH_CLIENT_SECRET: "made-up-client-secret",
  PARTNER_APP_URL: "https://API.partner.example/",
  SESSION_SECRET: "made-up-session-secret-of-enough-length",
};
const MIGRATIONS = Object.fromEntries(ownMigrations().map(({ name, sql }) => [`migrations/${name}`, sql]));
const WEBHOOK = { EVENTS_WEBHOOK_URL: "https://hooks.example", EVENTS_WEBHOOK_SECRET: `whsec_${"madeUp00".repeat(4)}` };
const WRANGLER_TOML = readFileSync(join(ROOT, "wrangler.toml"), "utf8");

function devVars(changes = {}) {
  return Object.entries({ ...GOOD, ...changes }).reduce((text, [name, value]) => `${text}${name}=${value}\n`, "");
}

function spaToml(rules) {
  const first = rules === undefined ? "" : `run_worker_first = ${JSON.stringify(rules)}`;
  return `${WRANGLER_TOML}\n[assets]\ndirectory = "public"\nnot_found_handling = "single-page-application"\n${first}`;
}

async function doctor(files, args = [], run = commandHere) {
  const result = await run(["doctor", ...args], folder(files));
  expect(result.output).not.toMatch(/made-up-\w+-secret/);
  return result;
}

describe("doctor, in a folder", () => {
  it("passes good settings and prints what to register", async () => {
    const { code, output } = await doctor({ ".dev.vars": devVars() }, [], command);
    expect(output).toContain("Redirect URI  https://api.partner.example/api/auth/qentrah/callback\n");
    expect(output).toContain("Scopes        organization:read client:read property:read offline_access\n");
    expect(output).toContain("no problems and no warnings");
    expect(code).toBe(0);
  });

  it("names every bad setting at once, and still gives the redirect URI", async () => {
    const bad = { QENTRAH_WORKSPACE_API_URL: "", SESSION_SECRET: "made-up-short-secret", SESSION_HOURS: 999 };
    const { code, output } = await doctor({ ".dev.vars": devVars(bad) });
    for (const name of Object.keys(bad)) expect(output).toContain(`problem  ${name} `);
    expect(output).toContain("https://api.partner.example/api/auth/qentrah/callback");
    expect(output).not.toContain("stand-in");
    expect(code).toBe(1);
  });

  it.each([
    [{ ADMIN_TOKEN: "made-up-admin-secret" }, "ADMIN_TOKEN is short"],
    [{ METRICS_TOKEN: "made-up-metrics-secret" }, "METRICS_TOKEN is short"],
    [{ QENTRAH_SCOPES: "client:read" }, "lack offline_access"],
    [{ QENTRAH_SCOPES: "clients:read offline_access" }, "uses clients:read"],
    [{ ALLOWED_ORIGIN: "https://app.partner.example" }, "Did you mean ALLOWED_ORIGINS?"],
    [{ quentrah_scopes: "client:read", MY_OWN_SETTING: "x" }, "Did you mean QENTRAH_SCOPES?"],
  ])("warns of %j without failing", async (changes, text) => {
    const { code, output } = await doctor({ ".dev.vars": devVars(changes) });
    expect(output).toContain(text);
    expect(output).toContain("no problems and 1 warning.");
    expect(code).toBe(0);
  });

  it.each([
    ["a SPA on another site", { ".dev.vars": devVars({ ALLOWED_ORIGINS: "https://spa.example" }) }, "on another site"],
    ["UTF-16", { ".dev.vars": Buffer.from(`\ufeff${devVars()}`, "utf16le") }, ".dev.vars is not UTF-8"],
    ["a broken file", { "wrangler.toml": "\n[vars]\nA = made-up-bare-secret" }, "syntax error on line 3"],
    ["a missing binding", { ".dev.vars": devVars(), "wrangler.jsonc": "{/* none */}" }, "no D1 binding named DB"],
    [
      "settings among the assets",
      { ".dev.vars": devVars(), "wrangler.toml": spaToml(true), "public/.env": "" },
      "hold public/.env",
    ],
    ["a missing migration", { ".dev.vars": devVars(), "wrangler.toml": WRANGLER_TOML }, "lacks the migration 0000_"],
  ])("fails on %s", async (_, files, text) => {
    const { code, output } = await doctor(files);
    expect(output).toContain(text);
    expect(code).toBe(1);
  });

  it("sends a clone to .dev.vars for its secret, and refuses one under the vars of any environment", async () => {
    const clone = { ...MIGRATIONS, ".dev.vars.example": "" };
    const withVars = (lines) => doctor({ ...clone, "wrangler.toml": `${WRANGLER_TOML}\n[vars]\n${lines}` });
    const { output } = await withVars("SESSION_HOURS = 999");
    expect(output).toMatch(/SESSION_SECRET is not set\.\n +Copy \.dev\.vars\.example to \.dev\.vars/);
    expect(output).toMatch(/SESSION_HOURS must .*\n +Set it in wrangler\.toml/);

    const vars = Object.entries(GOOD).map(([name, value]) => `${name} = "${value}"\n`);
    const committed = await withVars(
      `${vars.join("")}METRICS_TOKEN = ""\n[env.a.vars]\nADMIN_TOKN = "made-up-admin-secret"`,
    );
    expect(committed.output).toContain(
      "problem  wrangler.toml has QENTRAH_CLIENT_SECRET, SESSION_SECRET, ADMIN_TOKN (env.a) under",
    );
    expect(committed.code).toBe(1);
  });

  it("warns of a line that sets nothing, and of an environment with no cron", async () => {
    const toml = `${withStaging(WRANGLER_TOML)}\n[env.staging.triggers]\ncrons = []`;
    const files = { ...MIGRATIONS, ".dev.vars": `${devVars()}WATCH clients`, "wrangler.toml": toml };
    const { code, output } = await doctor(files, ["--env=staging"]);
    expect(output).toMatch(/warning {2}Line 6 of \.dev\.vars is ignored.*warning {2}wrangler.toml has no cron/s);
    expect(code).toBe(0);
  });

  it("takes an environment's [vars]", async () => {
    const { PARTNER_APP_URL: _, ...rest } = GOOD;
    const staging = { vars: { ...rest, PARTNER_APP_URL: "https://staging.example" } };
    const { output } = await doctor({ "wrangler.json": JSON.stringify({ env: { staging } }) }, ["--env", "staging"]);
    expect(output).toContain("Redirect URI  https://staging.example/");
  });

  it("passes the staging example, and finds what a copied block shares or leaves out", async () => {
    const staging = (toml) =>
      doctor({ ...MIGRATIONS, ".dev.vars": devVars(), "wrangler.toml": toml }, ["--env=staging"]);
    const shipped = await staging(withStaging(WRANGLER_TOML));
    expect(shipped.output).toMatch(/warning {2}The local database lacks.*no problems and 1 warning/s);

    const released = readFileSync(join(ROOT, "test/cli/released-wrangler.toml"), "utf8");
    const copied = await staging(`${released}\n[[env.staging.d1_databases]]\nbinding = "DB"\ndatabase_name = "portal"`);
    expect(copied.output).toMatch(/problem .*env\.staging and the top level bind the same D1 database/);
    expect(copied.output).toMatch(/warning .*named RATE_LIMITER/);
    expect(copied.output).toMatch(/warning .*named REGISTER_LIMITER/);
    expect(copied.output).toContain("Set redact_query_string = true");
    expect(copied.code).toBe(1);
  });

  it("is content once its cure for missing migrations is taken", async () => {
    const cwd = folder({ ".dev.vars": devVars(), "wrangler.toml": WRANGLER_TOML });
    expect((await commandHere(["migrate"], cwd)).output).toContain("Added migrations/0000_");
    const { code, output } = await commandHere(["doctor"], cwd);
    expect(output).toContain("The local database has every migration.");
    expect(code).toBe(0);
  });

  it("is told by migrate which names are ours, when a table of the partner's has one", async () => {
    const cwd = folder({ "wrangler.toml": WRANGLER_TOML, "migrations/0000_a.sql": "CREATE TABLE connections (id);" });
    const { code, output } = await commandHere(["migrate"], cwd);
    expect(output).toMatch(/uses the name connections.*tables are connections, oauth_clients, /s);
    expect(output).not.toContain("SQLITE_ERROR");
    expect(code).toBe(1);
  });

  const without = (lacking) => RUN_WORKER_FIRST.filter((rule) => !rule.startsWith(lacking));

  it.each([
    [undefined, {}, /problem .* at \/api\/auth\/qentrah\/start, \/api\/auth\/qentrah\/callback, /],
    [false, {}, /problem .* at \/api\/auth\/qentrah\/start, /],
    [["/api/*", "/own/*"], {}, /problem .* at \/_qentrah-edge\/admin, \/health, .*\/mcp, .*\n.*"\/own\/\*"/],
    [[...without("/api"), "/api/qentrah/*"], {}, /problem .* at \/api\/auth\/qentrah\/start, [^ ]+ [^ ]+\.\n/],
    [["/*", "!/assets/*", "!/*.js"], {}, /problem .* at \/_qentrah-edge\/admin\.js\.\n.* \["\/\*", "!\/assets\/\*"\]/],
    [without("/mcp"), { AGENT_ACCESS: true }, /problem .* at \/mcp\./],
    [without("/mcp"), {}, /warning .* at \/mcp, .* once AGENT_ACCESS is set/],
  ])(
    "names what run_worker_first = %j leaves to the SPA, given %j, and its cure works",
    async (rules, changes, text) => {
      const withRules = (list) =>
        doctor({ ...MIGRATIONS, ".dev.vars": devVars(changes), "wrangler.toml": spaToml(list) });
      const { code, output } = await withRules(rules);
      expect(output).toMatch(text);
      expect(code).toBe(text.source.startsWith("problem") ? 1 : 0);
      const cure = JSON.parse(output.match(/run_worker_first to (.*)/)[1]);
      expect(await withRules(cure)).toEqual({ code: 0, output: expect.stringContaining("Every route reaches") });
      // wrangler throws on a rule that another makes needless.
      const cwd = folder({ "wrangler.toml": spaToml(cure), "public/index.html": "" });
      expect(unstable_getMiniflareWorkerOptions(join(cwd, "wrangler.toml")).workerOptions.assets).toBeDefined();
    },
  );

  const BY_KEY = { QENTRAH_CONNECT: "api_key" };
  const PROJECTS = { QENTRAH_EDITION: "projects", QENTRAH_WORKSPACE_API_URL: inject("projectsUrl") };

  it.each([
    [{ WATCH: "clients properties" }, /about 5,760 calls a month .* 1,440 more/, 0],
    [{ WATCH: "clients", WATCH_SECONDS: 5 }, /about 518,400 calls/, 0],
    [{ WATCH: "clients", WATCH_SECONDS: 15, ...BY_KEY }, /about 172,800 calls/, 0],
    [{ WATCH: "clients", WATCH_SECONDS: 14, ...BY_KEY }, /about 172,800 calls.*1,000 calls an hour.*to 15 or more/s, 1],
    [{ WATCH: "clients", ...PROJECTS }, /about 2,880 calls.*at least 5184 for a quota of 1,000, or 519 for/s, 1],
    [{ WATCH: "clients", WATCH_SECONDS: 5184, ...PROJECTS }, /about 500 calls/, 0],
    [{ WATCH: "tasks" }, /lacks the scope task:read/, 1],
  ])("says what watching costs with %j", async (changes, text, warnings) => {
    const { output } = await doctor({ ".dev.vars": devVars({ ...WEBHOOK, READ_CACHE_SECONDS: 60, ...changes }) });
    expect(output).toMatch(text);
    expect(output).toContain(`no problems and ${warnings || "no"} warning`);
  });

  it.each([
    [410, { error: "gone" }, "does not serve partner apps"],
    [404, { error: "Partner apps are disabled." }, "does not serve partner apps"],
    [503, "", "Try again later"],
    [200, "<html>", "not as Qentrah's partner API does"],
  ])("explains a Qentrah that answers %i %j", async (status, body, text) => {
    const url = await serve((_, response) => response.writeHead(status).end(JSON.stringify(body)));
    const { code, output } = await doctor({ ".dev.vars": devVars({ QENTRAH_WORKSPACE_API_URL: url }) });
    expect(output).toContain(text);
    expect(code).toBe(1);
  });

  it.each([
    ["https://app.example.co.uk", "https://api.example.co.uk", "ok"],
    ["http://localhost:5173", "http://localhost:8787", "ok"],
    ["https://spa.team.workers.dev", "https://api.team.workers.dev", "ok"],
    ["https://one.co.uk", "https://two.co.uk", "problem"],
    ["https://one.pages.dev", "https://two.pages.dev", "problem"],
    ["http://127.0.0.1:5173", "http://localhost:8787", "problem"],
    ["http://localhost:5173", "https://localhost:8787", "problem"],
  ])("judges a SPA at %s beside %s as %s", (spa, app, level) => {
    expect(checkSite(spa, app).level).toBe(level);
  });
});

describe("doctor, given a URL", () => {
  async function stackWith(settings) {
    const stack = await startStack(settings);
    onTestFinished(() => stack.close());
    return stack;
  }

  it("reads the redirect URI and scopes from the Worker, and tries a SPA's origin", async () => {
    const stack = await stackWith({
      QENTRAH_SCOPES: "task:read offline_access",
      ALLOWED_ORIGINS: "http://localhost:5173",
    });
    const good = await doctor({}, [`${new URL(stack.url).host}/some/page`, "--spa", "localhost:5173"]);
    expect(good.output).toContain(`Redirect URI  ${stack.url}/api/auth/qentrah/callback\n`);
    expect(good.output).toContain("Scopes        task:read offline_access\n");
    expect(good.code).toBe(0);

    const bad = await doctor({}, [stack.url.replace("localhost", "127.0.0.1"), "--spa", "https://spa.example"]);
    expect(bad.output).toMatch(/PARTNER_APP_URL is.*ALLOWED_ORIGINS.*on another site/s);
    expect(bad.code).toBe(1);
  });

  it("names a bad setting, a missing migration and an unreachable Qentrah", async () => {
    const stack = await stackWith({ SESSION_SECRET: "made-up-short-secret" });
    expect(await doctor({}, [stack.url])).toEqual({ code: 1, output: expect.stringContaining("SESSION_SECRET must") });

    const QENTRAH_WORKSPACE_API_URL = await serve((request) => request.destroy());
    await stack.restart({ SESSION_SECRET: GOOD.SESSION_SECRET, QENTRAH_WORKSPACE_API_URL });
    await (await stack.miniflare.getD1Database("DB")).exec("DROP TABLE connections");
    const { code, output } = await doctor({}, [stack.url]);
    expect(output).toMatch(/Apply the migrations.*Qentrah is unreachable/s);
    expect(code).toBe(1);
  });

  it("navigates through Cloudflare's router for assets, and names the routes that the SPA takes", async () => {
    const stack = await stackWith({ AGENT_ACCESS: "true" });
    // The Worker behind the assets passes each request on to the one that is running.
    const script = `export default { fetch: (request) => fetch(request.url.replace(/.*?:\\d+/, "${stack.url}"), request) }`;
    const behindAssets = async (rules) => {
      const cwd = folder({ "wrangler.toml": spaToml(rules), "public/index.html": "<!doctype html>" });
      const { assets, compatibilityDate } = unstable_getMiniflareWorkerOptions(
        join(cwd, "wrangler.toml"),
      ).workerOptions;
      const options = { host: "127.0.0.1", cf: false, modules: true, script, assets, compatibilityDate };
      const miniflare = new Miniflare(convertV4MiniflareOptions(options));
      onTestFinished(() => miniflare.dispose());
      return doctor({}, [(await miniflare.ready).origin]);
    };

    // With no list, only a navigation gets the SPA, so every other check passes.
    const none = await behindAssets(undefined);
    expect(none.output).toMatch(/problem .* at \/api\/auth\/qentrah\/start, \/api\/auth\/qentrah\/callback, /);
    expect(none.output).toContain("Found 1 problem");
    const onlyApi = await behindAssets(["/api/*"]);
    expect(onlyApi.output).toMatch(/problem .* at \/_qentrah-edge\/admin, \/health, .*\/mcp, .*\/.well-known\/oauth-/);
    const noMcp = await behindAssets(RUN_WORKER_FIRST.filter((rule) => !rule.startsWith("/mcp")));
    expect(noMcp.output).toMatch(/problem .* at \/mcp\./);
    const whole = await behindAssets(RUN_WORKER_FIRST);
    expect(whole.output).not.toContain("assets");
    expect([none, onlyApi, noMcp, whole].map(({ code }) => code)).toEqual([1, 1, 1, 0]);
  });

  it("fails where there is no Worker", async () => {
    const other = await serve((_, response) => response.end("{}"));
    expect(await doctor({}, [other])).toEqual({ code: 1, output: expect.stringContaining("not as qentrah-edge") });
    const closed = `127.0.0.1:${await freePort()}`;
    expect(await doctor({}, [closed])).toEqual({ code: 1, output: expect.stringContaining("nothing listens") });
  });

  it("shows a check that it does not know, as plain text", async () => {
    const checks = { queue: { status: "failed", message: "Full.\u001b[2J\nok" } };
    const url = await serve((_, response) => response.writeHead(503).end(JSON.stringify({ version: "9", checks })));
    const { code, output } = await doctor({}, [url]);
    expect(output).toContain("The queue check fails. Full. [2J ok\n");
    expect(code).toBe(1);
  });
});
