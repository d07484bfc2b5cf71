import { runInDurableObject } from "cloudflare:test";
import { expect, test, vi } from "vitest";
import { MIB } from "../../src/bytes.ts";
import { EdgeError } from "../../src/errors.ts";
import { CACHE_BYTES } from "../../src/platform/budgets.ts";
import { IsolateCache } from "../../src/platform/isolate-cache.ts";
import { objectOf, resetObject } from "../support/edge.ts";

const loaded = (value) => ({ value, keepMs: 60_000, bytes: 10 });

test("the caches may hold 52 MiB in all", () => {
  expect(Object.values(CACHE_BYTES).reduce((sum, bytes) => sum + bytes)).toBeLessThanOrEqual(52 * MIB);
});

test("a full cache drops its oldest entries, and takes nothing that would empty it", () => {
  const cache = new IsolateCache(20_000);
  for (let n = 0; n < 1000; n++) cache.set(`key ${n}`, n, Infinity, 1000);
  cache.set("huge", 0, Infinity, 15_000);
  expect(cache.bytes).toBeLessThanOrEqual(20_000);
  expect(["key 0", "key 990", "key 999", "huge"].map((key) => cache.get(key))).toEqual([
    undefined,
    990,
    999,
    undefined,
  ]);
});

test("a load that began before a forget is not kept", async () => {
  const cache = new IsolateCache(20_000);
  const slow = Promise.withResolvers();
  const loading = cache.load("a 1", () => slow.promise);
  await cache.load("ab 1", async () => loaded("other"));
  cache.forget("a ");
  slow.resolve(loaded("stale"));
  await loading;
  expect([cache.get("a 1"), cache.get("ab 1")]).toEqual([undefined, "other"]);
});

const thirty = (cache, load) => Array.from({ length: 30 }, () => cache.load("key", load).catch(({ code }) => code));

test("when a load fails, those who waited for it share one more", async () => {
  const cache = new IsolateCache(20_000);
  const load = vi.fn(() => scheduler.wait(50).then(() => loaded("second")));
  const failing = cache.load("key", () => Promise.reject(new Error("no"))).catch(() => "failed");
  expect(new Set(await Promise.all([failing, ...thirty(cache, load)]))).toEqual(new Set(["failed", "second"]));
  expect(load).toHaveBeenCalledTimes(1);
});

test.each([
  ["upstream_error", 2],
  ["connection_not_found", 30],
])("thirty requests that meet %s make %i loads, since only a fault of the source is shared", async (code, loads) => {
  const cache = new IsolateCache(20_000);
  const load = vi.fn(() => scheduler.wait(50).then(() => Promise.reject(new EdgeError(code))));
  expect(new Set(await Promise.all(thirty(cache, load)))).toEqual(new Set([code]));
  expect(load).toHaveBeenCalledTimes(loads);
});

test("a value that is too large to keep still reaches those who waited for it", async () => {
  const cache = new IsolateCache(20_000);
  const load = vi.fn(async () => ({ ...loaded("huge"), bytes: 15_000 }));
  expect(new Set(await Promise.all(thirty(cache, load)))).toEqual(new Set(["huge"]));
  expect(load).toHaveBeenCalledTimes(1);
});

test("when the request that loads is cancelled, one of those who wait takes over", async () => {
  const cache = new IsolateCache(20_000);
  await runInDurableObject(objectOf("cancelled:load"), () => void cache.load("key", () => new Promise(() => {})));
  await resetObject("cancelled:load");
  expect(cache.isLoading("key")).toBe(true);
  const load = vi.fn(async () => loaded("own"));
  expect(new Set(await Promise.all(thirty(cache, load)))).toEqual(new Set(["own"]));
  expect(load).toHaveBeenCalledTimes(1);
}, 15_000);
