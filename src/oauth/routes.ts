import { Hono } from "hono";
import { AUDIENCE_PATHS, RESOURCE_METADATA_PATH } from "../grants/audiences.ts";
import { agentRoute } from "../http/agent-access.ts";
import type { AppContext, AppEnv } from "../http/context.ts";
import { onlyMethods } from "../http/error-response.ts";
import { limitGuesses } from "../http/limits.ts";
import { answerUnclicked } from "../http/navigation.ts";
import { EXPOSED_HEADERS, isPreflight } from "../http/origins.ts";
import { againLink } from "../http/pages/message-page.ts";
import { authorize, resume } from "./authorize.ts";
import { consent } from "./consent.ts";
import { device } from "./device.ts";
import { deviceAuthorization } from "./device-grant.ts";
import { jwks, resourceMetadata, serverMetadata } from "./discovery.ts";
import { noteOAuthError, OAuthError } from "./errors.ts";
import type { FailureCode } from "./failures.ts";
import { documentationPage } from "./pages/documentation-page.ts";
import { failurePage } from "./pages/failure-page.ts";
import { PATHS } from "./paths.ts";
import { register } from "./register.ts";
import { token } from "./token.ts";
import { introspect, revoke, userinfo } from "./token-queries.ts";

type Route = [path: string, methods: string[], answer: (c: AppContext) => Response | Promise<Response>];

const ENDPOINTS: Route[] = [
  [PATHS.metadata, ["GET"], serverMetadata],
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

/** For a page that counts, stores or fetches something on being opened. */
function inEarnest(answer: Route[2]): Route[2] {
  return (c) => answerUnclicked(c) ?? answer(c);
}

const PAGES: Route[] = [
  [PATHS.authorize, ["GET", "POST"], inEarnest(authorize)],
  [PATHS.resume, ["GET"], inEarnest(resume)],
  [PATHS.device, ["GET"], inEarnest(device)],
  [PATHS.consent, ["POST"], consent],
  [PATHS.documentation, ["GET"], documentationPage],
];

/** Where a client of MCP 2025-03-26 goes when it has no metadata, as after a restart. */
const GUESSED_PATHS: Record<string, string> = {
  [PATHS.authorize]: "/authorize",
  [PATHS.token]: "/token",
  [PATHS.register]: "/register",
};

async function dispatch(c: AppContext, [, methods, answer]: Route): Promise<Response> {
  return methods.includes(c.req.method === "HEAD" ? "GET" : c.req.method) ? answer(c) : onlyMethods(...methods)(c);
}

/** A wrong secret, code or refresh token counts against its address as a wrong bearer does. */
async function refuse(c: AppContext, thrown: unknown): Promise<Response> {
  const isGuess = thrown instanceof OAuthError && ["invalid_client", "invalid_grant"].includes(thrown.code);
  const limited = isGuess ? await limitGuesses(c).catch((error: unknown) => error) : undefined;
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

/** Once the person or their manager has done what the page says, the same address works. */
const MENDED_ELSEWHERE: string[] = [
  "signed_out",
  "assistants_not_allowed",
  "team_not_connected",
  "team_lapsed",
  "member_lacks_scopes",
] satisfies FailureCode[];

function servePage(c: AppContext, route: Route): Promise<Response> {
  return dispatch(c, route).catch((thrown: unknown) => {
    const error = noteOAuthError(c, thrown);
    return failurePage(c, error, MENDED_ELSEWHERE.includes(error.reason.code) ? againLink(c) : undefined);
  });
}

function routesAt(pathFor: (path: string) => string | undefined): Hono<AppEnv> {
  const app = new Hono<AppEnv>();
  for (const [routes, serve, quietReads] of [
    [ENDPOINTS, serveEndpoint, true],
    [PAGES, servePage, false],
  ] as const) {
    for (const route of routes) {
      const path = pathFor(route[0]);
      if (path)
        app.all(
          path,
          agentRoute((c) => serve(c, route), { quietReads }),
        );
    }
  }
  return app;
}

export function oauthRoutes(): Hono<AppEnv> {
  return routesAt((path) => path);
}

/** Only for the standalone Worker: an app that mounts us may well have a `/register` of its own. */
export function guessedOAuthRoutes(): Hono<AppEnv> {
  return routesAt((path) => GUESSED_PATHS[path]);
}
