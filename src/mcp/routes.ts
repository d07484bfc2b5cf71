import { Hono } from "hono";
import { challenge } from "../access/challenge.ts";
import { isLoopback } from "../config.ts";
import { EdgeError, scopeDenied } from "../errors.ts";
import { AUDIENCE_PATHS } from "../grants/audiences.ts";
import { agentRoute } from "../http/agent-access.ts";
import { type AppContext, type AppEnv, runtimeOf } from "../http/context.ts";
import { onlyMethods, prepareError } from "../http/error-response.ts";
import { allowOrigin, EXPOSED_HEADERS, isPreflight } from "../http/origins.ts";
import { identifyAgent } from "./agent.ts";
import { answer } from "./server.ts";

const REQUEST_HEADERS = "Authorization, Content-Type, Mcp-Protocol-Version, Mcp-Method, Mcp-Name, Mcp-Session-Id";

/** Refusals of the bearer take the shape of RFC 6750, and the rest that of JSON-RPC. */
async function refuse(c: AppContext, thrown: unknown, scope?: string): Promise<Response> {
  const error = prepareError(c, await challenge(c, thrown, { audience: "mcp", scope }));
  const { code, status } = error;
  if (code === "scope_denied") return c.json({ error: "insufficient_scope", error_description: error.message }, 403);
  if (status === 401) {
    const advice = `Sign in again from the app. An organization reconnects at ${runtimeOf(c).config.authorizeUrl}`;
    return c.json({ error: "invalid_token", error_description: `${error.message} ${advice}` }, 401);
  }
  return c.json({ jsonrpc: "2.0", id: null, error: { code: -32000, message: error.message } }, status as 400);
}

/** No cookie counts here, so a page gains nothing without a token. Plain http is how DNS rebinding would come. */
function isWelcome(origin: string): boolean {
  const url = URL.parse(origin);
  return (
    url?.origin === origin && (url.protocol === "https:" || (url.protocol === "http:" && isLoopback(url.hostname)))
  );
}

/** Our own origins may send credentials, as everywhere. The others may not. */
function allowWelcomeOrigin(c: AppContext, headers: Headers): void {
  allowOrigin(c, headers);
  headers.set("Vary", "Origin");
  const origin = c.req.header("Origin");
  if (origin === undefined || !isWelcome(origin)) return;
  headers.set("Access-Control-Allow-Origin", origin);
  headers.set("Access-Control-Expose-Headers", EXPOSED_HEADERS);
  if (!isPreflight(c)) return;
  headers.append("Vary", "Access-Control-Request-Headers");
  headers.set("Access-Control-Allow-Methods", "GET, POST, DELETE");
  headers.set("Access-Control-Allow-Headers", c.req.header("Access-Control-Request-Headers") || REQUEST_HEADERS);
  headers.set("Access-Control-Max-Age", "7200");
}

async function serve(c: AppContext): Promise<Response> {
  const origin = c.req.header("Origin");
  if (origin !== undefined && !isWelcome(origin)) {
    throw new EdgeError("forbidden_origin", { message: "An Origin must be https, or http on localhost." });
  }
  if (isPreflight(c)) return c.body(null, 204);
  const agent = await identifyAgent(c);
  // Nothing is kept between requests, so there is no stream to open and no session to delete.
  if (c.req.method !== "POST") onlyMethods("POST")(c);
  const answered = await answer(c, agent);
  if (answered instanceof Response) return c.newResponse(answered.body, answered);
  return refuse(c, scopeDenied(answered.lacks), answered.lacks);
}

export function mcpRoutes(): Hono<AppEnv> {
  const route = agentRoute(async (c) => {
    const response = await serve(c).catch((thrown: unknown) => refuse(c, thrown));
    allowWelcomeOrigin(c, response.headers);
    return response;
  });
  return new Hono<AppEnv>().all(AUDIENCE_PATHS.mcp, route);
}
