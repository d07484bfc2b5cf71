import { join } from "node:path";
import type { WranglerOptions } from "../wrangler.ts";
import { configPath } from "./config.ts";

export function storageOf(directory: string): string {
  return join(directory, "storage");
}

export function localFlags(directory: string): string[] {
  return ["--local", "--config", configPath(directory), "--persist-to", storageOf(directory)];
}

/** Keeps wrangler, and Cloudflare's Vite plugin, to the demo's own folder and off the network. */
export function isolated(directory: string): WranglerOptions {
  const env = {
    // Empty and not absent, or Vite would take it from a .env file.
    CLOUDFLARE_ENV: "",
    CLOUDFLARE_LOAD_DEV_VARS_FROM_DOT_ENV: "false",
    MINIFLARE_REGISTRY_PATH: join(directory, "registry"),
    WRANGLER_REGISTRY_PATH: join(directory, "registry"),
    // These three would keep each request's URL, and the callback's holds a code.
    WRANGLER_WRITE_LOGS: "false",
    X_LOCAL_EXPLORER: "false",
    X_LOCAL_OBSERVABILITY: "false",
  };
  return { cwd: directory, env, offline: true };
}
