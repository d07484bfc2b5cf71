import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { build } from "../../src/cli/deploy/build.ts";
import { projectFiles } from "../../src/cli/init/files.ts";
import { migrationNames } from "../../src/cli/migrations/own.ts";
import { RUN_WORKER_FIRST } from "../../src/cli/worker-first.ts";
import { keyIdOf } from "../../src/platform/sealing.ts";
import { databaseId, mockCloudflare } from "./cloudflare-mock.ts";
import { command, commandHere, folder, ROOT, withStaging } from "./command.ts";

vi.mock("../../src/cli/deploy/build.ts", { spy: true });

const ENTRY = "export class Organization {}\nexport default { fetch: () => new Response() };\n";

const TOML = projectFiles("portal")["wrangler.toml"];
const REQUIRED = ["QENTRAH_WORKSPACE_API_URL", "QENTRAH_CLIENT_ID", "PARTNER_APP_URL", "SESSION_SECRET"];

/** Makes a made-up secret as long as the Worker wants. */
const PAD = "-0123456789".repeat(3);

/** A project that has none of the migrations yet, as after an upgrade. */
function project(files = {}) {
  return folder({ "wrangler.toml": TOML, "src/index.ts": ENTRY, ...files });
}

/** With an id, deploy need not ask wrangler for the list of databases. */
function withId(toml) {
  return toml.replace('database_name = "portal"', `$&\ndatabase_id = "${databaseId(1)}"`);
}

function viteProject(files = {}) {
  const assets = `[assets]\nnot_found_handling = "single-page-application"\nrun_worker_first = ${JSON.stringify(RUN_WORKER_FIRST)}`;
  const cwd = project({
    "wrangler.toml": `${withStaging(TOML)}\n${assets}`,
    "package.json": '{"type": "module"}',
    "vite.config.js":
      'import { cloudflare } from "@cloudflare/vite-plugin";\nexport default { plugins: [cloudflare()] };',
    "index.html": '<!doctype html><title>Portal</title><script type="module" src="/src/page.js"></script>',
    "src/page.js": 'document.title = "made-up page";',
    // Only Vite knows this kind of import.
    "src/index.ts": `import text from "./note.md?raw";\n${ENTRY.replace("Response()", "Response(text)")}`,
    "src/note.md": "made-up note",
    ".dev.vars": "SESSION_SECRET=made-up-local-secret",
    ...files,
  });
  symlinkSync(join(ROOT, "node_modules"), join(cwd, "node_modules"), "junction");
  return cwd;
}

/** For the steps between the build and the upload. Each start of wrangler takes a second, so the build is left out. */
function deployBuilt(args, cwd, env) {
  build.mockResolvedValueOnce({ args: ["deploy"], printed: "" });
  return commandHere(["deploy", ...args], cwd, env).finally(() => build.mockReset());
}

async function sealWith({ databases: [{ sqlite }] }, secret) {
  const columns = "organization_id, version, key_id, sealed, status, authorized_at, due_at";
  sqlite.prepare(`REPLACE INTO connections (${columns}) VALUES ('org', 1, ?, '', '', 0, 0)`).run(await keyIdOf(secret));
}

function secretsOf({ bindings }) {
  return Object.fromEntries(
    bindings.filter(({ type }) => type === "secret_text").map(({ name, text }) => [name, text]),
  );
}

describe("deploy, with the real wrangler against a mock of Cloudflare", { timeout: 180_000 }, () => {
  it("takes a released project through a first deploy, new secrets and an upgrade, and loses no connection", async () => {
    const cloudflare = await mockCloudflare({ dashboardVars: ["PARTNER_APP_URL", "QENTRAH_WORKSPACE_API_URL"] });
    const cwd = project({
      "wrangler.toml": readFileSync(join(ROOT, "test/cli/released-wrangler.toml"), "utf8"),
      "secrets.json": `{"QENTRAH_CONNECT": "api_key", "SESSION_SECRET": "made-secret${PAD}"}`,
      "secrets.env": `SESSION_SECRET=made$up-secret${PAD}\nQENTRAH_CLIENT_SECRET=made#up$HOME\nAPP_NAME=Portal`,
    });
    const temporary = folder();
    const env = { ...cloudflare.env, TMPDIR: temporary };

    const first = await command(["deploy", "--location", "WEUR"], cwd, env);
    expect(first.output.match(/(?<=secret put )\w+/g), first.output).toEqual(["QENTRAH_CLIENT_ID", "SESSION_SECRET"]);
    expect(first.output).toContain("Keep a copy of SESSION_SECRET");
    expect(first.code).toBe(1);
    const applied = migrationNames().map((name) => `apply ${name}`);
    expect(cloudflare.events.splice(0)).toEqual(["create database", ...applied, "upload"]);
    expect(cloudflare.databases).toMatchObject([{ name: "portal", location: "weur" }]);
    expect(cloudflare.bindings).toContainEqual({ name: "DB", type: "d1", database_id: cloudflare.databaseId });

    await sealWith(cloudflare, "a secret that was lost");
    const second = await command(["deploy", "--secrets-file", "secrets.json", "--replace-secret"], cwd, env);
    expect(second.output).toContain("doctor https://portal.made-up.workers.dev");
    expect(second.output).not.toMatch(/made-secret|QENTRAH_CLIENT_ID/);
    expect([second.code, cloudflare.events.splice(0)], second.output).toEqual([0, ["upload"]]);

    // wrangler reads made$up-secret as made-secret.
    await sealWith(cloudflare, `made-secret${PAD}`);
    writeFileSync(join(cwd, "wrangler.toml"), withStaging(TOML));
    // wrangler loads this by itself, and must not migrate one environment and upload another.
    writeFileSync(join(cwd, ".env"), "CLOUDFLARE_ENV=staging");
    const args = ["deploy", "--secrets-file", "secrets.env", "--location", "apac"];
    const third = await command(args, cwd, { ...env, SESSION_SECRET: "made-in-the-shell", APP_NAME: "Shell" });
    expect(secretsOf(cloudflare), third.output).toEqual({
      SESSION_SECRET: `made$up-secret${PAD}`,
      SESSION_SECRET_PREVIOUS: `made-secret${PAD}`,
      QENTRAH_CLIENT_SECRET: "made#up$HOME",
      QENTRAH_CONNECT: "api_key",
      APP_NAME: "Portal",
    });
    expect(third.output).toMatch(/may have uploaded another SESSION_SECRET.*nothing is lost.*Uploaded portal/s);
    expect(third.output).toContain("--location has no effect");
    expect(third.output).toContain("QENTRAH_CLIENT_ID is not set, which is right only if OAuth is off");
    expect(third.output).not.toMatch(/WARNING|made.{0,4}secret|made#up|in-the-shell/);
    expect([third.code, cloudflare.worker, cloudflare.events.splice(0)]).toEqual([0, "portal", ["upload"]]);
    expect(cloudflare.bindings).toContainEqual({ name: "DB", type: "d1", database_id: databaseId(1) });
    expect(cloudflare.observability).toMatchObject({ redact_query_string: true, logs: { invocation_logs: false } });
    expect(readdirSync(temporary).filter((name) => name.startsWith("qentrah-edge"))).toEqual([]);

    await sealWith(cloudflare, "made-in-another-shell");
    writeFileSync(join(cwd, "wrangler.toml"), withId(TOML));
    const fourth = await deployBuilt(["--secrets-file", "secrets.env"], cwd, env);
    expect(fourth.output).toMatch(/not deployed.*could lose them.*SESSION_SECRET_PREVIOUS/s);
    expect([fourth.code, cloudflare.events]).toEqual([1, []]);
  });

  it("builds a Vite project for the chosen environment, and uploads its Worker and only its public files", async () => {
    const cloudflare = await mockCloudflare({ dashboardVars: REQUIRED, databases: ["portal", "portal-staging"] });
    const cwd = viteProject({
      "public/robots.txt": "",
      ".wrangler/deploy/config.json": '{"configPath": "stale.json"}',
    });
    const { code, output } = await command(["deploy", "--env", "staging"], cwd, cloudflare.env);
    expect(output).not.toMatch(/warning/i);
    expect([code, cloudflare.worker], output).toEqual([0, "portal-staging"]);
    expect(cloudflare.bindings).toContainEqual({ name: "DB", type: "d1", database_id: databaseId(2) });
    expect(cloudflare.databases).toMatchObject([{ applied: [] }, { applied: migrationNames() }]);
    expect(cloudflare.modules[cloudflare.mainModule]).toContain("made-up note");
    expect(Object.keys(cloudflare.assets).sort()).toEqual([
      expect.stringMatching(/^\/assets\/index-.*\.js$/),
      "/index.html",
      "/robots.txt",
    ]);
    expect(cloudflare.assetsConfig.run_worker_first).toEqual(RUN_WORKER_FIRST);
    expect(JSON.stringify(cloudflare)).not.toContain("made-up-local-secret");
  });

  it.each([
    ["Vite copies", () => viteProject({ "public/.env.production": "A=1" }), "dist/client/.env.production"],
    [
      "a build command writes",
      () =>
        project({
          "wrangler.toml": `${TOML}\n[build]\ncommand = "cp .dev.vars dist"\n[assets]\ndirectory = "./dist"`,
          "dist/index.html": "",
          ".dev.vars": "A=1",
        }),
      "dist/.dev.vars",
    ],
  ])("changes nothing when %s a file of settings into the assets", async (_, make, path) => {
    const cloudflare = await mockCloudflare();
    const { code, output } = await commandHere(["deploy"], make(), cloudflare.env);
    expect(output).toContain(`anyone can download, hold ${path}.`);
    expect([code, cloudflare.events]).toEqual([1, []]);
  });

  it("uploads nothing when a migration fails", async () => {
    const cloudflare = await mockCloudflare({ refuse: /query$/ });
    const { code, output } = await deployBuilt([], project(), cloudflare.env);
    expect(output).toContain("The migrations could not be applied. The Worker was not deployed.");
    expect([code, cloudflare.events]).toEqual([1, ["create database"]]);
  });

  it("applies and uploads nothing when a migration would lose rows", async () => {
    const cloudflare = await mockCloudflare({ databases: ["portal"] });
    cloudflare.databases[0].sqlite.exec(`CREATE TABLE teams (id PRIMARY KEY); INSERT INTO teams VALUES (1);
      CREATE TABLE notes (team REFERENCES teams ON DELETE CASCADE); INSERT INTO notes VALUES (1)`);
    const cwd = project({ "wrangler.toml": withId(TOML), "migrations/0100_drop.sql": "DROP TABLE teams;" });
    const { code, output } = await deployBuilt([], cwd, cloudflare.env);
    expect(output).toMatch(/not deployed.*0100_drop.sql would lose data.*the rows of notes/s);
    expect([code, cloudflare.events]).toEqual([1, []]);
  });

  it("lets no empty value replace a live secret, or pass for one", async () => {
    const cloudflare = await mockCloudflare({ dashboardVars: REQUIRED, databases: ["portal"] });
    const withVars = (line) => `${withId(TOML)}\n[vars]\n${line}`;
    const cwd = project({
      "wrangler.toml": withVars('WATCH = ""'),
      first: "QENTRAH_CLIENT_SECRET=made-up\nOWN=made-up\nADMIN_TOKEN=",
    });
    const live = { QENTRAH_CLIENT_SECRET: "made-up", OWN: "made-up" };
    const first = await deployBuilt(["--secrets-file", "first"], cwd, cloudflare.env);
    expect([first.code, secretsOf(cloudflare)], first.output).toEqual([0, live]);
    expect(first.output).toContain("ADMIN_TOKEN is not set on the Worker");

    writeFileSync(join(cwd, "second"), "QENTRAH_CLIENT_SECRET=\nOWN=");
    const second = await deployBuilt(["--secrets-file", "second"], cwd, cloudflare.env);
    expect([second.code, secretsOf(cloudflare)], second.output).toEqual([0, live]);
    expect(second.output.match(/(?<=secret delete )\w+/g)).toEqual(Object.keys(live));
    expect(second.output).not.toContain("Every required setting");

    writeFileSync(join(cwd, "wrangler.toml"), withVars('QENTRAH_CLIENT_SECRET = ""'));
    const third = await deployBuilt([], cwd, cloudflare.env);
    expect(third.output).toContain("QENTRAH_CLIENT_SECRET is empty under vars");
    expect([third.code, secretsOf(cloudflare)]).toEqual([1, live]);
  });

  it("lists our tables when the database has one of their names", async () => {
    const cloudflare = await mockCloudflare({ databases: ["portal"] });
    cloudflare.databases[0].sqlite.exec("CREATE TABLE Connections (id)");
    const { code, output } = await deployBuilt([], project({ "wrangler.toml": withId(TOML) }), cloudflare.env);
    expect(output).toMatch(/not deployed.*uses the name connections.*tables are connections, oauth_clients, /s);
    expect([code, cloudflare.events]).toEqual([1, []]);
  });

  it("changes nothing when the Worker does not build", async () => {
    const cloudflare = await mockCloudflare();
    const cwd = project({ "src/index.ts": "export default {" });
    const { code, output } = await commandHere(["deploy"], cwd, cloudflare.env);
    expect(output).toContain("does not build");
    expect([code, cloudflare.events]).toEqual([1, []]);
  });

  it("says how to sign in", async () => {
    const { env } = await mockCloudflare();
    const { code, output } = await deployBuilt([], project(), { ...env, CLOUDFLARE_API_TOKEN: undefined });
    expect(output).toContain("run npx wrangler login");
    expect(code).toBe(1);
  });

  it("deploys the staging example to a Worker and a database of its own", async () => {
    const cloudflare = await mockCloudflare({ dashboardVars: REQUIRED, databases: ["portal"] });
    const cwd = project({ "wrangler.toml": `routes = ["portal.example/*"]\n${withStaging(TOML)}` });
    const { code, output } = await command(["deploy", "--env", "staging"], cwd, cloudflare.env);
    expect(output).not.toContain("WARNING");
    expect([code, cloudflare.worker], output).toEqual([0, "portal-staging"]);
    expect(cloudflare.databases).toMatchObject([
      { name: "portal", applied: [] },
      { name: "portal-staging", applied: migrationNames() },
    ]);
    expect(cloudflare.bindings).toContainEqual({ name: "DB", type: "d1", database_id: databaseId(2) });
    expect(cloudflare.bindings.map(({ name }) => name).sort()).toEqual([
      "DB",
      "ORGANIZATIONS",
      "RATE_LIMITER",
      "REGISTER_LIMITER",
    ]);
    expect(cloudflare.observability.redact_query_string).toBe(true);
  });

  it.each([
    ["its name", 'database_name = "portal"', ["--env", "staging"]],
    ["its name", 'database_name = "portal"', ["--dry-run"]],
    ["its id", `database_name = "other"\ndatabase_id = "${databaseId(1)}"`, ["--env", "staging"]],
    ["its id", `database_id = "${databaseId(1)}"`, []],
  ])("changes nothing when staging has production's database by %s (%#)", async (_, lines, args) => {
    const cloudflare = await mockCloudflare({ databases: ["portal"] });
    const cwd = project({ "wrangler.toml": withStaging(TOML).replace('database_name = "portal-staging"', lines) });
    const { code, output } = await deployBuilt(args, cwd, cloudflare.env);
    expect(output).toMatch(/env\.staging.* the same D1 database/);
    expect([code, cloudflare.events]).toEqual([1, []]);
  });

  it("works in Workers Builds under the connected Worker's name, and leaves it wrangler's report", async () => {
    const dashboardVars = REQUIRED.slice(1);
    const cloudflare = await mockCloudflare({ builds: "from-git", databases: ["portal"], dashboardVars });
    const reports = folder();
    const env = { ...cloudflare.env, WRANGLER_OUTPUT_FILE_DIRECTORY: reports };
    const { code, output } = await command(["deploy"], project({ "wrangler.toml": withId(TOML) }), env);
    expect(output.match(/secret put .*/g), output).toEqual(["secret put QENTRAH_WORKSPACE_API_URL --name from-git"]);
    expect([code, cloudflare.worker]).toEqual([1, "from-git"]);
    const lines = readdirSync(reports).flatMap((name) => readFileSync(join(reports, name), "utf8").trim().split("\n"));
    expect(lines.map((line) => JSON.parse(line)).filter(({ type }) => type === "deploy")).toMatchObject([
      { worker_name: "from-git", version_id: expect.any(String) },
    ]);
  });

  it.each([
    ["portal-staging", [], "npm run deploy -- --env staging"],
    ["portal", ["--env", "staging"], "npm run deploy\n"],
  ])("does not give the build of %s another environment's database", async (builds, args, cure) => {
    const cloudflare = await mockCloudflare({ builds });
    const cwd = project({ "wrangler.toml": withStaging(TOML) });
    const { code, output } = await commandHere(["deploy", ...args], cwd, cloudflare.env);
    expect(output).toContain(cure);
    expect([code, cloudflare.events]).toEqual([1, []]);
  });

  it.each([
    [/\/d1\//, TOML],
    [/query$/, withId(TOML)],
  ])("names the right that a build's token lacks at %s", async (deny, toml) => {
    const cloudflare = await mockCloudflare({ builds: "portal", databases: ["portal"], deny });
    const { code, output } = await deployBuilt([], project({ "wrangler.toml": toml }), cloudflare.env);
    expect(output).toContain("Account > D1 > Edit");
    expect(output).not.toContain("npx wrangler login");
    expect([code, cloudflare.events]).toEqual([1, []]);
  });

  it("needs no account for a dry run, which gives the warnings too", async () => {
    const cwd = project({
      "wrangler.toml": `${TOML}\n[assets]\ndirectory = "public"\nnot_found_handling = "single-page-application"`,
      "public/index.html": "",
      "secrets.env": `SESSION_SECRET=made$up${PAD}`,
    });
    const args = ["deploy", "--dry-run", "--location=eeur", "--secrets-file=secrets.env"];
    const { code, output } = await commandHere(args, cwd);
    expect(output).toContain("create the D1 database portal in eeur");
    expect(output).toMatch(/Warning: The assets answer.*Warning: .* another SESSION_SECRET/s);
    expect([code, existsSync(join(cwd, "migrations"))]).toEqual([0, false]);
  });

  it("names every bad value, name and line of a secrets file before it contacts anyone", async () => {
    const cloudflare = await mockCloudflare();
    const cwd = project({ bad: "SESSION_SECRET=made-up\nQENTRAH_CLIENTID=made-up\n\nWATCH clients" });
    const { code, output } = await commandHere(["deploy", "--secrets-file", "bad"], cwd, cloudflare.env);
    expect(output).toMatch(/SESSION_SECRET must have.*line 4 is not.*Did you mean QENTRAH_CLIENT_ID/s);
    expect(output).not.toMatch(/made-up|clients/);
    expect([code, cloudflare.events]).toEqual([1, []]);
  });

  it("never prints a secret under vars nor lets it lose a connection, and names what a later deploy leaves on", async () => {
    const cloudflare = await mockCloudflare({ databases: ["portal"] });
    const toml = withId(TOML).replace(
      '"portal"\ndatabase_id',
      '"portal"\nmigrations_dir = "drizzle"\nmigrations_pattern = "drizzle/*/migration.sql"\ndatabase_id',
    );
    const cwd = project({ secrets: `SESSION_SECRET=in-use${PAD}` });
    const setVars = (lines, base = toml) => writeFileSync(join(cwd, "wrangler.toml"), `${base}\n[vars]\n${lines}`);

    setVars(`SESSION_SECRET = "in-use${PAD}"\nAGENT_ACCESS = true\nMINE = "shown"`, toml.replace(/^crons.*/m, ""));
    for (const args of [["--dry-run"], []]) {
      const { output } = await command(["deploy", ...args], cwd, cloudflare.env);
      expect(output).toMatch(/Warning: wrangler.toml has SESSION_SECRET under vars.*Warning: .* has no cron/s);
      expect(output).toContain('env.MINE ("shown")');
      expect(output).not.toContain("in-use");
    }
    expect(cloudflare.databases[0].applied).toContain("0000_connections/migration.sql");
    expect(cloudflare.events.splice(0)).toContain("upload");

    await sealWith(cloudflare, `in-use${PAD}`);
    setVars(`SESSION_SECRET = "a-colleagues${PAD}"`);
    expect((await deployBuilt([], cwd, cloudflare.env)).output).toContain("could lose them");
    expect(cloudflare.events).toEqual([]);

    setVars("");
    const { output } = await command(["deploy", "--secrets-file", "secrets"], cwd, cloudflare.env);
    expect(output.match(/^ {2}- .*/gm)).toEqual([expect.stringMatching(/AGENT_ACCESS\. To remove it, .* = ""/)]);
    expect(secretsOf(cloudflare)).toEqual({ SESSION_SECRET: `in-use${PAD}` });
  });

  it("refuses a location that D1 does not have", async () => {
    const refusal = { code: 2, output: expect.stringContaining("one of weur, ") };
    expect(await commandHere(["deploy", "--location", "riyadh"], project())).toEqual(refusal);
  });
});
