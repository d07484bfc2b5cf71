import type { MiddlewareHandler } from "hono";
import { matchedRoutes, routePath } from "hono/route";
import { type EdgeError, toEdgeError } from "../errors.ts";
import { meterOf } from "../telemetry/metrics.ts";
import { flushSoon } from "../telemetry/totals.ts";
import { type AppContext, type AppEnv, logRequest, runtimeOf, settingsIn } from "./context.ts";
import { errorResponse } from "./error-response.ts";
import { checkSize } from "./limits.ts";
import { isNavigation } from "./navigation.ts";
import { allowOrigin, isPreflight } from "./origins.ts";

export interface EnvelopeOptions {
  /** Answers preflights, and allows our origins to read with credentials. */
  cors?: boolean;
  /** A GET that succeeds writes no log line. */
  quietReads?: boolean;
  /** Shows an error to a browser that has navigated here, in place of the JSON. */
  errorPage?: (c: AppContext, error: EdgeError) => Promise<Response>;
}

const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];

/** A request on its way to an answer. `route` is a pattern, never a path. */
interface Exchange {
  route: string;
  started: number;
  options: EnvelopeOptions;
}

/** The last step of every answer: our headers, with `no-store` unless it says otherwise, the log line and the metrics. */
export function stamp(c: AppContext, response: Response, { route, started, options }: Exchange): Response {
  const { cors, quietReads } = options;
  const { headers, status } = response;
  const requestId = crypto.randomUUID();
  if (!headers.has("Cache-Control")) headers.set("Cache-Control", "no-store");
  headers.set("X-Content-Type-Options", "nosniff");
  headers.set("X-Request-Id", requestId);
  if (cors) allowOrigin(c, headers);

  const asked = c.req.method;
  const isLogged = !quietReads || asked !== "GET" || status >= 400;
  const settings = settingsIn(c);
  const meter = settings.ok && meterOf(settings.config);
  if (!isLogged && !meter) return response;
  const method = METHODS.includes(asked) ? asked : "OTHER";
  const ms = Date.now() - started;
  if (isLogged) logRequest(c, status, { requestId, method, route, ms });
  if (meter) {
    meter.countRequest(method, route, status, ms);
    flushSoon(runtimeOf(c));
  }
  return response;
}

/** What our routes have around them: size limits, preflights and `stamp`. */
export function envelope(options: EnvelopeOptions = {}): MiddlewareHandler<AppEnv> {
  return async (c, next) => {
    const started = Date.now();
    let refusal: unknown;
    try {
      checkSize(c.req.raw);
      if (options.cors && isPreflight(c)) c.res = c.body(null, 204);
      else await next();
    } catch (thrown) {
      refusal = thrown;
      c.res = errorResponse(thrown, c);
    }
    refusal ??= c.error;
    if (refusal && options.errorPage && isNavigation(c)) c.res = await options.errorPage(c, toEdgeError(refusal));
    const route = matchedRoutes(c).find(({ path }) => !path.endsWith("*"))?.path ?? routePath(c);
    stamp(c, c.res, { route, started, options });
  };
}
