import { expect, test, vi } from "vitest";
import { startReceiver } from "../../src/cli/demo/receiver.ts";
import { parseSettings } from "../../src/config.ts";
import { postEvent } from "../../src/events/webhook.ts";
import { SETTINGS } from "../support/settings.ts";
import { commandHere, folder } from "./command.ts";

const FLAG = "global_fetch_strictly_public";
const secretOf = (bytes) => `whsec_${btoa("x".repeat(bytes))}`;

async function doctor(settings, config = {}, args = []) {
  const all = { PARTNER_APP_URL: "https://app.partner.example", EVENTS_WEBHOOK_SECRET: secretOf(24), ...settings };
  const lines = Object.entries(all).map(([name, value]) => `${name}=${value}\n`);
  const cwd = folder({ ".dev.vars": lines.join(""), "wrangler.json": JSON.stringify(config) });
  return (await commandHere(["doctor", ...args], cwd)).output;
}

test("doctor warns of a secret under 24 bytes", async () => {
  expect(await doctor({ EVENTS_WEBHOOK_SECRET: secretOf(23) })).toMatch(/warning +EVENTS_WEBHOOK_SECRET has fewer/);
  expect(await doctor({})).not.toContain("EVENTS_WEBHOOK_SECRET");
});

test.each([
  ["https://hooks.partner.example/events", {}, true],
  ["http://localhost:8787/api/events", { compatibility_flags: ["nodejs_compat"] }, true],
  ["", { secrets: { required: ["EVENTS_WEBHOOK_URL"] } }, true],
  ["https://hooks.partner.example/events", { compatibility_flags: [FLAG] }, false],
  ["https://hooks.elsewhere.example/events", {}, false],
  ["", {}, false],
])("with the webhook %j and %j, that doctor misses the flag is %s", async (EVENTS_WEBHOOK_URL, config, misses) => {
  expect((await doctor({ EVENTS_WEBHOOK_URL }, config)).includes(FLAG)).toBe(misses);
});

test("an environment inherits the flag, unless it lists its own", async () => {
  const config = { compatibility_flags: [FLAG], env: { same: {}, own: { compatibility_flags: [] } } };
  const settings = { EVENTS_WEBHOOK_URL: "https://app.partner.example/api/events" };
  expect(await doctor(settings, config, ["--env", "same"])).not.toContain(FLAG);
  expect(await doctor(settings, config, ["--env", "own"])).toContain(FLAG);
});

const DEMO = "http://localhost:8787";
const webhookOf = ({ settings }) =>
  parseSettings({ ...SETTINGS, QENTRAH_WORKSPACE_API_URL: DEMO, ...settings }).config.webhook;

test("the demo sends events to a path of its own Worker, but to no other address unless it watches", async () => {
  expect(webhookOf(await startReceiver(DEMO, { EVENTS_WEBHOOK_URL: "/api/events" })).url).toBe(`${DEMO}/api/events`);
  expect(webhookOf(await startReceiver(DEMO, { EVENTS_WEBHOOK_URL: "https://hooks.example" }))).toBeUndefined();
});

test("the demo's own receiver prints a reload", async ({ onTestFinished }) => {
  const receiver = await startReceiver(DEMO, { WATCH: "clients" });
  const printed = vi.spyOn(console, "log").mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  onTestFinished(receiver.close);
  const data = { organizationId: "org_a", resource: "clients", reload: true, created: ["k"], updated: [], deleted: [] };
  await postEvent(webhookOf(receiver), { id: "evt_1", type: "records.changed", at: 0, data });
  expect(printed.mock.calls).toEqual([["Verified event records.changed: org_a, clients, reload, created k"]]);
});
