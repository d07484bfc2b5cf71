import { Hono } from "hono";
import { secureHeaders } from "hono/secure-headers";
import { apiRoutes } from "./api/routes.ts";
import { controlRoutes } from "./control/routes.ts";
import type { Edition } from "./editions/edition.ts";
import { keyRoutes } from "./keys/routes.ts";
import { browserRoutes } from "./oauth/browser-routes.ts";
import { tokenRoutes } from "./oauth/token-routes.ts";
import { errorPage } from "./pages/error-page.ts";
import { STYLESHEET } from "./pages/stylesheet.ts";
import { partnersApiRoutes } from "./partners/api-routes.ts";
import { partnersAuthorizeRoute } from "./partners/authorize.ts";
import { partnersTokenRoute } from "./partners/tokens.ts";
import { Refusal } from "./refusal.ts";
import { loopbackHostOnly } from "./same-origin.ts";
import type { Services } from "./services.ts";

const pageHeaders = secureHeaders({
  contentSecurityPolicy: {
    defaultSrc: ["'none'"],
    styleSrc: ["'self'"],
    imgSrc: ["data:"],
    frameAncestors: ["'none'"],
  },
  // With "no-referrer" a browser posts our own forms with `Origin: null`.
  referrerPolicy: "same-origin",
  // A partner may open the consent page in a pop-up and needs its handle afterwards.
  crossOriginOpenerPolicy: false,
  strictTransportSecurity: false,
});

type Routes = (services: Services) => Hono;

const HOSTS: Record<Edition["host"], { forPrograms: Routes[]; forBrowsers: Routes[] }> = {
  workspace: { forPrograms: [tokenRoutes, apiRoutes], forBrowsers: [browserRoutes, keyRoutes] },
  partners: { forPrograms: [partnersTokenRoute, partnersApiRoutes], forBrowsers: [partnersAuthorizeRoute] },
};

export function createApp(services: Services): Hono {
  const { forPrograms, forBrowsers } = HOSTS[services.edition.host];
  const joined = (all: Routes[]): Hono => all.reduce((app, routes) => app.route("/", routes(services)), new Hono());
  return (
    new Hono()
      .use(async (_, next) => {
        await next();
        services.save();
      })
      .route("/", joined(forPrograms))
      .get("/api/auth/ok", (c) => (services.backend.state === "up" ? c.json({ ok: true }) : c.body(null, 500)))
      // The routes above have answered by now, so they get neither of these.
      .use(loopbackHostOnly, pageHeaders)
      .route("/", joined(forBrowsers))
      .route("/", controlRoutes(services))
      .get("/sandbox.css", (c) => c.body(STYLESHEET, 200, { "Content-Type": "text/css; charset=utf-8" }))
      .notFound((c) => c.json({ error: "Not found." }, 404))
      .onError((error, c) => {
        if (error instanceof Refusal) return c.html(errorPage(error.message), 400);
        // A message could quote a token; a name or a system error code cannot.
        return c.json({ error: `The sandbox failed: ${(error as NodeJS.ErrnoException).code ?? error.name}.` }, 500);
      })
  );
}
