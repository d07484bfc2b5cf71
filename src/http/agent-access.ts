import type { MiddlewareHandler } from "hono";
import { settingsOf } from "../config.ts";
import type { Env } from "../platform/env.ts";
import { type AppContext, type AppEnv, runtimeOf } from "./context.ts";
import { type EnvelopeOptions, envelope } from "./envelope.ts";
import { notFound } from "./error-response.ts";

/** With another setting bad, the routes still exist, so that they can say which. */
function isOn(env: Env): boolean {
  const settings = settingsOf(env);
  return settings.ok ? settings.config.agentAccess : /^\s*true\s*$/i.test(String(env.AGENT_ACCESS));
}

/** For routes below a path that is ours in any case. */
export const requireAgentAccess: MiddlewareHandler<AppEnv> = (c, next) =>
  runtimeOf(c).config.agentAccess ? next() : notFound();

/** A route in its envelope that exists only with `AGENT_ACCESS`. Without, the path belongs to the app that mounts us. */
export function agentRoute(
  answer: (c: AppContext) => Promise<Response>,
  options?: EnvelopeOptions,
): MiddlewareHandler<AppEnv> {
  const around = envelope(options);
  return async (c, next) => {
    if (!isOn(c.env)) return next();
    await around(c, async () => {
      c.res = await answer(c);
    });
    return c.res;
  };
}
