import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Settings } from "../../config.ts";
import { SECOND } from "../../time.ts";
import { CommandError } from "../command-error.ts";
import { askWrangler, spawnWrangler, type WranglerOptions } from "../wrangler.ts";
import { writeConfig } from "./config.ts";

export interface WorkerOptions {
  directory: string;
  port: number;
  settings: Settings;
  stop: AbortSignal;
  onReady(): void;
}

/** Wrangler, and with it workerd, ends when its channel to us closes: also when we are killed outright. */
const END_WITH_US = '--import=data:text/javascript,process.once("disconnect",()=>process.exit())';

function isolated(directory: string): WranglerOptions {
  const env = {
    CLOUDFLARE_ENV: undefined,
    CLOUDFLARE_LOAD_DEV_VARS_FROM_DOT_ENV: "false",
    WRANGLER_REGISTRY_PATH: join(directory, "registry"),
    // These three would keep each request's URL, and the callback's holds a code.
    WRANGLER_WRITE_LOGS: "false",
    X_LOCAL_EXPLORER: "false",
    X_LOCAL_OBSERVABILITY: "false",
  };
  return { cwd: directory, env, offline: true };
}

/** Wrangler's warnings and errors may quote a request. */
function relayOutput({ stdout, stderr }: ChildProcess): void {
  for (const input of [stdout, stderr]) {
    if (input) createInterface({ input }).on("line", (line) => console.error(line.replace(/\?\S*=\S*/g, "?...")));
  }
}

/** Wrangler's one message says that it listens; before that, whatever answers on the port is not ours. */
async function untilReady(child: ChildProcess, port: number): Promise<void> {
  const signal = AbortSignal.timeout(120 * SECOND);
  const response = await once(child, "message", { signal })
    .then(() => fetch(`http://127.0.0.1:${port}/health/ready`, { signal }))
    .catch(() => {
      throw new CommandError("The Worker did not start.");
    });
  const report = await response.text();
  if (!response.ok) throw new CommandError(`The Worker started but is not ready: ${report}`);
}

/** Migrates the demo's database, then serves until `stop`. When this settles, wrangler and workerd have ended. */
export async function serveWorker({ directory, port, settings, stop, onReady }: WorkerOptions): Promise<void> {
  const flags = ["--local", "--config", writeConfig(directory, settings), "--persist-to", join(directory, "storage")];
  await askWrangler(["d1", "migrations", "apply", "DB", ...flags], {
    ...isolated(directory),
    failure: `The demo's database could not be migrated. Delete ${directory} to start afresh.`,
  });
  if (stop.aborted) return;

  const listen = ["--ip", "127.0.0.1", "--port", String(port), "--inspector-port", "0"];
  const child = spawnWrangler(["dev", ...flags, ...listen, "--log-level", "warn"], ["ignore", "pipe", "pipe", "ipc"], {
    ...isolated(directory),
    nodeFlags: [END_WITH_US],
  });
  relayOutput(child);
  const exited = once(child, "exit");
  const ended = Promise.race([
    once(stop, "abort"),
    exited.then(() => {
      throw new CommandError("The Worker stopped unexpectedly.");
    }),
  ]);
  try {
    await Promise.race([ended, untilReady(child, port)]);
    if (!stop.aborted) onReady();
    await ended;
  } finally {
    child.kill("SIGTERM");
    const impatient = setTimeout(() => child.kill("SIGKILL"), 5 * SECOND);
    await exited;
    clearTimeout(impatient);
  }
}
