import { afterAll, expect, test } from "vitest";
import { connectTenant, sandbox, seen, startStack } from "../support/stack.ts";

const stack = await startStack();
afterAll(() => stack.close());

const isHeld = async (organization) => (await sandbox.requests(organization)).some(({ held }) => held);

test.concurrent.for(["api", "refresh"])(
  "a hang at the %s endpoint ends in a clear error, and later calls work",
  async (endpoint, { expect }) => {
    const { browser, organization } = await connectTenant(stack.newBrowser());
    await sandbox.expireAccessTokens(organization);
    await sandbox.addFault({ organization, endpoint, hold: "before", drop: "before" });
    const { status, body } = await browser.call("/api/qentrah/me");
    expect([status, body.error, body.action]).toEqual([504, "upstream_error", "retry"]);
    expect(body.message).toContain("took too long");
    await sandbox.release(organization);
    await expect.poll(() => browser.outcome()).toBe("ok");
  },
);

test.concurrent("a hang in the code exchange sends the person back with an error", async ({ expect }) => {
  const { users, organizations } = await sandbox.createTenant();
  await sandbox.addFault({ organization: organizations[0], endpoint: "exchange", hold: "before" });
  expect(await stack.newBrowser().authorize(users[0], organizations[0])).toBe(
    `${stack.url}/?qentrah_error=exchange_failed`,
  );
});

test("when the caller hangs up mid-refresh, the rotation is saved", async () => {
  const { browser, organization } = await connectTenant(stack.newBrowser());
  await sandbox.expireAccessTokens(organization);
  await sandbox.addFault({ organization, endpoint: "refresh", hold: "after" });
  const caller = new AbortController();
  const reading = browser.fetch("/api/qentrah/me", { signal: caller.signal }).catch(({ name }) => name);
  await expect.poll(() => isHeld(organization)).toBe(true);
  caller.abort();
  expect(await reading).toBe("AbortError");
  await sandbox.release(organization);

  expect([await browser.outcome(), (await seen(organization, "refresh")).length]).toEqual(["ok", 1]);
  await stack.restart();
  await sandbox.expireAccessTokens(organization);
  expect(await browser.outcome()).toBe("ok");
  expect((await sandbox.tokens(organization)).replays).toBe(0);
});
