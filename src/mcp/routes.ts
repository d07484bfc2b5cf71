import { Hono } from "hono";
import { challenge } from "../access/challenge.ts";
import { EdgeError, scopeDenied } from "../errors.ts";
import { AUDIENCE_PATHS } from "../grants/audiences.ts";
import { agentRoute } from "../http/agent-access.ts";
import { type AppContext, type AppEnv, runtimeOf } from "../http/context.ts";
import { onlyMethods, prepareError } from "../http/error-response.ts";
import { allowOrigin, isPreflight } from "../http/origins.ts";
import { identifyAgent } from "./agent.ts";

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

async function serve(c: AppContext): Promise<Response> {
  const origin = c.req.header("Origin");
  if (origin !== undefined && !runtimeOf(c).config.origins.includes(origin)) {
    throw new EdgeError("forbidden_origin", { message: "This Origin is not in ALLOWED_ORIGINS." });
  }
  if (isPreflight(c)) return c.body(null, 204);
  const agent = await identifyAgent(c);
  // Nothing is kept between requests, so there is no stream to open and no session to delete.
  if (c.req.method !== "POST") onlyMethods("POST")(c);
  // The SDK builds all its schemas when it loads, which only an isolate that serves MCP should pay for.
  const { answer } = await import("./server.ts");
  const answered = await answer(c, agent);
  if (answered instanceof Response) return c.newResponse(answered.body, answered);
  return refuse(c, scopeDenied(answered.lacks), answered.lacks);
}

export function mcpRoutes(): Hono<AppEnv> {
  const route = agentRoute(async (c) => {
    const response = await serve(c).catch((thrown: unknown) => refuse(c, thrown));
    allowOrigin(c, response.headers);
    if (response.headers.has("Access-Control-Allow-Headers")) {
      response.headers.set("Access-Control-Allow-Headers", REQUEST_HEADERS);
    }
    return response;
  });
  return new Hono<AppEnv>().all(AUDIENCE_PATHS.mcp, route);
}
