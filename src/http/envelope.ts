import type { MiddlewareHandler } from "hono";
import { matchedRoutes, routePath } from "hono/route";
import { settingsOf } from "../config.ts";
import { meterOf } from "../telemetry/metrics.ts";
import { flushSoon } from "../vault/totals.ts";
import { type AppContext, type AppEnv, logRequest, runtimeOf } from "./context.ts";
import { errorResponse } from "./error-response.ts";
import { checkSize } from "./limits.ts";
import { allowOrigin, isPreflight } from "./origins.ts";

export interface EnvelopeOptions {
  /** Answers preflights, and allows our origins to read with credentials. */
  cors?: boolean;
  /** A GET that succeeds writes no log line. */
  quietReads?: boolean;
}

const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];

function labelsOf(c: AppContext): { method: string; route: string } {
  const route = matchedRoutes(c).find(({ path }) => !path.endsWith("*"))?.path ?? routePath(c);
  return { method: METHODS.includes(c.req.method) ? c.req.method : "OTHER", route };
}

/** What every one of our routes has around it: size limits, a request id, CORS, a log line and metrics. */
export function envelope({ cors = false, quietReads = false }: EnvelopeOptions = {}): MiddlewareHandler<AppEnv> {
  return async (c, next) => {
    const started = Date.now();
    const { method } = c.req;
    try {
      checkSize(c.req.raw, method);
      if (cors && isPreflight(c)) c.res = c.body(null, 204);
      else await next();
    } catch (thrown) {
      c.res = errorResponse(thrown, c);
    }

    const { headers, status } = c.res;
    const requestId = crypto.randomUUID();
    headers.set("X-Request-Id", requestId);
    headers.set("X-Content-Type-Options", "nosniff");
    if (!headers.has("Cache-Control")) headers.set("Cache-Control", "no-store");
    if (cors) allowOrigin(c, headers);

    const ms = Date.now() - started;
    if (!quietReads || method !== "GET" || status >= 400) logRequest(c, status, { requestId, ...labelsOf(c), ms });
    const settings = settingsOf(c.env);
    const meter = settings.ok && meterOf(settings.config);
    if (meter) {
      const labels = { ...labelsOf(c), status_code: status };
      meter.count("http_request_total", labels);
      meter.observe("http_request_duration_seconds", labels, ms);
      flushSoon(runtimeOf(c));
    }
  };
}
