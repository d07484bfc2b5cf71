import type { MiddlewareHandler } from "hono";
import { type AppContext, type AppEnv, runtimeOf, settingsIn } from "./context.ts";
import { type EnvelopeOptions, envelope } from "./envelope.ts";
import { notFound } from "./error-response.ts";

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
    if (!settingsIn(c).doors.agents) return next();
    await around(c, async () => {
      c.res = await answer(c);
    });
    return c.res;
  };
}
