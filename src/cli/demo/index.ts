import { resolve } from "node:path";
import { ALL_SCOPES, PUBLIC_APP } from "../../../sandbox/apps.ts";
import type { Sandbox } from "../../../sandbox/index.ts";
import { CALLBACK_PATH } from "../../config.ts";
import { CommandError } from "../command-error.ts";
import { findWrangler } from "../wrangler.ts";
import { parsePort, requireFreePort } from "./port.ts";
import { type DemoState, readState, saveState } from "./state.ts";
import { stopSignal } from "./stop-signal.ts";
import { serveWorker } from "./worker.ts";

async function openSandbox(directory: string, url: string, { sandboxPort: port }: DemoState): Promise<Sandbox> {
  const { startSandbox } = await import("../../../sandbox/index.ts");
  try {
    const stateFile = resolve(directory, "sandbox.json");
    return await startSandbox({ port, redirectUris: [url + CALLBACK_PATH], stateFile });
  } catch (thrown) {
    const { code, message } = thrown as NodeJS.ErrnoException;
    if (code !== "EADDRINUSE") throw new CommandError(message);
    throw new CommandError(
      `Port ${port} is in use, and this demo's saved connections need the sandbox there. Stop what uses it, or delete ${directory} to start afresh.`,
    );
  }
}

export async function demo(portText: string): Promise<number> {
  const port = parsePort(portText);
  findWrangler();
  const stop = stopSignal();
  await requireFreePort(port);

  const { origin: url } = new URL(`http://localhost:${port}`);
  const directory = resolve(".wrangler/demo", String(port));
  const state = readState(directory);
  const sandbox = await openSandbox(directory, url, state);
  try {
    saveState(directory, { ...state, sandboxPort: Number(new URL(sandbox.url).port) });
    const settings = {
      PARTNER_APP_URL: url,
      QENTRAH_WORKSPACE_API_URL: sandbox.url,
      QENTRAH_CLIENT_ID: PUBLIC_APP.clientId,
      QENTRAH_SCOPES: ALL_SCOPES.join(" "),
      SESSION_SECRET: state.sessionSecret,
      AGENT_ACCESS: "true",
      ADMIN_TOKEN: process.env.ADMIN_TOKEN,
      METRICS_TOKEN: process.env.METRICS_TOKEN,
    };
    const welcome = [
      "qentrah-edge is ready, with a local Qentrah that holds made-up data.",
      "",
      `  Open             ${url}`,
      `  Sandbox control  ${sandbox.url}`,
      `  MCP              ${url}/mcp`,
      "",
      "Press Ctrl-C to stop.",
    ];
    console.log("Starting the sandbox and the Worker...");
    await serveWorker({ directory, port, settings, stop, onReady: () => console.log(welcome.join("\n")) });
  } catch (thrown) {
    // Ctrl-C reaches wrangler too, and its end is then no failure.
    if (!stop.aborted) throw thrown;
  } finally {
    await sandbox.close();
  }
  return 0;
}
