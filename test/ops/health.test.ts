import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { version } from "../../package.json";
import { configure, newBrowser, probes } from "../support/edge.ts";

const ok = { status: "ok" };
const failed = (text) => ({ status: "failed", message: expect.stringContaining(text) });
const ready = () => newBrowser().call("/health/ready");

test("a sound Worker is alive and ready", async () => {
  expect((await newBrowser().call("/health")).body).toEqual({ status: "ok", version });
  const { status, body } = await ready();
  expect([status, body]).toEqual([
    200,
    { status: "ready", version, checks: { settings: ok, database: ok, objects: ok } },
  ]);
});

test.each([
  [() => configure({ SESSION_SECRET: "hunter2" }), { settings: failed("SESSION_SECRET must have at least 32") }],
  [() => Object.assign(probes, { databaseDown: true }), { database: failed("D1 does not answer") }],
  [() => configure({ DB: undefined }), { database: failed("binding DB is missing") }],
  [() => configure({ ORGANIZATIONS: undefined }), { objects: failed("binding ORGANIZATIONS is missing") }],
])("fault %# makes it degraded, and it stays alive", async (spoil, checks) => {
  spoil();
  const { status, body } = await ready();
  expect([status, body]).toEqual([
    503,
    { status: "degraded", version, checks: { settings: ok, database: ok, objects: ok, ...checks } },
  ]);
  expect(JSON.stringify(body)).not.toContain("hunter2");
  expect(await newBrowser().outcome("/health")).toBe("ok");
});

test("a missing migration is named, with its cure", async () => {
  await env.DB.exec("ALTER TABLE connections RENAME TO aside");
  const { body } = await ready();
  await env.DB.exec("ALTER TABLE aside RENAME TO connections");
  expect(body.checks.database).toEqual(failed("wrangler d1 migrations apply DB"));
});
