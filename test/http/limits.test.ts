import { expect, test, vi } from "vitest";
import { KIB, MIB } from "../../src/bytes.ts";
import { networkOf } from "../../src/http/limits.ts";
import { APP_URL, configure, connect, newBrowser, SETTINGS, sandbox, seen } from "../support/edge.ts";

const CLIENTS = "/api/qentrah/clients";
const from = (address, headers) => ({ headers: { "CF-Connecting-IP": address, ...headers } });

/** A body with no length, which never ends. */
const endless = (bytes) =>
  new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(bytes).fill(32)) });

test("a URL may have 8 KiB", async () => {
  const path = (length) => "/health?".padEnd(length - APP_URL.length, "x");
  expect([await newBrowser().outcome(path(8 * KIB)), await newBrowser().outcome(path(8 * KIB + 1))]).toEqual([
    "ok",
    "payload_too_large",
  ]);
});

test("a body may have 256 KiB, chunked or not", async () => {
  const { browser, organization } = await connect();
  const post = (body) => browser.outcome(CLIENTS, { method: "POST", body });
  const json = '{"name":"A"}';
  expect(await post(json.padEnd(256 * KIB + 1))).toBe("payload_too_large");
  expect(await post(new Blob([json.padEnd(256 * KIB + 1)]).stream().pipeThrough(new TransformStream()))).toBe(
    "payload_too_large",
  );
  expect(await seen(organization, "api")).toEqual([]);
  expect(await post(json.padEnd(256 * KIB))).toBe("ok");
});

test("an answer that must be buffered is given up at 8 MiB, and a plain list is streamed", async () => {
  const { browser } = await connect();
  vi.spyOn(globalThis, "fetch").mockImplementation(
    async () => new Response(endless(MIB), { headers: { "Content-Type": "application/json" } }),
  );
  const { status, body } = await browser.call(`${CLIENTS}?search=a`);
  expect([status, body.message]).toEqual([502, expect.stringContaining("8 MiB")]);
  const reader = (await browser.fetch(CLIENTS)).body.getReader();
  expect((await reader.read()).done).toBe(false);
  await reader.cancel();
});

test("past the limit, a callback can be opened again later, and only wrong bearers are refused", async () => {
  const { users, organizations } = await sandbox.createTenant();
  const browser = newBrowser();
  const callback = await sandbox.consent(await browser.start("/back"), {
    user: users[0],
    organization: organizations[0],
  });
  const landing = async () => (await browser.fetch(callback, from("192.0.2.9"))).headers.get("Location");
  const asAdmin = (token) =>
    browser.outcome("/admin/connections", from("192.0.2.9", { Authorization: `Bearer ${token}` }));

  configure({ RATE_LIMITER: { limit: async () => ({ success: false }) } });
  expect(await landing()).toBe(`${APP_URL}/back?qentrah_error=rate_limited`);
  expect([await asAdmin("wrong"), await asAdmin(SETTINGS.ADMIN_TOKEN)]).toEqual(["rate_limited", "ok"]);
  configure({ RATE_LIMITER: { limit: () => Promise.reject(new Error("down")) } });
  expect(await landing()).toBe(`${APP_URL}/back`);
});

test.each([
  ["192.0.2.1", "192.0.2.1"],
  ["2001:db8:1:2:3:4:5:6", "2001:db8:1:2"],
  ["2001:db8::1", "2001:db8:0:0"],
  ["2001::2:3:4:5:6", "2001:0:0:2"],
])("%s is limited as %s", (address, network) => {
  expect(networkOf(address)).toBe(network);
});
