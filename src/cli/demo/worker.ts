import { type ChildProcess, type StdioOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, unwatchFile, watchFile } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { Settings } from "../../config.ts";
import { SECOND } from "../../time.ts";
import { CommandError } from "../command-error.ts";
import { FROM_SOURCE, PACKAGE_ROOT } from "../own-package.ts";
import { findVite } from "../vite.ts";
import { OFFLINE, spawnWrangler } from "../wrangler.ts";
import { configPath, writeConfig } from "./config.ts";
import { keepMigrated, migrateDemo } from "./database.ts";
import { isolated, localFlags, storageOf } from "./isolation.ts";
import { relayOutput } from "./output.ts";
import type { Source } from "./source.ts";
import type { ViteDemo } from "./vite-server.ts";

export interface WorkerOptions {
  source: Source;
  directory: string;
  port: number;
  /** Asked again when one of the project's files of settings changes. */
  settings(): Settings;
  stop: AbortSignal;
  onReady(): void;
}

/** The server, and with it workerd, ends when its channel to us closes: also when we are killed outright. */
const END_WITH_US = '--import=data:text/javascript,process.once("disconnect",()=>process.exit())';
const STDIO: StdioOptions = ["ignore", "pipe", "pipe", "ipc"];

function startWrangler(directory: string, port: number): ChildProcess {
  const listen = ["--ip", "127.0.0.1", "--port", String(port), "--inspector-port", "0"];
  const args = ["dev", ...localFlags(directory), ...listen, "--log-level", "log"];
  return spawnWrangler(args, STDIO, { ...isolated(directory), nodeFlags: [END_WITH_US] });
}

function startVite(directory: string, port: number): ChildProcess {
  const script = join(PACKAGE_ROOT, FROM_SOURCE ? "src/cli/demo/vite-server.ts" : "dist/cli/vite-server.js");
  const demo: ViteDemo = {
    vite: createRequire(findVite()).resolve("vite"),
    port,
    plugin: {
      configPath: configPath(directory),
      persistState: { path: storageOf(directory) },
      remoteBindings: false,
      inspectorPort: false,
      tunnel: false,
    },
  };
  const env = { ...process.env, ...OFFLINE, ...isolated(directory).env };
  return spawn(process.execPath, [END_WITH_US, script, JSON.stringify(demo)], { stdio: STDIO, env });
}

/** The server's one message says that it listens; before that, whatever answers on the port is not ours. */
async function untilReady(child: ChildProcess, port: number, { kind }: Source): Promise<void> {
  const signal = AbortSignal.timeout(120 * SECOND);
  const response = await once(child, "message", { signal })
    .then(() => fetch(`http://127.0.0.1:${port}/health/ready`, { signal, redirect: "manual" }))
    .catch(() => {
      throw new CommandError("The Worker did not start.");
    });
  const report = await response.text();
  if (response.ok) return;
  if (kind === "own") throw new CommandError(`The Worker started but is not ready: ${report}`);
  // A project may guard that path with its own sign-in, or have a fault that the next edit mends.
  const isOurs = response.headers.get("Content-Type")?.includes("json");
  console.error(`Warning: /health/ready answered ${response.status}. ${isOurs ? report : ""}`.trim());
}

/** Migrates the demo's database, then serves until `stop`. When this settles, the server and workerd have ended. */
export async function serveWorker({ source, directory, port, settings, stop, onReady }: WorkerOptions): Promise<void> {
  writeConfig(directory, source, settings());
  const migrated = await migrateDemo(directory, source);
  if (stop.aborted) return;

  const child = (source.kind === "vite" ? startVite : startWrangler)(directory, port);
  relayOutput(child);
  const reload = (): void => {
    try {
      writeConfig(directory, source, settings());
      // Wrangler sees the demo's copy change, but Vite watches nothing under .wrangler/.
      if (source.kind === "vite") child.send("restart");
    } catch (thrown) {
      console.error((thrown as Error).message);
    }
  };
  const watched = [source.file, ...[".dev.vars", ".env"].filter((file) => existsSync(file))];
  for (const file of watched) watchFile(file, { interval: 500 }, reload);
  const over = new AbortController();
  const migrating = keepMigrated(directory, source, migrated, AbortSignal.any([stop, over.signal]));
  const exited = once(child, "exit");
  const ended = Promise.race([
    once(stop, "abort"),
    exited.then(() => {
      throw new CommandError("The Worker stopped unexpectedly.");
    }),
  ]);
  try {
    await Promise.race([ended, untilReady(child, port, source)]);
    if (!stop.aborted) onReady();
    await ended;
  } finally {
    for (const file of watched) unwatchFile(file);
    over.abort();
    child.kill("SIGTERM");
    const impatient = setTimeout(() => child.kill("SIGKILL"), 5 * SECOND);
    await exited;
    clearTimeout(impatient);
    await migrating;
  }
}
