import { Hono, type MiddlewareHandler } from "hono";
import type { AppEnv } from "../http/context.ts";
import { envelope } from "../http/envelope.ts";
import { errorResponse, notFound, onlyMethods } from "../http/error-response.ts";
import { adminRoutes } from "./admin.ts";
import { agentAdminRoutes } from "./agent-admin.ts";
import { health, readiness } from "./health.ts";
import { requireOperator } from "./operator.ts";
import { metrics } from "./prometheus.ts";

const ADMIN_SECTIONS = ["connections", "rotation", "sweep", "clients", "grants", "keys"];

function operatorApp(): Hono<AppEnv> {
  return new Hono<AppEnv>()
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
    (setting: "ADMIN_TOKEN" | "METRICS_TOKEN"): MiddlewareHandler<AppEnv> =>
    async (c, next) => {
      if (String(c.env[setting] ?? "").trim() === "") return next();
      operator ??= operatorApp();
      return operator.fetch(c.req.raw, c.env, c.executionCtx);
    };

  const app = new Hono<AppEnv>()
    .get("/health", envelope({ quietReads: true }), health)
    .get("/health/ready", envelope({ quietReads: true }), readiness)
    .all("/metrics", onceSet("METRICS_TOKEN"));
  for (const section of ADMIN_SECTIONS) app.all(`/admin/${section}/*`, onceSet("ADMIN_TOKEN"));
  return app;
}
