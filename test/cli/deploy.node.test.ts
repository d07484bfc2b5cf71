import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { projectFiles } from "../../src/cli/init/files.ts";
import { migrationNames } from "../../src/cli/migrations.ts";
import { databaseId, mockCloudflare } from "./cloudflare-mock.ts";
import { command, folder, ROOT, withStaging } from "./command.ts";

const ENTRY = "export class Organization {}\nexport default { fetch: () => new Response() };\n";

const TOML = projectFiles("portal")["wrangler.toml"];
const REQUIRED = ["QENTRAH_WORKSPACE_API_URL", "QENTRAH_CLIENT_ID", "PARTNER_APP_URL", "SESSION_SECRET"];

/** A project that has none of the migrations yet, as after an upgrade. */
function project(files = {}) {
  return folder({ "wrangler.toml": TOML, "src/index.ts": ENTRY, ...files });
}

describe("deploy, with the real wrangler against a mock of Cloudflare", { timeout: 180_000 }, () => {
  it("creates and migrates the database before the code goes up, names what is missing, and can be repeated", async () => {
    const cloudflare = await mockCloudflare({ dashboardVars: ["PARTNER_APP_URL", "QENTRAH_WORKSPACE_API_URL"] });
    const cwd = project({ ".env.production": "SESSION_SECRET=made-up-secret\nQENTRAH_CLIENT_ID=made-up\n" });

    const first = await command(["deploy"], cwd, cloudflare.env);
    expect(first.output.match(/(?<=secret put )\w+/g), first.output).toEqual(["QENTRAH_CLIENT_ID", "SESSION_SECRET"]);
    expect(first.output).toContain("Keep a copy of SESSION_SECRET");
    expect(first.code).toBe(1);
    expect(cloudflare.observability).toMatchObject({ redact_query_string: true, logs: { invocation_logs: false } });
    expect(cloudflare.events).toEqual([
      "create database",
      ...migrationNames().map((name) => `apply ${name}`),
      "upload",
    ]);
    expect(cloudflare.bindings).toContainEqual({ name: "DB", type: "d1", database_id: cloudflare.databaseId });

    cloudflare.events.length = 0;
    const second = await command(["deploy", "--secrets-file", ".env.production"], cwd, cloudflare.env);
    expect(second.output).toContain("doctor https://portal.made-up.workers.dev");
    expect(second.output).not.toContain("made-up-secret");
    expect([second.code, cloudflare.events]).toEqual([0, ["upload"]]);
  });

  it("uploads nothing when a migration fails", async () => {
    const cloudflare = await mockCloudflare({ refuse: /query$/ });
    const { code, output } = await command(["deploy"], project(), cloudflare.env);
    expect(output).toContain("The migrations could not be applied. The Worker was not deployed.");
    expect([code, cloudflare.events]).toEqual([1, ["create database"]]);
  });

  it("changes nothing when the Worker does not build", async () => {
    const cloudflare = await mockCloudflare();
    const { code, output } = await command(["deploy"], project({ "src/index.ts": "export default {" }), cloudflare.env);
    expect(output).toContain("does not build");
    expect([code, cloudflare.events]).toEqual([1, []]);
  });

  it("says how to sign in", async () => {
    const { env } = await mockCloudflare();
    const { code, output } = await command(["deploy"], project(), { ...env, CLOUDFLARE_API_TOKEN: undefined });
    expect(output).toContain("run npx wrangler login");
    expect(code).toBe(1);
  });

  it("deploys the released configuration as it is, and asks for no client id once OAuth is off", async () => {
    const cloudflare = await mockCloudflare({ dashboardVars: REQUIRED.filter((name) => name !== "QENTRAH_CLIENT_ID") });
    const released = readFileSync(join(ROOT, "test/cli/released-wrangler.toml"), "utf8");
    const cwd = project({ "wrangler.toml": released, "secrets.json": '{"QENTRAH_CONNECT": "api_key"}' });
    const first = await command(["deploy", "--secrets-file", "secrets.json"], cwd, cloudflare.env);
    expect(first.output).not.toContain("QENTRAH_CLIENT_ID");
    expect([first.code, cloudflare.events.at(-1)], first.output).toEqual([0, "upload"]);

    const second = await command(["deploy"], cwd, cloudflare.env);
    expect(second.output).toContain("QENTRAH_CLIENT_ID is not set, which is right only if OAuth is off");
    expect(second.code).toBe(0);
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

  it("still deploys production beside the staging example", async () => {
    const cloudflare = await mockCloudflare({ dashboardVars: REQUIRED, databases: ["portal", "portal-staging"] });
    const { code, output } = await command(["deploy"], project({ "wrangler.toml": withStaging(TOML) }), cloudflare.env);
    expect(output).not.toContain("WARNING");
    expect([code, cloudflare.worker], output).toEqual([0, "portal"]);
    expect(cloudflare.bindings).toContainEqual({ name: "DB", type: "d1", database_id: databaseId(1) });
  });

  it.each([
    ["its name", 'database_name = "portal"', ["--env", "staging"]],
    ["its name", 'database_name = "portal"', ["--dry-run"]],
    ["its id", `database_name = "other"\ndatabase_id = "${databaseId(1)}"`, ["--env", "staging"]],
    ["its id", `database_id = "${databaseId(1)}"`, []],
  ])("changes nothing when staging has production's database by %s (%#)", async (_, lines, args) => {
    const cloudflare = await mockCloudflare({ databases: ["portal"] });
    const cwd = project({ "wrangler.toml": withStaging(TOML).replace('database_name = "portal-staging"', lines) });
    const { code, output } = await command(["deploy", ...args], cwd, cloudflare.env);
    expect(output).toMatch(/env\.staging.* the same D1 database/);
    expect([code, cloudflare.events]).toEqual([1, []]);
  });

  it("works in Workers Builds under the connected Worker's name, and leaves it wrangler's report", async () => {
    const cloudflare = await mockCloudflare({ builds: "from-git", dashboardVars: REQUIRED.slice(1) });
    const reports = folder();
    const env = { ...cloudflare.env, WRANGLER_OUTPUT_FILE_DIRECTORY: reports };
    const { code, output } = await command(["deploy"], project(), env);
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
    const { code, output } = await command(["deploy", ...args], cwd, cloudflare.env);
    expect(output).toContain(cure);
    expect([code, cloudflare.events]).toEqual([1, []]);
  });

  it.each([/\/d1\//, /query$/])("names the right that a build's token lacks at %s", async (deny) => {
    const cloudflare = await mockCloudflare({ builds: "portal", databases: ["portal"], deny });
    const { code, output } = await command(["deploy"], project(), cloudflare.env);
    expect(output).toContain("Account > D1 > Edit");
    expect(output).not.toContain("npx wrangler login");
    expect([code, cloudflare.events]).toEqual([1, []]);
  });

  it("needs no account for a dry run", async () => {
    const { code, output } = await command(["deploy", "--dry-run"], project());
    expect(output).toContain("create the D1 database portal");
    expect(code).toBe(0);
  });
});
