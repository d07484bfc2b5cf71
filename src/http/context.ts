import type { Context } from "hono";
import { configOf } from "../config.ts";
import type { Env, Runtime } from "../platform/env.ts";
import { type LogFields, log } from "../telemetry/log.ts";

export interface AppEnv {
  Bindings: Env;
}

export type AppContext = Context<AppEnv>;

/** What a request's log line will say. It is kept off Hono's variables, which belong to the app that mounts us. */
const notes = new WeakMap<Context, LogFields>();

/** Throws `misconfigured` when a setting is bad. */
export function runtimeOf(c: AppContext): Runtime {
  return { env: c.env, config: configOf(c.env), ctx: c.executionCtx };
}

/** Adds to the request's log line. */
export function note(c: Context, fields: LogFields): void {
  notes.set(c, { ...notes.get(c), ...fields });
}

export function logRequest(c: Context, status: number, fields: LogFields): void {
  log(status >= 500 ? "error" : "info", "request", { ...fields, status, ...notes.get(c) });
}
