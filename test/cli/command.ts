import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { expect, onTestFinished, vi } from "vitest";
import { CommandError } from "../../src/cli/command-error.ts";
import { runCommand } from "../../src/cli/commands.ts";

export const ROOT = join(import.meta.dirname, "../..");
export const MAIN = join(ROOT, "src/cli/main.ts");

/** Shared by every process, since compiling wrangler is much of the cost of starting it. */
const COMPILE_CACHE = join(ROOT, "node_modules/.cache/compiled");

/** A temporary folder with these files, for the length of the test. */
export function folder(files = {}) {
  const directory = realpathSync(mkdtempSync(join(tmpdir(), "qentrah-edge-cli-")));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true, maxRetries: 5 }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, path)), { recursive: true });
    writeFileSync(join(directory, path), content);
  }
  return directory;
}

/** Runs `work` on the file in which wrangler keeps the project's local database. */
export function inDatabase(cwd, work) {
  const directory = join(cwd, ".wrangler/state/v3/d1/miniflare-D1DatabaseObject");
  const file = readdirSync(directory).find((name) => /^[0-9a-f]+\.sqlite$/.test(name));
  const database = new DatabaseSync(join(directory, file));
  try {
    return work(database);
  } finally {
    database.close();
  }
}

/** A wrangler.toml with its staging example turned on, as its comment says to. */
export function withStaging(toml) {
  return toml.replace(/^# \[env\.staging\].*/ms, (example) => example.replace(/^# ?/gm, ""));
}

/** Variables with none of the developer's own Cloudflare sign-in. A process that leaves loopback fails the test. */
function isolated(env) {
  const home = folder();
  const outbound = join(home, "outbound.log");
  onTestFinished(() => {
    expect(existsSync(outbound) ? readFileSync(outbound, "utf8") : "", "hosts outside this machine").toBe("");
  });
  return {
    PATH: process.env.PATH,
    HOME: home,
    NO_COLOR: "1",
    NODE_OPTIONS: `--require ${JSON.stringify(join(import.meta.dirname, "loopback-only.cjs"))}`,
    NODE_COMPILE_CACHE: COMPILE_CACHE,
    OUTBOUND_LOG: outbound,
    ...env,
  };
}

/** Starts a program with no terminal and no stdin. */
export function launch([program, ...args], { cwd, env = {}, detached = false }) {
  const child = spawn(program, args, { cwd, detached, stdio: ["ignore", "pipe", "pipe"], env: isolated(env) });
  const running = { child, output: "" };
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text) => {
      running.output += text;
    });
  }
  running.ended = once(child, "close").then(([code]) => ({ code, output: running.output }));
  onTestFinished(async () => {
    child.kill();
    await running.ended;
  });
  return running;
}

/** Runs the command from source, to its end. */
export function command(args, cwd = folder(), env = {}) {
  return launch([process.execPath, MAIN, ...args], { cwd, env }).ended;
}

/** As `command`, but in this process, which saves its start. It misses what a program writes straight to the terminal. */
export async function commandHere(args, cwd = folder(), env = {}) {
  const before = { cwd: process.cwd(), env: process.env };
  let output = "";
  const print = (text) => {
    output += `${text}\n`;
  };
  const spies = ["log", "error"].map((method) => vi.spyOn(console, method).mockImplementation(print));
  process.env = isolated(env);
  process.chdir(cwd);
  try {
    const code = await runCommand(args);
    return { code, output };
  } catch (thrown) {
    if (!(thrown instanceof CommandError)) throw thrown;
    print(thrown.message);
    return { code: thrown.exitCode, output };
  } finally {
    process.env = before.env;
    process.chdir(before.cwd);
    for (const spy of spies) spy.mockRestore();
  }
}

/** Waits for a launched demo's welcome, and gives the addresses in it. */
export async function whenReady(running) {
  const settled = () => running.output.includes("Ctrl-C") || running.child.exitCode !== null;
  await expect.poll(settled, { timeout: 120_000 }).toBe(true);
  expect(running.output).toContain("is ready");
  const row = (label) => running.output.match(new RegExp(`^  ${label}  +(\\S+)$`, "m"))?.[1];
  return Object.assign(running, {
    url: row("Open"),
    sandboxUrl: row("Sandbox control"),
    mcpUrl: row("MCP"),
    adminUrl: row("Operator's page"),
    adminToken: row("Admin token"),
    organization: row("Organization"),
    apiKey: row("API key"),
  });
}

/** A loopback server for the length of the test. */
export async function serve(handler, port = 0) {
  const server = createServer(handler);
  await once(server.listen(port, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `http://127.0.0.1:${server.address().port}`;
}
