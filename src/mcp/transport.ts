import {
  createMcpHandler,
  isLegacyRequest,
  type Server,
  WebStandardStreamableHTTPServerTransport,
} from "@modelcontextprotocol/server";

/** The SDK's handler answers a client that sends `initialize` only with an event stream. */
async function inJson(server: Server, request: Request, parsedBody: unknown): Promise<Response> {
  const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true });
  await server.connect(transport);
  return transport.handleRequest(request, { parsedBody }).finally(() => server.close());
}

/** Hands one POST to the SDK, which would refuse any `Accept` or `Content-Type` but the specification's own. */
export async function exchange(
  newServer: () => Server,
  { url, headers: given }: Request,
  body: Uint8Array,
  parsedBody: unknown,
): Promise<Response> {
  const headers = new Headers(given);
  const takesStream = /text\/event-stream/i.test(headers.get("Accept") ?? "");
  headers.set("Accept", "application/json, text/event-stream");
  headers.set("Content-Type", "application/json");
  const request = new Request(url, { method: "POST", headers, body });
  if (!takesStream && (await isLegacyRequest(request, parsedBody))) return inJson(newServer(), request, parsedBody);
  // The tools never change under a token, so a subscription would only hold a connection open.
  return createMcpHandler(newServer, { maxSubscriptions: 0 }).fetch(request, { parsedBody });
}
