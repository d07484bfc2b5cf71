import { Hono } from "hono";
import { AUDIENCE_PATHS, RESOURCE_METADATA_PATH } from "../grants/audiences.ts";
import { agentRoute } from "../http/agent-access.ts";
import type { AppContext, AppEnv } from "../http/context.ts";
import { onlyMethods } from "../http/error-response.ts";
import { limitRate } from "../http/limits.ts";
import { EXPOSED_HEADERS, isPreflight } from "../http/origins.ts";
import { messagePage } from "../http/pages/message-page.ts";
import { authorize, resume } from "./authorize.ts";
import { consent } from "./consent.ts";
import { device } from "./device.ts";
import { deviceAuthorization } from "./device-grant.ts";
import { jwks, resourceMetadata, serverMetadata } from "./discovery.ts";
import { noteOAuthError, OAuthError } from "./errors.ts";
import { PATHS } from "./paths.ts";
import { register } from "./register.ts";
import { token } from "./token.ts";
import { introspect, revoke, userinfo } from "./token-queries.ts";

type Route = [path: string, methods: string[], answer: (c: AppContext) => Response | Promise<Response>];

const ENDPOINTS: Route[] = [
  ["/.well-known/oauth-authorization-server", ["GET"], serverMetadata],
  ["/.well-known/openid-configuration", ["GET"], serverMetadata],
  // An MCP client falls back to the bare form.
  [RESOURCE_METADATA_PATH, ["GET"], (c) => resourceMetadata(c, "mcp")],
  [RESOURCE_METADATA_PATH + AUDIENCE_PATHS.mcp, ["GET"], (c) => resourceMetadata(c, "mcp")],
  [RESOURCE_METADATA_PATH + AUDIENCE_PATHS.api, ["GET"], (c) => resourceMetadata(c, "api")],
  [PATHS.jwks, ["GET"], jwks],
  [PATHS.register, ["POST"], register],
  [PATHS.deviceAuthorization, ["POST"], deviceAuthorization],
  [PATHS.token, ["POST"], token],
  [PATHS.revoke, ["POST"], revoke],
  [PATHS.introspect, ["POST"], introspect],
  [PATHS.userinfo, ["GET", "POST"], userinfo],
];

const PAGES: Route[] = [
  [PATHS.authorize, ["GET", "POST"], authorize],
  [PATHS.resume, ["GET"], resume],
  [PATHS.device, ["GET"], device],
  [PATHS.consent, ["POST"], consent],
];

async function dispatch(c: AppContext, [, methods, answer]: Route): Promise<Response> {
  return methods.includes(c.req.method === "HEAD" ? "GET" : c.req.method) ? answer(c) : onlyMethods(...methods)(c);
}

/** A wrong secret, code or refresh token counts against its address as a wrong bearer does. */
async function refuse(c: AppContext, thrown: unknown): Promise<Response> {
  const isGuess = thrown instanceof OAuthError && ["invalid_client", "invalid_grant"].includes(thrown.code);
  const limited = isGuess ? await limitRate(c, "bearer").catch((error: unknown) => error) : undefined;
  const { code, message, status } = noteOAuthError(c, limited ?? thrown);
  if (code === "invalid_client" && /^basic /i.test(c.req.header("Authorization") ?? "")) {
    c.header("WWW-Authenticate", 'Basic realm="clients"');
  }
  return c.json({ error: code, error_description: message }, status as 400);
}

/** No cookie counts at these, so any origin may call them. */
async function serveEndpoint(c: AppContext, route: Route): Promise<Response> {
  c.header("Access-Control-Allow-Origin", "*");
  c.header("Access-Control-Expose-Headers", EXPOSED_HEADERS);
  if (!isPreflight(c)) return dispatch(c, route).catch((thrown: unknown) => refuse(c, thrown));
  return c.body(null, 204, {
    "Access-Control-Allow-Methods": route[1].join(", "),
    "Access-Control-Allow-Headers": "Authorization, *",
    "Access-Control-Max-Age": "7200",
  });
}

function servePage(c: AppContext, route: Route): Promise<Response> {
  return dispatch(c, route).catch((thrown: unknown) => {
    const { message, status } = noteOAuthError(c, thrown);
    return messagePage(c, status, "The app was not connected", message);
  });
}

export function oauthRoutes(): Hono<AppEnv> {
  const app = new Hono<AppEnv>();
  for (const route of ENDPOINTS)
    app.all(
      route[0],
      agentRoute((c) => serveEndpoint(c, route), { quietReads: true }),
    );
  for (const route of PAGES)
    app.all(
      route[0],
      agentRoute((c) => servePage(c, route)),
    );
  return app;
}
