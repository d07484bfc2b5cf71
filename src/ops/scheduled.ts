import { configOf } from "../config.ts";
import { toEdgeError } from "../errors.ts";
import type { Env } from "../platform/env.ts";
import { sweep } from "./sweep.ts";

/** The cron handler. An app that mounts the routes calls it from its own. */
export async function scheduled(_controller: ScheduledController, env: Env, ctx: ExecutionContext): Promise<void> {
  try {
    await sweep({ env, ctx, config: configOf(env) });
  } catch (thrown) {
    // The platform logs what is thrown, and a database error holds its bound values.
    throw toEdgeError(thrown);
  }
}
