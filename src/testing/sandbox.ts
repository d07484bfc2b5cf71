import { randomBytes } from "node:crypto";
import type { EditionName, TableNumbers } from "../../sandbox/control-client.ts";
import { CALLBACK_PATH } from "../config.ts";
import { DEFAULT_EDITION } from "../editions/index.ts";
import { CLEARED, settingsFor } from "./settings.ts";

export interface SandboxOptions {
  /** By default, a free port. */
  port?: number;
  /** Which Qentrah to stand in for: "estate" unless given. */
  edition?: EditionName;
  /** The numbers by which ids name their tables, such as `{ clients: 1017 }`. */
  tables?: TableNumbers;
  /** The origin of the app under test. By default, that of the first redirect URI, or `http://localhost:8787`. */
  appUrl?: string;
  /** By default, the callback at `appUrl`. */
  redirectUris?: string[];
}

export interface Sandbox {
  url: string;
  /** The Worker's required settings, with a made-up secret, and empty values for those that name a real service. */
  settings: Record<string, string>;
  close(): Promise<void>;
}

export const DEFAULT_APP_URL = "http://localhost:8787";

/** Starts a local Qentrah with made-up data, on 127.0.0.1. It keeps everything in memory. */
export async function startSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  const { port, tables, edition = DEFAULT_EDITION } = options;
  const appUrl = new URL(options.appUrl ?? options.redirectUris?.[0] ?? DEFAULT_APP_URL).origin;
  const { redirectUris = [appUrl + CALLBACK_PATH] } = options;
  // Loaded late, since its OAuth library is large and `connect` does not need it.
  const server = await import("../../sandbox/index.ts");
  const { url, close } = await server.startSandbox({ port, edition, tables, redirectUris });
  const settings = {
    ...CLEARED,
    ...settingsFor(url, edition, appUrl),
    SESSION_SECRET: randomBytes(32).toString("hex"),
  };
  return { url, settings, close };
}
