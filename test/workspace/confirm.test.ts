import { createExecutionContext, waitOnExecutionContext } from "cloudflare:test";
import { Hono } from "hono";
import { beforeEach, expect, test } from "vitest";
import { createApp, requireOrganization } from "../../src/index.ts";
import { HOUR, MINUTE } from "../../src/time.ts";
import { Browser, connectTenant } from "../support/browser.ts";
import {
  APP_URL,
  advance,
  configure,
  currentEnv,
  objectOf,
  resetObject,
  sandbox,
  seen,
  whenHeld,
} from "../support/edge.ts";
import { connectByKey, pasteKey } from "../support/editions.ts";

beforeEach(() => configure({ QENTRAH_CONNECT: "oauth api_key" }));

const app = new Hono().route("/", createApp()).get("/own", requireOrganization(), (c) => c.json(c.var.qentrah.status));
const contexts = [];
const visitor = () =>
  new Browser(APP_URL, (request) =>
    app.fetch(request, currentEnv(), contexts[contexts.push(createExecutionContext()) - 1]),
  );
const settled = () => Promise.all(contexts.splice(0).map(waitOnExecutionContext));
const calls = async (organization) => (await seen(organization, "api")).length;

/** What a route that never calls Qentrah answers, once all that the request left behind is done. */
async function visit(browser) {
  const { body } = await browser.call("/own");
  await settled();
  return body.error ?? body;
}

async function personalKey() {
  const { organization } = await connectTenant(visitor());
  const [browser, key] = [visitor(), await sandbox.createKey(organization)];
  await pasteKey(browser, organization, key);
  return { browser, key, organization };
}

test.each([
  ["a consent", () => connectTenant(visitor())],
  ["the organization's key", () => connectByKey(visitor(), sandbox)],
  ["a personal key", personalKey],
])("%s that was revoked stops passing the guard after an hour", async (_, connect) => {
  const { browser, key, organization } = await connect();
  await (key ? sandbox.setKey(key, "revoked") : sandbox.setConnection(organization, "revoked"));
  const before = await calls(organization);
  advance(HOUR - MINUTE);
  expect([await visit(browser), await calls(organization)]).toEqual(["connected", before]);
  advance(2 * MINUTE);
  await visit(browser);
  expect(await visit(browser)).toBe("connection_revoked");
});

test("the request does not wait for the check, and all requests and isolates share one an hour", async () => {
  const { browser, organization } = await connectByKey(visitor(), sandbox);
  const before = await calls(organization);
  advance(2 * HOUR);
  await sandbox.addFault({ organization, endpoint: "api", hold: "before" });
  const outcomes = await Promise.all(Array.from({ length: 10 }, () => browser.outcome("/own")));
  expect(new Set(outcomes)).toEqual(new Set(["ok"]));
  await whenHeld(organization);
  await sandbox.release(organization);
  await settled();
  expect(await calls(organization)).toBe(before + 1);

  await resetObject(organization);
  advance(HOUR - MINUTE);
  const { authorization } = (await objectOf(organization).standing({ kind: "service", scopes: null })).value;
  expect((await objectOf(organization).takeCheck(authorization)).value.isDue).toBe(false);
  advance(2 * MINUTE);
  await visit(browser);
  expect(await calls(organization)).toBe(before + 2);
});

test("a read that Qentrah has answered spares the check", async () => {
  const { browser, organization } = await connectByKey(visitor(), sandbox);
  advance(2 * HOUR);
  await browser.outcome();
  const before = await calls(organization);
  advance(HOUR - MINUTE);
  await visit(browser);
  expect(await calls(organization)).toBe(before);
});

test("a check that fails ends nothing, and is made again soon", async () => {
  const { browser, key, organization } = await connectByKey(visitor(), sandbox);
  advance(2 * HOUR);
  await sandbox.addFault({ organization, endpoint: "api", times: Infinity, answer: { status: 500 } });
  expect([await visit(browser), await visit(browser)]).toEqual(["connected", "connected"]);
  await sandbox.clearFaults(organization);
  await sandbox.setKey(key, "revoked");
  advance(6 * MINUTE);
  await visit(browser);
  expect(await visit(browser)).toBe("connection_revoked");
});

test("the app's route sees a pause, and its end", async () => {
  const { browser, organization } = await connectTenant(visitor());
  for (const [state, status] of [
    ["paused", "paused"],
    ["active", "connected"],
  ]) {
    await sandbox.setConnection(organization, state);
    advance(HOUR + MINUTE);
    await visit(browser);
    expect(await visit(browser)).toBe(status);
  }
});
