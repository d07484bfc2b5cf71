import { Hono } from "hono";
import { secureHeaders } from "hono/secure-headers";
import { apiRoutes } from "./api/routes.ts";
import { controlRoutes } from "./control/routes.ts";
import { browserRoutes } from "./oauth/browser-routes.ts";
import { tokenRoutes } from "./oauth/token-routes.ts";
import { errorPage } from "./pages/error-page.ts";
import { STYLESHEET } from "./pages/stylesheet.ts";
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

export function createApp(services: Services): Hono {
  return (
    new Hono()
      .use(async (_, next) => {
        await next();
        services.save();
      })
      .route("/", tokenRoutes(services))
      .route("/", apiRoutes(services))
      // The routes above have answered by now, so they get neither of these.
      .use(loopbackHostOnly, pageHeaders)
      .route("/", browserRoutes(services))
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
