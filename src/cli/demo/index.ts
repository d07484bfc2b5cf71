import { resolve } from "node:path";
import { PUBLIC_APP } from "../../../sandbox/apps.ts";
import type { Sandbox } from "../../../sandbox/index.ts";
import { CALLBACK_PATH, parseSettings } from "../../config.ts";
import type { Edition } from "../../editions/edition.ts";
import { EDITION_NAMES, type EditionName, editions } from "../../editions/index.ts";
import { CommandError, UsageError } from "../command-error.ts";
import { scopesOf } from "../scopes.ts";
import { findWrangler } from "../wrangler.ts";
import { workingKey } from "./key.ts";
import { parsePort, requireFreePort } from "./port.ts";
import { readState, saveState, stateDirectory } from "./state.ts";
import { stopSignal } from "./stop-signal.ts";
import { welcomeText } from "./welcome.ts";
import { serveWorker } from "./worker.ts";

/** Takes every spelling that the setting takes. */
function parseEdition(text: string | undefined): EditionName {
  const parsed = parseSettings({ QENTRAH_EDITION: text });
  const isBad = !parsed.ok && parsed.problems.some(({ setting }) => setting === "QENTRAH_EDITION");
  const name = EDITION_NAMES.find((known) => editions[known] === parsed.edition);
  if (isBad || !name) throw new UsageError(`--edition must be one of ${EDITION_NAMES.join(", ")}.`);
  return name;
}

async function openSandbox(directory: string, url: string, port: number, edition: EditionName): Promise<Sandbox> {
  const { startSandbox } = await import("../../../sandbox/index.ts");
  try {
    const stateFile = resolve(directory, "sandbox.json");
    return await startSandbox({ port, edition, redirectUris: [url + CALLBACK_PATH], stateFile });
  } catch (thrown) {
    const { code, message } = thrown as NodeJS.ErrnoException;
    if (code !== "EADDRINUSE") throw new CommandError(message);
    throw new CommandError(
      `Port ${port} is in use, and this demo's saved connections need the sandbox there. Stop what uses it, or delete ${directory} to start afresh.`,
    );
  }
}

export async function demo(portText: string, editionText: string | undefined): Promise<number> {
  const port = parsePort(portText);
  const editionName = parseEdition(editionText);
  const edition: Edition = editions[editionName];
  const { methods } = edition;
  findWrangler();
  const stop = stopSignal();
  await requireFreePort(port);

  const { origin: url } = new URL(`http://localhost:${port}`);
  const directory = stateDirectory(port, editionName);
  const state = readState(directory);
  const sandbox = await openSandbox(directory, url, state.sandboxPort, editionName);
  try {
    const apiKey = methods.includes("api_key") ? await workingKey(sandbox.url, state.apiKey) : undefined;
    saveState(directory, { ...state, apiKey, sandboxPort: Number(new URL(sandbox.url).port) });
    const ownAdminToken = process.env.ADMIN_TOKEN?.trim();
    const settings = {
      PARTNER_APP_URL: url,
      QENTRAH_WORKSPACE_API_URL: sandbox.url,
      QENTRAH_EDITION: editionName,
      QENTRAH_CONNECT: methods.join(" "),
      QENTRAH_CLIENT_ID: methods.includes("oauth") ? PUBLIC_APP.clientId : undefined,
      QENTRAH_SCOPES: scopesOf(edition).join(" "),
      SESSION_SECRET: state.sessionSecret,
      AGENT_ACCESS: "true",
      ADMIN_TOKEN: ownAdminToken || state.adminToken,
      METRICS_TOKEN: process.env.METRICS_TOKEN,
    };
    const adminToken = ownAdminToken ? undefined : state.adminToken;
    const welcome = welcomeText({ url, sandboxUrl: sandbox.url, editionName, methods, apiKey, adminToken });
    console.log("Starting the sandbox and the Worker...");
    await serveWorker({ directory, port, settings, stop, onReady: () => console.log(welcome) });
  } catch (thrown) {
    // Ctrl-C reaches wrangler too, and its end is then no failure.
    if (!stop.aborted) throw thrown;
  } finally {
    await sandbox.close();
  }
  return 0;
}
