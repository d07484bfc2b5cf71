import { createExecutionContext } from "cloudflare:test";
import { beforeEach, expect, test } from "vitest";
import { serviceCaller } from "../../src/access/identify.ts";
import { configOf } from "../../src/config.ts";
import { HOURLY_QUOTA } from "../../src/errors.ts";
import { confirm } from "../../src/workspace/confirm.ts";
import {
  admin,
  advance,
  configure,
  currentEnv,
  newBrowser,
  objectOf,
  sandbox,
  seen,
  spyOnObjectWrites,
} from "../support/edge.ts";
import { connectByKey } from "../support/editions.ts";

const CLIENTS = "/api/qentrah/clients";

beforeEach(() => {
  advance(0);
  configure({ QENTRAH_CONNECT: "api_key" });
});

async function connected() {
  const tenant = await connectByKey(newBrowser(), sandbox);
  const object = objectOf(tenant.organization);
  const { authorization } = (await object.lease({ kind: "service", scopes: null }, null)).value;
  const calls = async () => (await seen(tenant.organization, "api")).length;
  return { ...tenant, authorization, calls, notedAt: async () => (await object.rateLimitedAt(authorization)).value };
}

test("a spent key is sent once in 15 seconds, and works again as soon as Qentrah takes it", async () => {
  const [{ browser, key, calls, notedAt }, other] = [await connected(), await connected()];
  await sandbox.setKey(key, "rate_limited");
  const [before, spentAt] = [await calls(), Date.now()];
  const writes = await spyOnObjectWrites();
  for (let second = 0; second < 45; second += 3) {
    for (const { status, headers, body } of await Promise.all([browser.call(CLIENTS), browser.call(CLIENTS)])) {
      expect([status, headers.get("Retry-After"), body.message]).toEqual([429, "60", HOURLY_QUOTA]);
    }
    advance(3000);
  }
  // The first two left together.
  expect((await calls()) - before).toBeLessThanOrEqual(2 + 2);
  expect([await notedAt(), writes.mock.calls.filter(([name]) => name.startsWith("rateLimits")).length]).toEqual([
    spentAt,
    1,
  ]);
  expect(await other.browser.outcome()).toBe("ok");

  await sandbox.setKey(key, "active");
  expect([await browser.outcome(), await browser.outcome(), await notedAt()]).toEqual(["ok", "ok", null]);
});

test("cached answers are still served, also after a refused write and a refused refresh", async () => {
  const { browser, key } = await connected();
  const cached = () => browser.outcome(`${CLIENTS}?search=a&maxAge=60`);
  await cached();
  await sandbox.setKey(key, "rate_limited");
  const refused = [
    await browser.outcome(CLIENTS),
    await browser.outcome(CLIENTS, { method: "POST", json: { name: "A" } }),
  ];
  expect([refused, await cached()]).toEqual([["rate_limited", "rate_limited"], "ok"]);
});

test("a check is not held back, and one that succeeds lets everyone through", async () => {
  const { browser, organization, key, notedAt } = await connected();
  await sandbox.setKey(key, "rate_limited");
  await browser.outcome();
  await sandbox.setKey(key, "active");
  expect(await browser.outcome()).toBe("rate_limited");
  const env = currentEnv();
  await confirm({ env, ctx: createExecutionContext(), config: configOf(env) }, serviceCaller(organization));
  expect([await notedAt(), await browser.outcome()]).toEqual([null, "ok"]);
});

test("an isolate that never met the refusal tells the object that the key works again", async () => {
  const { browser, organization, authorization, notedAt } = await connected();
  await objectOf(organization).keepRateLimit(authorization, true);
  expect([await notedAt(), await browser.outcome(), await notedAt()]).toEqual([Date.now(), "ok", null]);
});

test("a refusal whose cause Qentrah hides holds nothing back", async () => {
  const { browser, key, notedAt } = await connected();
  await sandbox.setKey(key, "monthly_quota");
  expect([await browser.outcome(), await notedAt()]).toEqual(["upstream_error", null]);
  await sandbox.setKey(key, "active");
  expect(await browser.outcome()).toBe("ok");
});

test("the operator's check leaves the cached answers that people still have", async () => {
  const { browser, organization, key } = await connectByKey(newBrowser(), sandbox);
  const cached = () => browser.outcome(`${CLIENTS}?search=a&maxAge=60`);
  await cached();
  await sandbox.setKey(key, "rate_limited");
  const { body } = await admin(`/connections/${organization}/check`, { method: "POST" });
  expect([body.lastCheck.error, await cached()]).toEqual(["rate_limited", "ok"]);
});
