import type { Method } from "../../editions/edition.ts";
import { KEY_ORGANIZATION } from "./key.ts";

interface LocalQentrah {
  sandboxUrl: string;
  editionName: string;
  methods: readonly Method[];
  apiKey: string | undefined;
}

export interface Welcome extends LocalQentrah {
  url: string;
  /** Which Worker this is, to follow "Running". */
  running: string;
  /** Which scopes it asks for, in sentences. */
  scopes: string;
  /** Only one that the demo made up: the operator's own is never shown. */
  adminToken: string | undefined;
}

const WAYS: Record<Method, string> = { oauth: 'click "Authorize with Qentrah"', api_key: "paste this made-up key" };

function rows(values: Record<string, string>): string {
  return Object.entries(values)
    .map(([label, value]) => `  ${label.padEnd(17)}${value}`)
    .join("\n");
}

function howToConnect({ methods, apiKey }: LocalQentrah): string {
  const connect = `To connect, ${methods.map((method) => WAYS[method]).join(", or ")}`;
  return apiKey ? `${connect}:\n${rows({ Organization: KEY_ORGANIZATION, "API key": apiKey })}` : `${connect}.`;
}

export function welcomeText(welcome: Welcome): string {
  const { url, running, scopes, sandboxUrl, editionName, adminToken } = welcome;
  const operator = {
    "Operator's page": `${url}/_qentrah-edge/admin`,
    ...(adminToken && { "Admin token": adminToken }),
  };
  return [
    `qentrah-edge is ready, with a local Qentrah (edition ${editionName}) that holds made-up data.\nRunning ${running}.`,
    scopes,
    `To manage the connections, use ${adminToken ? "this made-up token" : "your ADMIN_TOKEN"}:\n${rows(operator)}`,
    howToConnect(welcome),
    rows({ Open: url, "Sandbox control": sandboxUrl, MCP: `${url}/mcp` }),
    "Press Ctrl-C to stop.",
  ].join("\n\n");
}

export function sandboxText(local: LocalQentrah, settings: Record<string, string>): string {
  return [
    `A local Qentrah (edition ${local.editionName}) is ready. Its data is made up, and lasts until it stops.`,
    "To point a Worker at it, put these in .dev.vars with a SESSION_SECRET, and leave QENTRAH_CLIENT_SECRET empty:",
    Object.entries(settings)
      .map(([name, value]) => `${name}=${value}`)
      .join("\n"),
    howToConnect(local),
    rows({ "Sandbox control": local.sandboxUrl }),
    "Press Ctrl-C to stop.",
  ].join("\n\n");
}
