import {
  type CallToolResult,
  createMcpHandler,
  isLegacyRequest,
  ProtocolError,
  ProtocolErrorCode,
  Server,
  type Tool,
  WebStandardStreamableHTTPServerTransport,
} from "@modelcontextprotocol/server";
import type { JsonObject } from "../json.ts";

/* The only file that loads the MCP SDK. That builds all its schemas as it loads, so it is imported on first use. */

// The SDK imports zod/v4, so esbuild makes zod's modules load on demand, and forgets the demand of an app that imports
// plain "zod": that app would crash at start. Naming the plain entry here too makes esbuild load it for the app.
export { ZodError } from "zod";

/** What the server offers to one agent. */
export interface Offer {
  version: string;
  instructions: string;
  tools(): Tool[];
  /** `undefined` when the agent has no tool of that name. */
  call(name: string, given: JsonObject | undefined): Promise<CallToolResult> | undefined;
}

/** The SDK's plain `Server`, because `McpServer` would register and convert every tool again for each request. */
function newServer({ version, instructions, tools, call }: Offer): Server {
  const server = new Server(
    { name: "qentrah-edge", title: "Qentrah Workspace", version },
    { capabilities: { tools: {} }, instructions },
  );
  server.setRequestHandler("tools/list", () => ({ tools: tools() }));
  server.setRequestHandler("tools/call", ({ params }) => {
    const result = call(params.name, params.arguments);
    if (!result) throw new ProtocolError(ProtocolErrorCode.InvalidParams, "There is no such tool.");
    return result;
  });
  return server;
}

/** The SDK's handler answers a client that sends `initialize` only with an event stream. */
async function inJson(server: Server, request: Request, parsedBody: unknown): Promise<Response> {
  const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true });
  await server.connect(transport);
  return transport.handleRequest(request, { parsedBody }).finally(() => server.close());
}

/** Hands one POST to the SDK, which would refuse any `Accept` or `Content-Type` but the specification's own. */
export async function exchange(
  offer: Offer,
  { url, headers: given }: Request,
  body: Uint8Array,
  parsedBody: unknown,
): Promise<Response> {
  const headers = new Headers(given);
  const takesStream = /text\/event-stream/i.test(headers.get("Accept") ?? "");
  headers.set("Accept", "application/json, text/event-stream");
  headers.set("Content-Type", "application/json");
  const request = new Request(url, { method: "POST", headers, body });
  if (!takesStream && (await isLegacyRequest(request, parsedBody)))
    return inJson(newServer(offer), request, parsedBody);
  // The tools never change under a token, so a subscription would only hold a connection open.
  return createMcpHandler(() => newServer(offer), { maxSubscriptions: 0 }).fetch(request, { parsedBody });
}
