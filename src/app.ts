import { Hono, type Env as HonoEnv } from "hono";
import { TrieRouter } from "hono/router/trie-router";
import { organizationRoutes } from "./api/organization-routes.ts";
import { apiRoutes } from "./api/routes.ts";
import type { OnConnected } from "./connect/on-connected.ts";
import { pageRoutes } from "./connect/page.ts";
import { connectRoutes } from "./connect/routes.ts";
import { EdgeError } from "./errors.ts";
import type { AppContext, AppEnv } from "./http/context.ts";
import { errorResponse } from "./http/error-response.ts";
import { isNavigation } from "./http/navigation.ts";
import { errorPage } from "./http/pages/error-page.ts";
import { assetRoutes } from "./http/pages/scripted.ts";
import { languageRoutes } from "./http/pages/switch.ts";
import { mcpRoutes } from "./mcp/routes.ts";
import { guessedOAuthRoutes, oauthRoutes } from "./oauth/routes.ts";
import { openApiRoutes } from "./openapi/routes.ts";
import { operatorPageRoutes } from "./ops/operator-page.ts";
import { opsRoutes } from "./ops/routes.ts";

// biome-ignore lint/suspicious/noExplicitAny: It is Hono's own default, with which `c.get()` takes any name.
export interface AppOptions<E extends HonoEnv = any> {
  /** Serves the page at `/`. Turn it off when your app has its own. Default `true`. */
  page?: boolean;
  /** Runs after each consent or key is stored. An error is logged, and the browser gets `qentrah_error`. */
  onConnected?: OnConnected<E>;
}

/**
 * Adds each route twice, the second time with a trailing slash. Hono's `strict: false` would be lost on mounting, and
 * a middleware would cost every read and touch paths that are not ours.
 */
function mount(app: Hono<AppEnv>, door: Hono<AppEnv>): void {
  for (const { method, path, handler } of door.routes) {
    app.on(method, /[*/]$/.test(path) ? [path] : [path, `${path}/`], handler);
  }
}

/** A person who has mistyped an address gets a page, and a program gets JSON. */
function nothingHere(c: AppContext): Response | Promise<Response> {
  const error = new EdgeError("not_found");
  return isNavigation(c) ? errorPage(c, error) : errorResponse(error, c);
}

function withRoutes(app: Hono<AppEnv>, { page = true, onConnected }: AppOptions): Hono<AppEnv> {
  mount(app, openApiRoutes());
  mount(app, organizationRoutes());
  mount(app, apiRoutes());
  mount(app, connectRoutes(onConnected));
  mount(app, oauthRoutes());
  mount(app, mcpRoutes());
  mount(app, opsRoutes());
  mount(app, operatorPageRoutes());
  mount(app, languageRoutes());
  mount(app, assetRoutes());
  if (page) mount(app, pageRoutes());
  return app.notFound(nothingHere).onError(errorResponse);
}

/**
 * All the routes, to serve as they are or to mount. Nothing is attached to a path that is not ours, so the app that
 * mounts them keeps its own errors, headers and 404s. Name your app's type to have it in `onConnected`.
 *
 * @example
 * app.route("/", createApp<App>({ page: false }));
 */
// biome-ignore lint/suspicious/noExplicitAny: As in `AppOptions`.
export function createApp<E extends HonoEnv = any>(options: AppOptions<E> = {}): Hono<AppEnv> {
  return withRoutes(new Hono<AppEnv>(), options);
}

/** With no app around it, the Worker also answers at the paths that clients guess. */
export function createStandaloneApp(): Hono<AppEnv> {
  // Hono's default router would save a quarter of a microsecond a request, and cost each cold isolate 12 ms to compile.
  const app = withRoutes(new Hono<AppEnv>({ router: new TrieRouter() }), {});
  mount(app, guessedOAuthRoutes());
  return app;
}
