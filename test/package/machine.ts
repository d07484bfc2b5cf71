import { execFile } from "node:child_process";
import { delimiter } from "node:path";
import { promisify } from "node:util";
import { expect } from "vitest";
import { launch, whenReady } from "../cli/command.ts";
import { freePort } from "../support/deployment.ts";

/** The machine's own Node, as a partner has it, and not the one that npm scripts get here. */
const PATH = process.env.PATH.split(delimiter)
  .filter((directory) => !directory.includes("node_modules"))
  .join(delimiter);

/** Only installs may reach the registry. */
export async function online(cwd, program, ...args) {
  const own = Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_)|NODE_ENV$|NODE$)/.test(name));
  const env = { ...Object.fromEntries(own), PATH, npm_config_local_prefix: undefined, npm_config_audit: "false" };
  const run = promisify(execFile)(program, args, { cwd, env, maxBuffer: 2 ** 26 });
  return (await run.catch(({ message, stdout }) => Promise.reject(new Error(`${message}\n${stdout}`)))).stdout;
}

export function start(cwd, words, env = {}) {
  const quiet = { WRANGLER_HIDE_BANNER: "true", WRANGLER_SEND_METRICS: "false", npm_config_update_notifier: "false" };
  return launch(words, { cwd, env: { PATH, ...quiet, CLOUDFLARE_CF_FETCH_ENABLED: "false", ...env } });
}

export async function succeed(cwd, words, env = {}) {
  const { code, output } = await start(cwd, words, env).ended;
  expect(code, `${words.join(" ")}\n${output}`).toBe(0);
  return output;
}

export async function startDemo(cwd, words, env = {}) {
  return whenReady(start(cwd, [...words, "--port", String(await freePort())], env));
}

export async function stop(demo) {
  demo.child.kill("SIGTERM");
  await demo.ended;
  await expect(fetch(demo.url)).rejects.toThrow();
}
