import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { unstable_getVarsForDev } from "wrangler";
import { readLocalSettings } from "../../src/cli/doctor/dev-vars.ts";
import { folder } from "./command.ts";

describe("local settings", () => {
  it.each([
    ["a byte-order mark and CRLF", { ".dev.vars": "\ufeffA=1\r\nB=2\r\n" }],
    ["quotes, comments and export", { ".dev.vars": `export A = "1 # 2\\n"\nB='x' # no\nC=a#b\nD: 4\nA2=$B` }],
    ["a repeated name", { ".dev.vars": "A=1\nA=2" }],
    [".dev.vars beside .env", { ".dev.vars": "A=1", ".env": "A=2\nB=2" }],
    [".env files with references", { ".env": "A=1\nB=$A/x\nC=\\$A", ".env.local": "A=2" }],
    ["an environment's own file", { ".dev.vars": "A=1\nB=1", ".dev.vars.staging": "A=2" }, "staging"],
    ["an environment without one", { ".dev.vars": "A=1" }, "staging"],
    ["an environment's .env", { ".env": "A=1\nB=1", ".env.staging": "A=2" }, "staging"],
    ["declared secrets", { ".dev.vars": "A=1\nB=2\nC=3" }, undefined, { required: ["B"] }],
  ])("are read as wrangler reads them, given %s", (_, files, envName = undefined, secrets = undefined) => {
    const [before, cwd] = [process.cwd(), folder(files)];
    process.chdir(cwd);
    vi.stubEnv("CLOUDFLARE_LOAD_DEV_VARS_FROM_DOT_ENV", "true");
    onTestFinished(() => {
      process.chdir(before);
      vi.unstubAllEnvs();
    });
    const vars = { A: "from vars", V: 5 };
    const theirs = unstable_getVarsForDev(join(cwd, "wrangler.toml"), undefined, vars, envName, true, secrets);
    const { values } = readLocalSettings({ vars, envName, secrets });
    expect(values).toEqual(Object.fromEntries(Object.entries(theirs).map(([name, { value }]) => [name, value])));
    expect(values.A).not.toBe(vars.A);
  });
});
