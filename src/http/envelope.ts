import type { Context, MiddlewareHandler, Next } from "hono";
import { matchedRoutes, routePath } from "hono/route";
import { type EdgeError, toEdgeError } from "../errors.ts";
import { causeOf, log } from "../telemetry/log.ts";
import { meterOf } from "../telemetry/metrics.ts";
import { flushSoon } from "../telemetry/totals.ts";
import { type AppContext, type AppEnv, logRequest, runtimeOf, settingsIn } from "./context.ts";
import { errorResponse } from "./error-response.ts";
import { checkSize } from "./limits.ts";
import { isNavigation } from "./navigation.ts";
import { allowOrigin, isPreflight } from "./origins.ts";
import { redirectPlainHttp } from "./plain-http.ts";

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

/** That of Hono's `requestId()`, if the app uses it, so that its log and ours name a request alike. */
function requestIdOf(c: Context): string {
  const given: unknown = c.get("requestId");
  return typeof given === "string" && /^[\w=-]{1,255}$/.test(given) ? given : crypto.randomUUID();
}

/** The last step of every answer: our headers, with `no-store` unless it says otherwise, the log line and the metrics. */
export function stamp(c: AppContext, response: Response, { route, started, options }: Exchange): Response {
  const { cors, quietReads } = options;
  const { headers, status } = response;
  const requestId = requestIdOf(c);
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

/** The pattern of the route that answers. Hono can name it only to the copy of itself that routed the request. */
function routeOf(c: AppContext): string {
  try {
    return matchedRoutes(c).find(({ path }) => !path.endsWith("*"))?.path ?? routePath(c);
  } catch {
    return "*";
  }
}

async function enclose(c: AppContext, next: Next, options: EnvelopeOptions): Promise<void> {
  const started = Date.now();
  let refusal: unknown;
  try {
    checkSize(c.req.raw);
    const early = redirectPlainHttp(c) ?? (options.cors && isPreflight(c) ? c.body(null, 204) : undefined);
    if (early) c.res = early;
    else await next();
  } catch (thrown) {
    refusal = thrown;
    c.res = errorResponse(thrown, c);
  }
  refusal ??= c.error;
  if (refusal && options.errorPage && isNavigation(c)) c.res = await options.errorPage(c, toEdgeError(refusal));
  stamp(c, c.res, { route: routeOf(c), started, options });
}

/** What our routes have around them: size limits, https, preflights and `stamp`. */
export function envelope(options: EnvelopeOptions = {}): MiddlewareHandler<AppEnv> {
  return (c, next) =>
    enclose(c, next, options).catch((thrown: unknown) => {
      // It broke before the request's own log line was written.
      log("error", "request.failed", causeOf(thrown));
      throw thrown;
    });
}
