import { Hono } from "hono";
import { apiRoutes } from "./api/routes.ts";
import type { OnConnected } from "./connect/authorize.ts";
import { pageRoutes } from "./connect/page.ts";
import { connectRoutes } from "./connect/routes.ts";
import { EdgeError } from "./errors.ts";
import type { AppEnv } from "./http/context.ts";
import { errorResponse } from "./http/error-response.ts";
import { mcpRoutes } from "./mcp/routes.ts";
import { oauthRoutes } from "./oauth/routes.ts";
import { opsRoutes } from "./ops/routes.ts";

export interface AppOptions {
  /** Serves the page at `/`. Turn it off when your app has its own. Default `true`. */
  page?: boolean;
  /** Links the organization to an account of your own. If it throws, the browser gets `qentrah_error=unavailable`. */
  onConnected?: OnConnected;
}

/**
 * All the routes, to serve as they are or to mount with `app.route("/", createApp())`. Nothing is attached to a
 * path that is not ours, so the app that mounts them keeps its own errors, headers and 404s.
 */
export function createApp({ page = true, onConnected }: AppOptions = {}): Hono<AppEnv> {
  const app = new Hono<AppEnv>();
  app.route("/", apiRoutes());
  app.route("/", connectRoutes(onConnected));
  app.route("/", oauthRoutes());
  app.route("/", mcpRoutes());
  app.route("/", opsRoutes());
  if (page) app.route("/", pageRoutes());
  return app.notFound((c) => errorResponse(new EdgeError("not_found"), c)).onError(errorResponse);
}
