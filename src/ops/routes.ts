import { Hono, type MiddlewareHandler } from "hono";
import type { Door } from "../config.ts";
import { type AppEnv, settingsIn } from "../http/context.ts";
import { envelope } from "../http/envelope.ts";
import { errorResponse, notFound, onlyMethods } from "../http/error-response.ts";
import { adminRoutes } from "./admin.ts";
import { agentAdminRoutes } from "./agent-admin.ts";
import { health, readiness } from "./health.ts";
import { requireOperator } from "./operator.ts";
import { metrics } from "./prometheus.ts";

const ADMIN_SECTIONS = ["connections", "connection-counts", "rotation", "sweep", "clients", "grants", "keys"];

function operatorApp(): Hono<AppEnv> {
  return new Hono<AppEnv>({ strict: false })
    .use("/metrics", envelope({ quietReads: true }), requireOperator("metricsToken"))
    .get(metrics)
    .all(onlyMethods("GET"))
    .use("/admin/*", envelope(), requireOperator("adminToken"))
    .route("/", adminRoutes())
    .route("/", agentAdminRoutes())
    .all("*", notFound)
    .onError(errorResponse);
}

export function opsRoutes(): Hono<AppEnv> {
  let operator: Hono<AppEnv> | undefined;
  /** Until its token is set, a path belongs to the app that mounts us, which may well have an /admin of its own. */
  const onceSet =
    (door: Door): MiddlewareHandler<AppEnv> =>
    async (c, next) => {
      if (!settingsIn(c).doors[door]) return next();
      operator ??= operatorApp();
      return operator.fetch(c.req.raw, c.env, c.executionCtx);
    };

  const app = new Hono<AppEnv>()
    .get("/health", envelope({ quietReads: true }), health)
    .get("/health/ready", envelope({ quietReads: true }), readiness)
    .all("/metrics", onceSet("metrics"));
  for (const section of ADMIN_SECTIONS) app.all(`/admin/${section}/*`, onceSet("admin"));
  return app;
}
