import { type ChildProcess, type StdioOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import type { z } from "zod";
import { CommandError } from "./command-error.ts";
import { PACKAGE_ROOT } from "./own-package.ts";

/** Turns off what wrangler and npm would fetch or report beside the work itself. The banner looks for updates. */
export const OFFLINE: NodeJS.ProcessEnv = {
  CLOUDFLARE_CF_FETCH_ENABLED: "false",
  WRANGLER_HIDE_BANNER: "true",
  WRANGLER_NO_SKILLS_UPDATE_PROMPTS: "true",
  WRANGLER_SEND_ERROR_REPORTS: "false",
  WRANGLER_SEND_METRICS: "false",
  npm_config_update_notifier: "false",
};

export interface WranglerOptions {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  offline?: boolean;
  nodeFlags?: string[];
}

export type StepOptions = WranglerOptions & { /** The sentence to end on if wrangler fails. */ failure: string };

/** The package.json of a package, as code in `directory` would find it. */
export function findManifest(name: string, directory: string): string | undefined {
  try {
    return createRequire(resolve(directory, "package.json")).resolve(`${name}/package.json`);
  } catch {
    return undefined;
  }
}

/** The project's wrangler, else the one installed beside us. Throws if there is none that this Node can run. */
export function findWrangler(): string {
  const path = findManifest("wrangler", ".") ?? findManifest("wrangler", PACKAGE_ROOT);
  if (!path) throw new CommandError("This needs wrangler, which is not installed: run npm install -D wrangler@4.");
  const { bin, engines } = JSON.parse(readFileSync(path, "utf8"));
  const needed: string = engines?.node?.match(/[\d.]+/)?.[0] ?? "0";
  const { node } = process.versions;
  if (node.localeCompare(needed, "en", { numeric: true }) < 0) {
    throw new CommandError(
      `This runs wrangler, which needs Node.js ${needed} or later, not ${node}: upgrade Node.js, or run npm install -D node@24 and start the command through npx or an npm script.`,
    );
  }
  return join(dirname(path), bin.wrangler);
}

export function spawnWrangler(args: string[], stdio: StdioOptions, options: WranglerOptions): ChildProcess {
  const { cwd, env, offline, nodeFlags = [] } = options;
  return spawn(process.execPath, [...nodeFlags, findWrangler(), ...args], {
    cwd,
    stdio,
    env: { ...process.env, ...(offline && OFFLINE), ...env },
  });
}

/** Gives what wrangler printed. It gets no terminal, so it asks nothing: a "no" to a question would exit with 0. */
export function askWrangler(args: string[], options: StepOptions): Promise<string> {
  // A quieter log level would hide the answer, and a louder one would bury it.
  const env = { WRANGLER_LOG: "log", ...options.env };
  return outputOf(spawnWrangler(args, ["ignore", "pipe", "pipe"], { ...options, env }), options.failure);
}

/** Notices, such as the one about a proxy, may come before the JSON. */
export function jsonIn<T>(printed: string, shape: z.ZodType<T>, failure: string): T {
  try {
    return shape.parse(JSON.parse(printed.slice(printed.search(/^[[{]/m))));
  } catch {
    throw new CommandError(`wrangler's answer could not be read. ${failure}`);
  }
}

export async function askJson<T>(args: string[], shape: z.ZodType<T>, options: StepOptions): Promise<T> {
  return jsonIn(await askWrangler([...args, "--json"], options), shape, options.failure);
}

/** Waits for a program's standard output. If it fails, the error has all that it printed, and then `failure`. */
export async function outputOf(child: ChildProcess, failure: string): Promise<string> {
  const stdout: Buffer[] = [];
  const stderr: Buffer[] = [];
  child.stdout?.on("data", (chunk) => stdout.push(chunk));
  child.stderr?.on("data", (chunk) => stderr.push(chunk));
  const [code] = await once(child, "close");
  if (code === 0) return Buffer.concat(stdout).toString();
  throw new CommandError(
    `${Buffer.concat([...stdout, ...stderr])
      .toString()
      .trim()}\n\n${failure}`,
  );
}

/** Hands the terminal to wrangler. With `mask`, its output passes through that line by line, and it can ask nothing. */
export async function showWrangler(
  args: string[],
  options: StepOptions,
  mask?: (line: string) => string,
): Promise<void> {
  const child = spawnWrangler(args, mask ? ["ignore", "pipe", "pipe"] : "inherit", options);
  if (mask && child.stdout && child.stderr) {
    createInterface(child.stdout).on("line", (line) => console.log(mask(line)));
    createInterface(child.stderr).on("line", (line) => console.error(mask(line)));
  }
  const [code] = await once(child, "close");
  if (code !== 0) throw new CommandError(options.failure);
}
