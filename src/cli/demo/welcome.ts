import type { Method } from "../../editions/edition.ts";
import { KEY_ORGANIZATION } from "./key.ts";

export interface Welcome {
  url: string;
  sandboxUrl: string;
  editionName: string;
  methods: readonly Method[];
  apiKey: string | undefined;
  /** Only one that the demo made up: the operator's own is never shown. */
  adminToken: string | undefined;
}

const WAYS: Record<Method, string> = { oauth: 'click "Authorize with Qentrah"', api_key: "paste this made-up key" };

function rows(values: Record<string, string>): string {
  return Object.entries(values)
    .map(([label, value]) => `  ${label.padEnd(17)}${value}`)
    .join("\n");
}

export function welcomeText({ url, sandboxUrl, editionName, methods, apiKey, adminToken }: Welcome): string {
  const connect = `To connect, ${methods.map((method) => WAYS[method]).join(", or ")}`;
  const operator = {
    "Operator's page": `${url}/_qentrah-edge/admin`,
    ...(adminToken && { "Admin token": adminToken }),
  };
  return [
    `qentrah-edge is ready, with a local Qentrah (edition ${editionName}) that holds made-up data.`,
    `To manage the connections, use ${adminToken ? "this made-up token" : "your ADMIN_TOKEN"}:\n${rows(operator)}`,
    apiKey ? `${connect}:\n${rows({ Organization: KEY_ORGANIZATION, "API key": apiKey })}` : `${connect}.`,
    rows({ Open: url, "Sandbox control": sandboxUrl, MCP: `${url}/mcp` }),
    "Press Ctrl-C to stop.",
  ].join("\n\n");
}
