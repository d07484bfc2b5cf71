import type { MiddlewareHandler } from "hono";
import { timingSafeEqual } from "hono/utils/buffer";
import { EdgeError } from "../errors.ts";
import { bearerOf } from "../http/bearer.ts";
import { type AppEnv, runtimeOf } from "../http/context.ts";
import { limitGuesses } from "../http/limits.ts";

/** Guards an operator's routes with a bearer from the settings. */
export function requireOperator(setting: "adminToken" | "metricsToken"): MiddlewareHandler<AppEnv> {
  return async (c, next) => {
    const expected = runtimeOf(c).config[setting];
    // It compares hashes, so the time taken tells nothing of the token or its length.
    if (expected && (await timingSafeEqual(expected, bearerOf(c)?.token ?? ""))) return next();
    await limitGuesses(c);
    c.header("WWW-Authenticate", "Bearer");
    throw new EdgeError("invalid_token");
  };
}
