import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { version } from "../../package.json";
import {
  advance,
  captureLogs,
  configure,
  connect,
  newBrowser,
  probes,
  QUOTA_ERRORS,
  spyOnObjectWrites,
  throwing,
} from "../support/edge.ts";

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

const overQuota = { ...failed("quota at Cloudflare"), kind: "quota" };

test("a spent quota of writes is named, for D1 and for the objects", async () => {
  probes.beforeQuery = (sql) => sql.startsWith("select") || throwing(QUOTA_ERRORS.database)();
  (await spyOnObjectWrites()).mockImplementation(throwing(QUOTA_ERRORS.objects));
  advance(300_000);
  expect((await ready()).body.checks).toEqual({ settings: ok, database: overQuota, objects: overQuota });
});

test("however often it is asked, readiness writes one row in five minutes", async () => {
  advance(3_600_000);
  const writes = await spyOnObjectWrites();
  for (let request = 0; request < 5; request++) await ready();
  expect(writes).toHaveBeenCalledTimes(1);
});

test.each([
  [QUOTA_ERRORS.database, "quota"],
  ["D1_ERROR: Exceeded maximum DB size", "quota"],
  ["D1_ERROR: Network connection lost.", "outage"],
  ["D1_ERROR: D1 DB is overloaded. Too many requests queued.", "outage"],
])("the log tells what %j is", async (message, kind) => {
  const logs = captureLogs();
  probes.beforeQuery = throwing(message);
  await connect();
  expect(logs.map((line) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({ event: "database.failed", kind }),
  );
});
