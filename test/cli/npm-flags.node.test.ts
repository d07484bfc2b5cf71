import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { swallowedByNpm } from "../../src/cli/npm-flags.ts";
import { mockCloudflare } from "./cloudflare-mock.ts";
import { folder, launch, MAIN, ROOT } from "./command.ts";

describe("a flag that npm takes for itself", () => {
  const run = `"${process.execPath}" "${MAIN}"`;
  const scripts = { deploy: `${run} deploy`, demo: `${run} demo`, cli: run };

  it.each([
    ["deploy --dry-run", "deploy -- --dry-run"],
    ["deploy --dryrun", "deploy -- --dry-run"],
    ["deploy --env staging", "deploy -- --env staging"],
    ["deploy --secret-file=.env.a --replace-secret", "deploy -- --secrets-file .env.a --replace-secret"],
    ["deploy --env a --secrets-file b", "deploy -- --secrets-file <path> --env <name>"],
    ["deploy --dry-run -- --env staging", "deploy -- --env staging --dry-run"],
    ["demo --edition=projects", "demo -- --edition projects"],
    ["cli init app --spa", "cli -- init app --spa"],
  ])("stops the real npm run %s, with the right spelling", async (typed, right) => {
    const cloudflare = await mockCloudflare();
    const cwd = folder({
      "package.json": JSON.stringify({ scripts }),
      "wrangler.toml": readFileSync(join(ROOT, "test/cli/released-wrangler.toml"), "utf8"),
      "src/index.ts": "export class Organization {}\nexport default {};",
    });
    const env = { ...cloudflare.env, npm_config_update_notifier: "false" };
    const { code, output } = await launch(["npm", "run", ...typed.split(" ")], { cwd, env }).ended;
    expect(output).toContain(`\n  npm run ${right}\n`);
    expect([code, cloudflare.events]).toEqual([2, []]);
  });

  it.each([
    [["--dry-run"], { npm_config_dry_run: "true" }, false],
    [["--env=a"], { npm_config_env: "a" }, false],
    [[], { npm_config_dry_run: "" }, false],
    [[], { npm_config_location: "project", npm_config_end: "x" }, false],
    [[], { npm_config_location: "weur" }, true],
    [[], { NPM_CONFIG_DRY_RUN: "true" }, true],
  ])("given %j with %j, stops the command: %s", (args, env, stops) => {
    const options = { "dry-run": {}, env: { value: "name" }, location: { value: "hint" } };
    expect(swallowedByNpm(options, ["deploy", ...args], env) !== undefined).toBe(stops);
  });
});
