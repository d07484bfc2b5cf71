import { applyD1Migrations } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { afterEach, vi } from "vitest";
import { configure, probes } from "./worker.ts";

await applyD1Migrations(env.DB, env.MIGRATIONS);

afterEach(() => {
  vi.restoreAllMocks();
  configure();
  Object.assign(probes, { databaseDown: false, beforeQuery: null, queries: [], objectCalls: [] });
});
