import { expect, test } from "vitest";
import { MIB } from "../../src/bytes.ts";
import { CACHE_BYTES } from "../../src/platform/budgets.ts";
import { IsolateCache } from "../../src/platform/isolate-cache.ts";

const loaded = (value) => ({ value, keepMs: 60_000, bytes: 10 });

test("the caches may hold 16 MiB in all", () => {
  expect(Object.values(CACHE_BYTES).reduce((sum, bytes) => sum + bytes)).toBeLessThanOrEqual(16 * MIB);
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

test("a request makes its own load when the one that it waited for fails or never ends", async () => {
  const cache = new IsolateCache(20_000);
  const failing = cache.load("fails", () => Promise.reject(new Error("no"))).catch(() => "failed");
  void cache.load("hangs", () => new Promise(() => {}));
  const own = ["fails", "hangs"].map((key) => cache.load(key, async () => loaded("own")));
  expect(await Promise.all([failing, ...own])).toEqual(["failed", "own", "own"]);
});
