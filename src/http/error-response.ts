import type { Config } from "../config.ts";
import { EdgeError, type ErrorBody, toEdgeError } from "../errors.ts";
import { causeOf } from "../telemetry/log.ts";
import { type AppContext, note, settingsIn } from "./context.ts";

export function errorBodyOf({ code, message, action, fields }: EdgeError, config: Config | undefined): ErrorBody {
  const offersLink = config && (action === "authorize" || action === "reconnect");
  return {
    error: code,
    message,
    action,
    ...(offersLink && { authorizeUrl: config.authorizeUrl }),
    ...(fields && { fields }),
  };
}

/** Notes what went wrong for the request's log line, and gives it as one of our errors. */
export function noteError(c: AppContext, thrown: unknown): EdgeError {
  const error = toEdgeError(thrown);
  note(c, { error: error.code, message: error.message, ...causeOf(thrown) });
  return error;
}

/** What every door does before it answers an error in its own shape: the log note and `Retry-After`. */
export function prepareError(c: AppContext, thrown: unknown): EdgeError {
  const error = noteError(c, thrown);
  if (error.retryAfter) c.header("Retry-After", String(error.retryAfter));
  return error;
}

/** Hono's own handler would log the error whole. */
export function errorResponse(thrown: unknown, c: AppContext): Response {
  const error = prepareError(c, thrown);
  c.header("Cache-Control", "no-store");
  return c.json(errorBodyOf(error, settingsIn(c).config), error.status as 500);
}

export function notFound(): never {
  throw new EdgeError("not_found");
}

/** The handler for a known address after those of its methods. */
export function onlyMethods(...methods: string[]): (c: AppContext) => never {
  return (c) => {
    c.header("Allow", methods.join(", "));
    throw new EdgeError("method_not_allowed");
  };
}
