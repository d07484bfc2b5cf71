import { Hono } from "hono";
import type { AppEnv } from "../http/context.ts";
import { onlyMethods } from "../http/error-response.ts";
import { adminRoutes } from "./admin.ts";
import { agentAdminRoutes } from "./agent-admin.ts";
import { health, readiness } from "./health.ts";
import { requireOperator } from "./operator.ts";
import { metrics } from "./prometheus.ts";

export function opsRoutes(): Hono<AppEnv> {
  return new Hono<AppEnv>()
    .get("/health", health)
    .all(onlyMethods("GET"))
    .get("/health/ready", readiness)
    .all(onlyMethods("GET"))
    .use("/metrics", requireOperator("metricsToken"))
    .get(metrics)
    .all(onlyMethods("GET"))
    .use("/admin/*", requireOperator("adminToken"))
    .route("/", adminRoutes())
    .route("/", agentAdminRoutes());
}
