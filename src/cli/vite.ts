import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { CommandError } from "./command-error.ts";
import { findManifest } from "./wrangler.ts";

const PLUGIN = "@cloudflare/vite-plugin";

/** In Vite's order of preference. */
const CONFIG_FILES = ["js", "mjs", "ts", "cjs", "mts", "cts"].map((extension) => `vite.config.${extension}`);

/** Whether Cloudflare's plugin builds this folder. package.json counts too: a configuration may import its plugins. */
export function usesVitePlugin(): boolean {
  const config = CONFIG_FILES.find((file) => existsSync(file));
  const namesPlugin = (file: string): boolean => existsSync(file) && readFileSync(file, "utf8").includes(PLUGIN);
  return config !== undefined && [config, "package.json"].some(namesPlugin);
}

/** The script of the project's own `vite` command. */
export function findVite(): string {
  const path = findManifest("vite", ".");
  if (!path) throw new CommandError("This project is built with Vite, which is not installed: run npm install.");
  return join(dirname(path), JSON.parse(readFileSync(path, "utf8")).bin.vite);
}
