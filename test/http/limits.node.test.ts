import { afterAll, expect, test } from "vitest";
import { connectTenant, startStack } from "../support/stack.ts";

const stack = await startStack();
afterAll(() => stack.close());

const from = (address) => ({ headers: { "CF-Connecting-IP": address } });

test("the real limiter lets 300 starts a minute through from one address, and spares signed-in reads", async () => {
  const { browser } = await connectTenant(stack.newBrowser());
  const start = () => stack.newBrowser().fetch("/api/auth/qentrah/start", from("192.0.2.7"));
  let allowed = 0;
  let last = await start();
  // The limiter's minute may turn over once during the loop.
  for (; last.status === 302 && allowed <= 600; last = await start()) allowed++;
  expect(allowed).toBeGreaterThanOrEqual(300);
  expect([last.status, (await last.json()).error, last.headers.get("Retry-After")]).toEqual([
    429,
    "rate_limited",
    "60",
  ]);
  expect((await stack.newBrowser().fetch("/api/auth/qentrah/start", from("192.0.2.8"))).status).toBe(302);
  expect(await browser.outcome("/api/qentrah/clients", from("192.0.2.7"))).toBe("ok");
});
