import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseEnv } from "node:util";
import { describe, expect, inject, it } from "vitest";
import { ALL_SCOPES } from "../../sandbox/apps.ts";
import { sandboxControl } from "../../sandbox/control-client.ts";
import { ORGANIZATIONS, USERS } from "../../sandbox/standard-tenant.ts";
import { writeConfig } from "../../src/cli/demo/config.ts";
import { workingKey } from "../../src/cli/demo/key.ts";
import { findSource } from "../../src/cli/demo/source.ts";
import { parseSettings } from "../../src/config.ts";
import { editions } from "../../src/editions/index.ts";
import { authorizationUrl, newChallenge } from "../../src/qentrah/oauth.ts";
import { connect } from "../../src/testing/index.ts";
import { Browser } from "../support/browser.ts";
import { freePort } from "../support/deployment.ts";
import { command, folder, launch, MAIN, ROOT, serve, whenReady } from "./command.ts";

function startDemo(cwd, port, { args = [], ...options } = {}) {
  return whenReady(launch([process.execPath, MAIN, "demo", "--port", String(port), ...args], { cwd, ...options }));
}

async function pasteKey({ url, organization, apiKey }) {
  const browser = new Browser(url);
  const body = new URLSearchParams({ organization, key: apiKey });
  const answer = await browser.fetch("/api/auth/qentrah/key", { method: "POST", headers: { Origin: url }, body });
  expect(answer.status).toBe(303);
  return browser;
}

async function authorize({ url, sandboxUrl }) {
  const browser = new Browser(url);
  const choice = { user: USERS.owner.id, organization: ORGANIZATIONS.main.id };
  expect(await browser.finish(await sandboxControl(sandboxUrl).consent(await browser.start(), choice))).toBe(`${url}/`);
  return browser;
}

function processes() {
  const rows = execFileSync("ps", ["-A", "-o", "pid=,ppid=,stat=,args="], { encoding: "utf8" }).trim().split("\n");
  return rows.map((row) => row.trim().split(/\s+/)).filter(([, , state]) => !state.startsWith("Z"));
}

function descendantsOf(parent, all = processes()) {
  return all.filter(([, ppid]) => ppid === String(parent)).flatMap((row) => [row, ...descendantsOf(row[0], all)]);
}

async function expectAllToEnd(demo, stop) {
  const started = descendantsOf(demo.child.pid);
  expect(started.join()).toContain("workerd");
  stop();
  await demo.ended;
  await expect.poll(() => processes().filter(([pid]) => started.some(([ours]) => ours === pid))).toEqual([]);
}

/** Connects in each of the edition's ways, and reads each of its lists. */
async function expectToServe(demo, { methods, resources }) {
  expect(demo.adminUrl).toBe(`${demo.url}/_qentrah-edge/admin`);
  expect(demo.apiKey !== undefined).toBe(methods.includes("api_key"));
  for (const method of methods) {
    const browser = await { oauth: authorize, api_key: pasteKey }[method](demo);
    const session = await browser.session();
    expect(session.method).toBe(method);
    for (const [path, { one, parent }] of Object.entries(resources)) {
      expect(session.scopes).toContain(`${one}:read`);
      if (!parent) expect((await browser.call(`/api/qentrah/${path}`)).body.data, path).not.toHaveLength(0);
    }
  }
}

/** The sandbox's control reaches the Worker: its connection, its sessions and its assistants. */
async function expectToAge({ url }, { organizationId, sandbox, fetch: fetchAsOwner }) {
  const form = (path, fields) => fetchAsOwner(path, { method: "POST", body: new URLSearchParams(fields) });
  const json = async (answer) => (await answer).json();
  const grant_type = "urn:ietf:params:oauth:grant-type:device_code";
  const metadata = {
    client_name: "Made up",
    token_endpoint_auth_method: "none",
    grant_types: [grant_type, "refresh_token"],
  };
  const { client_id } = (await new Browser(url).call("/oauth/register", { method: "POST", json: metadata })).body;
  const device = await json(form("/oauth/device_authorization", { client_id }));
  const page = await (await fetchAsOwner(device.verification_uri_complete)).text();
  await form("/oauth/consent", { consent: /name="consent" value="([^"]+)"/.exec(page)[1], decision: "allow" });
  let tokens = await json(form("/oauth/token", { client_id, grant_type, device_code: device.device_code }));
  const refresh = () =>
    json(form("/oauth/token", { client_id, grant_type: "refresh_token", refresh_token: tokens.refresh_token }));
  const session = () => json(fetchAsOwner("/api/auth/qentrah/session"));

  await sandbox.ageConsent(organizationId, "expiring");
  expect((Date.parse((await session()).expiresAt) - Date.now()) / 3_600_000).toBeCloseTo(47, 0);
  tokens = await refresh();
  expect(tokens).toHaveProperty("access_token");
  await sandbox.ageConsent(organizationId, "ended");
  expect(await session()).toMatchObject({ status: "reconnect_required" });
  expect(await refresh()).toMatchObject({ error: "invalid_grant" });
  await expect(sandbox.ageConsent(organizationId, "expiring")).rejects.toThrow("has ended");
}

/** A project as a released version wrote it, to which its owner has added a route, a table, assets and production's settings. */
function releasedProject(webhookUrl) {
  const released = readFileSync(join(import.meta.dirname, "released-wrangler.toml"), "utf8");
  const source = JSON.stringify(join(ROOT, "src/index.ts"));
  return {
    ".dev.vars": "SESSION_HOURS=never\n",
    ".env": "SESSION_HOURS=never\n",
    "wrangler.toml": `routes = ["app.example.com/*"]\n${released}
      [assets]
      directory = "public"
      [vars]
      GREETING = "hello"
      QENTRAH_CLIENT_SECRET = "made-up-real-secret"
      EVENTS_WEBHOOK_URL = "${webhookUrl}"
      EVENTS_WEBHOOK_SECRET = "whsec_${btoa("made-up-".repeat(4))}"`,
    "public/mine.txt": "mine",
    "migrations/0100_notes.sql": "CREATE TABLE notes (text TEXT); INSERT INTO notes VALUES ('first');",
    "src/index.ts": `
      import { createApp, listOrganizations, scheduled } from ${source};
      export { Organization } from ${source};
      const app = createApp().get("/mine", async (c) => {
        console.log("My own line.");
        const notes = await c.env.DB.prepare("SELECT group_concat(text) AS notes FROM notes").first("notes");
        return c.text(\`one \${c.env.GREETING} \${notes}\`);
      });
      export default {
        fetch: app.fetch,
        async scheduled(controller, env, ctx) {
          await scheduled(controller, env, ctx);
          console.log(\`At \${controller.cron}: \${(await listOrganizations(env)).data.length} organizations.\`);
        },
      };`,
  };
}

// One folder and four starts, since each start takes seconds.
describe("demo", { timeout: 400_000 }, () => {
  it("runs a project and reloads it, keeps its state, serves each edition, and leaves nothing running", async () => {
    const events = [];
    const project = releasedProject(await serve((request, response) => response.end(String(events.push(request.url)))));
    const [cwd, port] = [folder(project), await freePort()];
    const edit = (path, from, to) => writeFileSync(join(cwd, path), project[path].replace(from, to));
    const textAt = (path) => fetch(`http://localhost:${port}${path}`).then((answer) => answer.text(), String);

    const first = await startDemo(cwd, port, { detached: true, env: { ADMIN_TOKEN: "made-up-admin" } });
    expect([first.url, first.mcpUrl]).toEqual([`http://localhost:${port}`, `http://localhost:${port}/mcp`]);
    expect(first.output).toContain("Running src/index.ts");
    expect([await textAt("/mine"), await textAt("/mine.txt")]).toEqual(["one hello first", "mine"]);
    await expect.poll(() => first.output).toContain("My own line.");

    const browser = new Browser(first.url);
    const callback = await sandboxControl(first.sandboxUrl).consent(await browser.start(), {
      user: USERS.owner.id,
      organization: ORGANIZATIONS.main.id,
    });
    expect(await browser.finish(callback)).toBe(`${first.url}/`);
    expect((await browser.session()).scopes).toEqual(expect.arrayContaining(ALL_SCOPES));
    expect(await browser.outcome("/api/qentrah/clients", { method: "POST", json: { name: "Made Up" } })).toBe("ok");
    expect((await browser.fetch(first.mcpUrl, { method: "POST", json: {} })).status).toBe(401);
    expect(await browser.outcome("/admin/connections", { headers: { Authorization: "Bearer made-up-admin" } })).toBe(
      "ok",
    );
    await browser.finish(callback);

    // The test kit against a URL, which is not quite the app's own.
    const kit = await connect(`http://127.0.0.1:${port}`, { clients: 1 });
    expect(kit.cookies).toMatchObject([{ url: first.url }]);
    expect(
      (await new Browser(first.url).call("/api/qentrah/clients", { headers: { Cookie: kit.cookie } })).body.data,
    ).toHaveLength(1);

    await expectToAge(first, kit);

    await textAt("/cdn-cgi/local/scheduled?cron=0+6+*+*+*");
    await expect.poll(() => first.output).toContain("At 0 6 * * *: 2 organizations.");

    // One that is still blank, as its generator leaves it, must not be recorded with the other.
    const patient = { timeout: 120_000, interval: 200 };
    const blank = join(cwd, "migrations/0101_more.sql");
    writeFileSync(blank, "-- Custom SQL migration file");
    project["migrations/0102_live.sql"] = project["migrations/0101_more.sql"] = "INSERT INTO notes VALUES ('live');";
    edit("migrations/0102_live.sql", "INTO", "NOT");
    await expect.poll(() => first.output, patient).toContain("could not be migrated");
    edit("migrations/0102_live.sql", "", "");
    await expect.poll(() => textAt("/mine"), patient).toBe("one hello first,live");

    mkdirSync(join(cwd, "migrations/0103_nested"));
    writeFileSync(join(cwd, "migrations/0103_nested/migration.sql"), "");
    await expect.poll(() => first.output, patient).toContain('migrations_pattern = "migrations/*/migration.sql"');
    rmSync(join(cwd, "migrations/0103_nested"), { recursive: true });

    edit(".dev.vars", "\n", "\nQENTRAH_SCOPES=organization:read client:read offline_access\n");
    const asked = () => new Browser(first.url).start().then((url) => new URL(url).searchParams.get("scope"), String);
    await expect.poll(asked, patient).toBe("organization:read client:read offline_access");

    edit("src/index.ts", "`one ", "`two ");
    edit("wrangler.toml", '"hello"', '"welcome"');
    await expect.poll(() => textAt("/mine"), patient).toBe("two welcome first,live");

    // Ctrl-C goes to the whole process group.
    await expectAllToEnd(first, () => process.kill(-first.child.pid, "SIGINT"));
    const { code, output } = await first.ended;
    expect(code).toBe(0);
    const { sessionSecret } = JSON.parse(readFileSync(join(cwd, `.wrangler/demo/${port}/demo.json`), "utf8"));
    expect(output).not.toContain(sessionSecret.slice(0, 12));
    expect(output).not.toMatch(/made-up-admin|env\.DB/);
    expect(output).not.toContain(new URL(callback).searchParams.get("code"));
    const files = readdirSync(cwd, { recursive: true }).filter(
      (path) => /\.\w+$/.test(path) && !path.startsWith(".wrangler"),
    );
    expect(files.sort()).toEqual(Object.keys(project).sort());
    expect(readdirSync(join(cwd, ".wrangler"))).toEqual(["demo"]);

    edit(".dev.vars", "", "");
    writeFileSync(blank, "INSERT INTO notes VALUES ('second');");
    const second = await startDemo(cwd, port, { args: ["--edition", "ESTATE"] });
    expect(await textAt("/mine")).toBe("two welcome first,live,second");
    expect((await browser.call("/api/qentrah/clients?search=Made+Up")).body.data[0].name).toBe("Made Up");
    expect([first.adminToken, second.apiKey]).toEqual([undefined, first.apiKey]);
    await expectToServe(second, editions.estate);
    await expectAllToEnd(second, () => second.child.kill("SIGTERM"));
    expect((await second.ended).code).toBe(0);
    expect(events, "events at production's webhook").toEqual([]);

    // Two at once, with no project: one on the same port as before, and one behind a shell as npm puts it.
    rmSync(join(cwd, "wrangler.toml"));
    const line = `"${process.execPath}" "${MAIN}" demo --edition partners-sandbox --port ${await freePort()}; true`;
    const [direct, underNpm] = await Promise.all([
      startDemo(cwd, port, { args: ["--edition", "PROJECTS"], env: { ADMIN_TOKEN: "" } }),
      whenReady(launch(["sh", "-c", line], { cwd, env: { npm_lifecycle_event: "start" } })),
    ]);
    for (const [demo, name] of [
      [direct, "projects"],
      [underNpm, "partners-sandbox"],
    ]) {
      expect(demo.output).toContain("the package's own Worker, because this folder has no wrangler.toml");
      const headers = { Authorization: `Bearer ${demo.adminToken}` };
      expect((await new Browser(demo.url).call("/admin/connections", { headers })).body.data).toEqual([]);
      await expectToServe(demo, editions[name]);
    }
    await expectAllToEnd(direct, () => direct.child.kill("SIGKILL"));
    expect((await fetch(`${underNpm.url}/health/ready`)).status).toBe(200);
    await expectAllToEnd(underNpm, () => underNpm.child.kill("SIGTERM"));
  });

  it("takes an environment's bindings when the top level has none, and keeps its paths pointing at the project", () => {
    const production = {
      durable_objects: { bindings: [{ name: "ORGANIZATIONS", class_name: "Organization" }] },
      d1_databases: [
        { binding: "DB", database_id: "real", migrations_dir: "db", migrations_pattern: "db/**/*.sql" },
        { binding: "MINE", database_name: "mine", migrations_dir: "mine" },
      ],
      vars: { WATCH: "clients", APP_NAME: "Mine" },
    };
    const top = { main: "app.ts", account_id: "real", alias: { a: "./a.ts", b: "b" }, build: { command: "make" } };
    const cwd = folder({ "wrangler.jsonc": JSON.stringify({ ...top, env: { production } }), "a.ts": "", "demo/x": "" });
    process.chdir(cwd);
    try {
      writeConfig(join(cwd, "demo"), findSource(), { PARTNER_APP_URL: "http://localhost:1" });
    } finally {
      process.chdir(ROOT);
    }
    expect(JSON.parse(readFileSync(join(cwd, "demo/wrangler.json"), "utf8"))).toEqual({
      main: join(cwd, "app.ts"),
      alias: { a: join(cwd, "a.ts"), b: "b" },
      build: { command: "make", cwd, watch_dir: ["../src"] },
      durable_objects: production.durable_objects,
      d1_databases: [
        {
          binding: "DB",
          database_name: "demo",
          migrations_dir: "migrations",
          migrations_pattern: "migrations/**/*.sql",
        },
        { binding: "MINE", database_name: "mine", migrations_dir: "../mine" },
      ],
      vars: expect.objectContaining({ WATCH: "", APP_NAME: "Mine", PARTNER_APP_URL: "http://localhost:1" }),
    });
  });

  it("makes a new key when the saved one no longer works", async () => {
    const sandboxUrl = inject("sandboxUrl");
    const key = await workingKey(sandboxUrl, undefined);
    expect(await workingKey(sandboxUrl, key)).toBe(key);
    await sandboxControl(sandboxUrl).setKey(key, "revoked");
    expect(await workingKey(sandboxUrl, key)).not.toBe(key);
  });

  it("names a busy port and writes nothing", async () => {
    const [cwd, { port }] = [folder(), new URL(await serve(() => {}))];
    const { code, output } = await command(["demo", "--port", port], cwd);
    expect(output).toContain(`Port ${port} is already in use`);
    expect([code, readdirSync(cwd)]).toEqual([1, []]);
  });

  it("says what to do when the sandbox's saved port is taken", async () => {
    const [port, sandboxPort] = [await freePort(), Number(new URL(await serve(() => {})).port)];
    const state = JSON.stringify({ version: 1, sessionSecret: "made-up-".repeat(4), sandboxPort });
    const cwd = folder({ [`.wrangler/demo/${port}/demo.json`]: state });
    const { code, output } = await command(["demo", "--port", String(port)], cwd);
    expect(output).toMatch(new RegExp(`Port ${sandboxPort} is in use.*start afresh`));
    expect(code).toBe(1);
  });

  it("does not quote a damaged state file", async () => {
    const port = await freePort();
    const cwd = folder({ [`.wrangler/demo/${port}/demo.json`]: '{"sessionSecret": made-up-secret' });
    const { code, output } = await command(["demo", "--port", String(port)], cwd);
    expect(output).toContain("start afresh");
    expect(output).not.toContain("made-up-secret");
    expect(code).toBe(1);
  });
});

describe("sandbox", () => {
  it("prints settings that a Worker takes, knows each callback given, and writes nothing", async () => {
    const [cwd, port] = [folder(), await freePort()];
    const callbacks = ["http://localhost:5173/api/auth/qentrah/callback", "https://app.example/back"];
    const args = ["--port", String(port), "--redirect-uri", "http://localhost:5173", `--redirect-uri=${callbacks[1]}`];
    const running = await whenReady(launch([process.execPath, MAIN, "sandbox", ...args], { cwd }));
    const { config } = parseSettings({
      ...parseEnv(running.output.match(/^\w+=.*$/gm).join("\n")),
      SESSION_SECRET: "made-up-".repeat(4),
    });
    expect(config.qentrah).toMatchObject({ baseUrl: `http://127.0.0.1:${port}`, redirectUri: callbacks[0] });
    expect(await workingKey(running.sandboxUrl, running.apiKey)).toBe(running.apiKey);

    const choice = { user: USERS.owner.id, organization: ORGANIZATIONS.main.id };
    const consent = async (redirectUri) =>
      sandboxControl(running.sandboxUrl).consent(
        await authorizationUrl({ ...config.qentrah, redirectUri }, newChallenge()),
        choice,
      );
    for (const callback of callbacks) expect(await consent(callback)).toContain(`${callback}?code=`);
    await expect(consent("http://localhost:8787/api/auth/qentrah/callback")).rejects.toThrow("refused");

    running.child.kill("SIGINT");
    expect([(await running.ended).code, readdirSync(cwd)]).toEqual([0, []]);
  });
});
