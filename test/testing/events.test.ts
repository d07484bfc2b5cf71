import { createExecutionContext } from "cloudflare:test";
import { exports } from "cloudflare:workers";
import { expect, onTestFinished, test } from "vitest";
import guide from "../../docs/sync.md/2.ts";
import { connect, eventSettings, receiveEvents } from "../../src/testing/workerd.ts";
import { captureLogs, configure, currentEnv } from "../support/edge.ts";

/** The guide's Worker that is its own receiver. */
const app = { fetch: (request) => guide.fetch(request, currentEnv(), createExecutionContext()) };

test("a receiver in the same Worker gets its events, and reads with workspaceFor", async () => {
  configure(eventSettings({ watch: "clients", path: "/api/events" }));
  const [logs, realFetch] = [captureLogs(), globalThis.fetch];
  const events = receiveEvents(currentEnv(), app);
  onTestFinished(events.close);
  const { organizationId, sandbox, fetch } = await connect(app, { clients: 2 });
  await events.next({ organizationId, reload: true });
  const { id } = await sandbox.addRecord(organizationId, "clients", { name: "Made-up buyer" });
  expect(await events.next({ organizationId, type: "records.changed" })).toMatchObject({ data: { created: [id] } });
  expect(logs).toContain(`${organizationId} has 3 clients.`);
  await fetch("/api/auth/qentrah/disconnect", { method: "POST" });
  await events.next({ organizationId, type: "connection.disconnected" });
  expect(events.all).toHaveLength(4);
  events.close();
  expect(globalThis.fetch).toBe(realFetch);
});

test("without a receiver it acknowledges events itself", async () => {
  configure(eventSettings());
  const events = receiveEvents(currentEnv());
  onTestFinished(events.close);
  const { organizationId } = await connect(app);
  expect(await events.next({ organizationId })).toMatchObject({ type: "connection.created" });
  await expect(events.next({ organizationId }, { timeoutMs: 0 })).rejects.toThrow("1 others were");
});

test("it says what is missing: the settings, or the route", async () => {
  expect(() => receiveEvents(currentEnv())).toThrow("Add eventSettings()");
  configure(eventSettings({ path: "/api/typo" }));
  const events = receiveEvents(currentEnv(), exports.default);
  onTestFinished(events.close);
  const { organizationId } = await connect(app);
  const failure = () => events.next({ organizationId }, { timeoutMs: 0 }).catch(({ message }) => message);
  await expect.poll(failure).toContain("answered 404 at /api/typo");
});
