import { resolve } from "node:path";
import type { Sandbox, SandboxOptions } from "../../../sandbox/index.ts";
import { CALLBACK_PATH, type Settings } from "../../config.ts";
import type { Edition } from "../../editions/edition.ts";
import { editions } from "../../editions/index.ts";
import { settingsFor } from "../../testing/settings.ts";
import { AUTH_SECRET, usesBetterAuth } from "../auth-secret.ts";
import { CommandError } from "../command-error.ts";
import { findWrangler } from "../wrangler.ts";
import { ageInDemo } from "./aging.ts";
import { workingKey } from "./key.ts";
import { parseEdition, parsePort } from "./options.ts";
import { requireFreePort } from "./port.ts";
import { startReceiver } from "./receiver.ts";
import { scopesFor } from "./scopes.ts";
import { findSource } from "./source.ts";
import { readState, saveState, stateDirectory } from "./state.ts";
import { stopSignal } from "./stop-signal.ts";
import { welcomeText } from "./welcome.ts";
import { serveWorker } from "./worker.ts";

async function openSandbox(directory: string, options: SandboxOptions): Promise<Sandbox> {
  const { startSandbox } = await import("../../../sandbox/index.ts");
  try {
    const stateFile = resolve(directory, "sandbox.json");
    return await startSandbox({ ...options, stateFile });
  } catch (thrown) {
    const { code, message } = thrown as NodeJS.ErrnoException;
    if (code !== "EADDRINUSE") throw new CommandError(message);
    throw new CommandError(
      `Port ${options.port} is in use, and this demo's saved connections need the sandbox there. Stop what uses it, or delete ${directory} to start afresh.`,
    );
  }
}

export async function demo(portText: string, editionText: string | undefined): Promise<number> {
  const port = parsePort(portText);
  const editionName = parseEdition(editionText);
  const edition: Edition = editions[editionName];
  const { methods } = edition;
  const source = findSource();
  findWrangler();
  const stop = stopSignal();
  await requireFreePort(port);

  const { origin: url } = new URL(`http://localhost:${port}`);
  const directory = stateDirectory(port, editionName);
  const state = readState(directory);
  const receiver = await startReceiver(url);
  const ownAdminToken = process.env.ADMIN_TOKEN?.trim();
  const ADMIN_TOKEN = ownAdminToken || state.adminToken;
  const running = { directory, port, sessionSecret: state.sessionSecret, adminToken: ADMIN_TOKEN };
  const sandbox = await openSandbox(directory, {
    port: state.sandboxPort,
    edition: editionName,
    redirectUris: [url + CALLBACK_PATH],
    ageInApp: (organization, stage) => ageInDemo(running, organization, stage),
  });
  try {
    const apiKey = methods.includes("api_key") ? await workingKey(sandbox.url, state.apiKey) : undefined;
    saveState(directory, { ...state, apiKey, sandboxPort: Number(new URL(sandbox.url).port) });
    const settings = (): Settings => ({
      ...settingsFor(sandbox.url, editionName, url),
      QENTRAH_SCOPES: scopesFor(source, edition).value,
      SESSION_SECRET: state.sessionSecret,
      ...(usesBetterAuth() && { [AUTH_SECRET]: state.authSecret }),
      AGENT_ACCESS: "true",
      ADMIN_TOKEN,
      METRICS_TOKEN: process.env.METRICS_TOKEN,
      ...receiver.settings,
    });
    const adminToken = ownAdminToken ? undefined : state.adminToken;
    const welcome = welcomeText({
      url,
      running: source.description,
      scopes: scopesFor(source, edition).note,
      sandboxUrl: sandbox.url,
      editionName,
      methods,
      apiKey,
      adminToken,
    });
    console.log("Starting the sandbox and the Worker...");
    const onReady = (): void => {
      console.log(welcome);
      void receiver.begin(ADMIN_TOKEN);
    };
    await serveWorker({ source, directory, port, settings, stop, onReady });
  } catch (thrown) {
    // Ctrl-C reaches wrangler too, and its end is then no failure.
    if (!stop.aborted) throw thrown;
  } finally {
    receiver.close();
    await sandbox.close();
  }
  return 0;
}
