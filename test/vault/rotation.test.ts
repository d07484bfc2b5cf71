import { abortAllDurableObjects, createExecutionContext, createScheduledController } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { beforeEach, expect, test } from "vitest";
import { admin, advance, configure, connect, newBrowser, rowOf, SETTINGS, sandbox } from "../support/edge.ts";
import worker from "../support/worker.ts";

const OLD = SETTINGS.SESSION_SECRET;
const NEW = "another-made-up-secret-of-enough-length";

async function deploy(SESSION_SECRET, SESSION_SECRET_PREVIOUS) {
  configure({ SESSION_SECRET, SESSION_SECRET_PREVIOUS });
  await abortAllDurableObjects();
  advance(5000);
}

const remaining = async () => (await admin("/rotation")).body.remaining;

// The isolate outlives a test, so each test's clock starts later than the last one's ended.
let start = 0;
beforeEach(async () => {
  start += 60_000;
  advance(start);
  await env.DB.exec("DELETE FROM connections");
});

test("a rotation needs no reconnect: use seals some values again, and the sweep the rest", async () => {
  const [busy, idle] = [await connect(), await connect()];
  const newcomer = newBrowser();
  const started = await newcomer.start();
  await deploy(NEW, OLD);
  expect(await remaining()).toBe(2);

  const oldCookie = busy.browser.cookieHeader;
  expect(await busy.browser.outcome("/api/qentrah/clients")).toBe("ok");
  expect(busy.browser.cookieHeader).not.toBe(oldCookie);
  await expect.poll(remaining).toBe(1);
  await newcomer.finish(await sandbox.consent(started, { user: busy.user, organization: busy.organization }));
  await worker.scheduled(createScheduledController(), env, createExecutionContext());
  expect(await remaining()).toBe(0);

  await deploy(NEW);
  await sandbox.expireAccessTokens(busy.organization);
  expect([await busy.browser.outcome(), await newcomer.outcome()]).toEqual(["ok", "ok"]);
  expect((await admin(`/connections/${idle.organization}`)).body.status).toBe("connected");
  expect(await idle.browser.outcome()).toBe("connection_not_found");
});

test("a wrong secret gives misconfigured and erases nothing", async () => {
  const { browser, user, organization } = await connect();
  const [row, cookie] = [await rowOf(organization), browser.cookieHeader];
  await deploy(NEW);

  const { status, body } = await browser.call("/api/qentrah/me");
  expect([status, body.error, body.message]).toEqual([500, "misconfigured", expect.stringContaining("SESSION_SECRET")]);
  expect(await browser.outcome("/api/auth/qentrah/disconnect", { method: "POST" })).toBe("misconfigured");
  expect(await newBrowser().authorize(user, organization)).toContain("qentrah_error=misconfigured");
  expect((await newBrowser().call("/health/ready")).body.checks.database.message).toContain("SESSION_SECRET");
  await admin("/sweep", { method: "POST" });
  expect([await rowOf(organization), browser.cookieHeader]).toEqual([row, cookie]);

  await deploy(OLD);
  await sandbox.expireAccessTokens(organization);
  expect(await browser.outcome()).toBe("ok");
});

test("when the secret is lost for good, an operator's disconnect lets the organization connect again", async () => {
  const { browser, user, organization } = await connect();
  await deploy(NEW);
  expect((await admin(`/connections/${organization}`, { method: "DELETE" })).status).toBe(204);
  advance(5000);
  await browser.authorize(user, organization);
  expect([await browser.outcome(), await remaining()]).toEqual(["ok", 0]);
});

test("one sweep takes a bounded batch", async () => {
  const { organization } = await connect();
  const { key_id } = await rowOf(organization);
  const rows = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 250)";
  const insert = "INSERT INTO connections SELECT 'x' || i, 1, ?, '', 'connected', NULL, NULL, 1, 1 FROM n";
  await env.DB.prepare(`${rows} ${insert}`).bind(key_id).run();
  await deploy(NEW, OLD);
  expect((await admin("/sweep", { method: "POST" })).body.visited).toBe(200);
});
