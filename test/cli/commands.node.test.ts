import { readdirSync } from "node:fs";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { version } from "../../package.json";
import { runCommand } from "../../src/cli/commands.ts";
import { VERSION } from "../../src/version.ts";
import { folder, command as inOwnProcess, ROOT } from "./command.ts";

/** What the command would print and exit with, without the cost of a process. */
async function command(args, cwd = folder()) {
  let output = "";
  const log = vi.spyOn(console, "log").mockImplementation((text) => {
    output += `${text}\n`;
  });
  onTestFinished(() => log.mockRestore());
  process.chdir(cwd);
  try {
    return { code: await runCommand(args), output };
  } catch ({ exitCode, message }) {
    return { code: exitCode, output: message };
  } finally {
    process.chdir(ROOT);
  }
}

it("has the same version in the Worker as in package.json", () => {
  expect(VERSION).toBe(version);
});

describe("the command line", () => {
  it("lists every command under --help", async () => {
    const { code, output } = await command(["--help"]);
    expect(code).toBe(0);
    for (const name of ["demo", "sandbox", "init", "doctor", "migrate", "deploy"])
      expect(output).toContain(`qentrah-edge ${name}`);
  });

  it.each([
    [["init", "--help"]],
    // As pnpm passes them on.
    [["init", "--", "--help"]],
    [["--", "init", "--help"]],
  ])("does nothing but explain when given %j", async (args) => {
    const cwd = folder();
    expect(await command(args, cwd)).toMatchObject({ code: 0, output: expect.stringContaining("init [dir]") });
    expect(readdirSync(cwd)).toEqual([]);
  });

  it("prints the version, or a failure's message alone, and exits with its code", async () => {
    expect(await Promise.all([["--version"], ["constructor"], ["migrate"]].map((args) => inOwnProcess(args)))).toEqual([
      { code: 0, output: `${version}\n` },
      { code: 2, output: expect.stringMatching(/^The command must be one of .*\n$/) },
      { code: 1, output: expect.stringMatching(/^There is no wrangler.toml.*\n$/) },
    ]);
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
    [["sandbox", "--port", "0"], "from 1 to 65535"],
    [["sandbox", "--edition", "none"], "--edition must be one of"],
    [["sandbox", "--redirect-uri", "localhost:5173"], "--redirect-uri must be an address"],
    [["init", "--spa=yes"], "takes no value"],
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
