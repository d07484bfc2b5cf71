import { runInDurableObject } from "cloudflare:test";
import { env, exports } from "cloudflare:workers";
import { expect, vi } from "vitest";
import { Browser, connectTenant, sandbox } from "./browser.ts";
import { APP_URL, SETTINGS } from "./settings.ts";

export { sandbox, seen } from "./browser.ts";
export { APP_URL, SETTINGS } from "./settings.ts";
export { configure, currentEnv, probes } from "./worker.ts";

export const newBrowser = (origin = APP_URL) => new Browser(origin, (request) => exports.default.fetch(request));

export const connect = (tenant) => connectTenant(newBrowser(), tenant);

export function admin(path, init = {}) {
  const headers = { Authorization: `Bearer ${SETTINGS.ADMIN_TOKEN}`, Origin: null };
  return newBrowser().call(`/admin${path}`, { headers, ...init });
}

/** Stops the Worker's clock, some way on from where it is. Qentrah's clock is not moved. */
export function advance(ms) {
  const now = Date.now() + ms;
  vi.spyOn(Date, "now").mockReturnValue(now);
}

export const objectOf = (organization) => env.ORGANIZATIONS.getByName(organization);

/** Resets the object as a crash would, whatever it is doing. With `wipe`, its storage is lost too. */
export async function resetObject(organization, { wipe = false } = {}) {
  await runInDurableObject(objectOf(organization), async (_, state) => {
    if (wipe) await state.storage.deleteAll();
    await state.storage.sync();
    state.abort("reset by a test");
  }).catch(() => {});
}

export function rowOf(organization) {
  return env.DB.prepare("SELECT * FROM connections WHERE organization_id = ?").bind(organization).first();
}

/** Puts a row back, as a restore of the database would. */
export function restoreRow(row) {
  const columns = Object.keys(row);
  const sql = `INSERT OR REPLACE INTO connections (${columns}) VALUES (${columns.map(() => "?")})`;
  return env.DB.prepare(sql)
    .bind(...Object.values(row))
    .run();
}

/** Waits until the sandbox is holding a request of this organization. */
export function whenHeld(organization) {
  return expect.poll(async () => (await sandbox.requests(organization)).some(({ held }) => held)).toBe(true);
}

/** Collects the Worker's log lines from here on. */
export function captureLogs() {
  const lines = [];
  for (const level of ["log", "info", "warn", "error"]) {
    vi.spyOn(console, level).mockImplementation((...parts) => lines.push(parts.join(" ")));
  }
  return lines;
}

/** Watches every object's writes of keys. The spy can be given an implementation that refuses them. */
export async function spyOnObjectWrites() {
  const prototype = await runInDurableObject(objectOf("any:object"), (_, { storage }) =>
    Object.getPrototypeOf(storage.kv),
  );
  return vi.spyOn(prototype, "put");
}

/** Cloudflare's own sentences. */
export const QUOTA_ERRORS = {
  objects: "Exceeded allowed rows written in Durable Objects free tier.",
  database:
    "D1_ERROR: Your account has exceeded D1's free tier daily row write limit. Upgrade to a paid plan or wait until tomorrow (midnight UTC) to continue.",
};

export const throwing = (message) => () => {
  throw new Error(message);
};
