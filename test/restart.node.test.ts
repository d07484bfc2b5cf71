import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { connectTenant, sandbox, startStack } from "./support/stack.ts";

const stack = await startStack();
afterAll(() => stack.close());

test("a connection, its rotated token and a logout all survive a restart of the runtime", async () => {
  const { browser, user, organization } = await connectTenant(stack.newBrowser());
  const leaver = stack.newBrowser();
  await leaver.authorize(user, organization);
  const copy = leaver.copy();
  await leaver.call("/api/auth/qentrah/logout", { method: "POST" });
  await sandbox.expireAccessTokens(organization);
  expect(await browser.outcome()).toBe("ok");

  await stack.restart();

  await sandbox.expireAccessTokens(organization);
  expect(await browser.outcome()).toBe("ok");
  expect(await copy.outcome()).toBe("connection_not_found");
  expect((await sandbox.tokens(organization)).replays).toBe(0);
});

test("no code or token is in any stored file or log line", async () => {
  const { browser, organization } = await connectTenant(stack.newBrowser());
  await sandbox.expireAccessTokens(organization);
  await sandbox.addFault({ organization, endpoint: "refresh", patch: { expires_in: null }, omit: ["token_type"] });
  expect(await browser.outcome()).toBe("ok");

  const files = readdirSync(stack.storage, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const stored = files.map((file) => readFileSync(join(file.parentPath, file.name), "latin1")).join();
  const { issued } = await sandbox.tokens(organization);
  expect(stored).toContain(organization);
  await expect.poll(() => stack.logs.join()).toContain(organization);
  expect(issued).toHaveLength(5);
  expect(issued.filter((secret) => (stored + stack.logs.join() + browser.cookieHeader).includes(secret))).toEqual([]);
});
