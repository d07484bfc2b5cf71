import { existsSync, readFileSync } from "node:fs";

const PLUGIN = "@cloudflare/vite-plugin";

/** In Vite's order of preference. */
const CONFIG_FILES = ["js", "mjs", "ts", "cjs", "mts", "cts"].map((extension) => `vite.config.${extension}`);

/**
 * This folder's Vite configuration, if Cloudflare's plugin builds the Worker. package.json counts too, because the
 * configuration may take its plugins from another file.
 */
export function findViteConfig(): string | undefined {
  const config = CONFIG_FILES.find((file) => existsSync(file));
  const namesPlugin = (file: string): boolean => existsSync(file) && readFileSync(file, "utf8").includes(PLUGIN);
  return config && [config, "package.json"].some(namesPlugin) ? config : undefined;
}
