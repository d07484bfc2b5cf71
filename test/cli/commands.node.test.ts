import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { version } from "../../package.json";
import { command, folder } from "./command.ts";

describe("the command line", () => {
  it("lists every command under --help", async () => {
    const { code, output } = await command(["--help"]);
    expect(code).toBe(0);
    for (const name of ["demo", "init", "doctor", "migrate", "deploy"])
      expect(output).toContain(`qentrah-edge ${name}`);
  });

  it("does nothing but explain when a command is given --help", async () => {
    const cwd = folder();
    expect(await command(["init", "--help"], cwd)).toMatchObject({
      code: 0,
      output: expect.stringContaining("init [dir]"),
    });
    expect(readdirSync(cwd)).toEqual([]);
  });

  it("prints the version", async () => {
    expect(await command(["--version"])).toEqual({ code: 0, output: `${version}\n` });
  });

  it.each([
    [[], "Usage:"],
    [["constructor"], "must be one of demo"],
    [["demo", "--prot", "9000"], "no option --prot"],
    [["demo", "9000"], "too many arguments"],
    [["demo", "--port"], "--port needs a value"],
    [["demo", "--port", "0x50"], "from 1 to 65535"],
    [["demo", "--port=70000"], "from 1 to 65535"],
    [["demo", "--edition", "project"], "--edition must be one of estate, projects, partners-sandbox."],
    [["demo", "--edition", "../estate"], "--edition must be one of"],
    [["demo", "--edition"], "--edition needs a value"],
    [["deploy", "--dry-run=false"], "takes no value"],
    [["deploy", "--env", "--dry-run"], "--env needs a value"],
    [["init", ""], "is empty"],
    [["doctor", "ftp://localhost"], "must be an address"],
  ])("refuses %j with exit code 2", async (args, reason) => {
    const { code, output } = await command(args);
    expect(output).toContain(reason);
    expect(code).toBe(2);
  });

  it.each(["deploy", "migrate", "doctor"])("says that %s needs a project", async (name) => {
    const { code, output } = await command([name]);
    expect(output).toContain("There is no wrangler.toml");
    expect(code).toBe(1);
  });
});
