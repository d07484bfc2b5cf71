import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { getRequestListener } from "@hono/node-server";
import { createApp } from "./app.ts";
import type { AgeInApp } from "./connections.ts";
import type { EditionName, TableNumbers } from "./control-client.ts";
import { findEdition } from "./editions/index.ts";
import { addStandardApps } from "./oauth/app-registry.ts";
import { Ids } from "./records/ids.ts";
import { createServices } from "./services.ts";
import { createDatabase } from "./store/database.ts";
import { attachStateFile } from "./store/state-file.ts";
import { addStandardTenant } from "./tenants.ts";

export interface SandboxOptions {
  /** 0, the default, takes a free port. A busy one rejects with Node's `EADDRINUSE` error. */
  port?: number;
  /** The callbacks of the two standard apps. */
  redirectUris: string[];
  /** Keeps keys, tokens, consents, connections and written records across restarts on the same port. */
  stateFile?: string;
  /** Which Qentrah to stand in for: "estate" unless given. */
  edition?: EditionName;
  /** Such as `{ clients: 1017 }`. The others keep their defaults. */
  tables?: TableNumbers;
  /** Called by the control `ageConsent`. The message of what it throws is shown. */
  ageInApp?: AgeInApp;
}

export interface Sandbox {
  url: string;
  close(): Promise<void>;
}

export async function startSandbox(options: SandboxOptions): Promise<Sandbox> {
  const { port = 0, redirectUris, stateFile, ageInApp } = options;
  const edition = findEdition(options.edition ?? "estate");
  const ids = new Ids(edition, options.tables);
  const database = createDatabase();
  const save = stateFile ? attachStateFile(database, stateFile, edition.name) : (): void => {};
  addStandardTenant(database);
  addStandardApps(database, redirectUris);

  // Closing an idle connection just as a client reuses it would be a dropped answer that nobody asked for.
  const server = createServer({ keepAliveTimeout: 0 });
  await once(server.listen(port, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  const closing = new AbortController();
  async function close(): Promise<void> {
    closing.abort();
    const ended = new Promise((resolve) => server.close(resolve));
    server.closeAllConnections();
    await ended;
  }

  // The library needs the port, so requests can arrive before it is ready.
  const app = createServices({ url, edition, ids, database, save, closed: closing.signal, ageInApp }).then(createApp);
  server.on(
    "request",
    getRequestListener(async (request, bindings) => (await app).fetch(request, bindings), {
      overrideGlobalObjects: false,
    }),
  );
  try {
    await app;
    save();
  } catch (error) {
    await close();
    throw error;
  }
  return { url, close };
}
