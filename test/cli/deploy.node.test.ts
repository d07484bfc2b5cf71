import { describe, expect, it } from "vitest";
import { projectFiles } from "../../src/cli/init/files.ts";
import { migrationNames } from "../../src/cli/migrations.ts";
import { mockCloudflare } from "./cloudflare-mock.ts";
import { command, folder } from "./command.ts";

const ENTRY = "export class Organization {}\nexport default { fetch: () => new Response() };\n";

/** A project that has none of the migrations yet, as after an upgrade. */
function project(files = {}) {
  return folder({ "wrangler.toml": projectFiles("portal")["wrangler.toml"], "src/index.ts": ENTRY, ...files });
}

describe("deploy, with the real wrangler against a mock of Cloudflare", { timeout: 180_000 }, () => {
  it("creates and migrates the database before the code goes up, names what is missing, and can be repeated", async () => {
    const cloudflare = await mockCloudflare({ dashboardVars: ["PARTNER_APP_URL", "QENTRAH_WORKSPACE_API_URL"] });
    const cwd = project({ ".env.production": "SESSION_SECRET=made-up-secret\nQENTRAH_CLIENT_ID=made-up\n" });

    const first = await command(["deploy"], cwd, cloudflare.env);
    expect(first.output.match(/(?<=secret put )\w+/g), first.output).toEqual(["QENTRAH_CLIENT_ID", "SESSION_SECRET"]);
    expect(first.code).toBe(1);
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

  it("needs no account for a dry run", async () => {
    const { code, output } = await command(["deploy", "--dry-run"], project());
    expect(output).toContain("create the D1 database portal");
    expect(code).toBe(0);
  });
});
