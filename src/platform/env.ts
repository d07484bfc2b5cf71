import type { Config, Settings } from "../config.ts";

/** The Worker's bindings and settings. */
export interface Env extends Settings {
  DB: D1Database;
  ORGANIZATIONS: DurableObjectNamespace;
  /** 300 a minute for each address. Without the binding nothing is limited. */
  RATE_LIMITER?: RateLimit;
  /** 60 a minute for each address, on client registration. */
  REGISTER_LIMITER?: RateLimit;
}

/** What the code behind a door needs of the request, the RPC call or the cron run that it serves. */
export interface Runtime {
  env: Env;
  config: Config;
  ctx: { waitUntil(work: Promise<unknown>): void };
}
