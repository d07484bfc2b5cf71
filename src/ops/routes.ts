import { Hono, type MiddlewareHandler } from "hono";
import { timingSafeEqual } from "hono/utils/buffer";
import type { Door } from "../config.ts";
import { EdgeError } from "../errors.ts";
import { type AppEnv, runtimeOf, settingsIn } from "../http/context.ts";
import { envelope } from "../http/envelope.ts";
import { errorResponse, notFound, onlyMethods } from "../http/error-response.ts";
import { limitGuesses } from "../http/limits.ts";
import { asTyped, hasLookAlikes, tokenIn } from "../platform/pasted.ts";
import { adminRoutes } from "./admin.ts";
import { agentAdminRoutes } from "./agent-admin.ts";
import { health, readiness } from "./health.ts";
import { metrics } from "./prometheus.ts";

const ADMIN_SECTIONS = ["connections", "connection-counts", "rotation", "sweep", "clients", "grants", "keys"];

const ALTERED =
  "The token has a character that only looks right, such as a long dash or a letter of another alphabet. Copy it again as plain text.";

/** Guards an operator's routes with a bearer from the settings. */
function requireOperator(setting: "adminToken" | "metricsToken"): MiddlewareHandler<AppEnv> {
  return async (c, next) => {
    const expected = runtimeOf(c).config[setting];
    const header = c.req.header("Authorization") ?? "";
    const sent = /^\s*bearer\s(.*)$/i.exec(asTyped(header))?.[1] ?? "";
    // It compares hashes, so the time taken tells nothing of the token or its length.
    if (expected && tokenIn(sent) && (await timingSafeEqual(tokenIn(expected), tokenIn(sent)))) return next();
    await limitGuesses(c);
    c.header("WWW-Authenticate", "Bearer");
    throw new EdgeError("invalid_token", {
      message: hasLookAlikes(header.slice("Bearer ".length)) ? ALTERED : undefined,
    });
  };
}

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
