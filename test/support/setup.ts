import { applyD1Migrations, reset } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { afterAll, afterEach, vi } from "vitest";
import { takeSamples } from "../../src/telemetry/metrics.ts";
import { tables } from "../../src/workspace/tables.ts";
import { configure, probes } from "./worker.ts";

// The runtime may have run other files, so each begins by emptying D1 and the objects.
await reset();
await applyD1Migrations(env.DB, env.MIGRATIONS);

afterEach(() => {
  vi.restoreAllMocks();
  configure();
  // They are shared by all organizations, so one test's calls would otherwise depend on the tests before it.
  tables.forget("");
  Object.assign(probes, { databaseDown: false, beforeQuery: null, queries: [], objectCalls: [] });
});

// What a file has left for later, such as a batch of metrics, must not turn up in the next.
const realSetTimeout = setTimeout;
let isOver = false;
globalThis.setTimeout = (run, ms, ...input) => realSetTimeout(() => isOver || run(...input), ms);

afterAll(() => {
  isOver = true;
  globalThis.setTimeout = realSetTimeout;
  takeSamples();
});
