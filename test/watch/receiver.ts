import { createScheduledController, runDurableObjectAlarm, runInDurableObject } from "cloudflare:test";
import { Webhook } from "standardwebhooks";
import { vi } from "vitest";
import { HOUR, MINUTE } from "../../src/time.ts";
import { admin, advance, configure, objectOf, sandbox } from "../support/edge.ts";
import worker from "../support/worker.ts";

const URL = "http://127.0.0.1:9/events";
const SECRET = `whsec_${btoa("a made-up key for signing events")}`;
export const WATCHING = {
  WATCH: "clients",
  WATCH_SECONDS: "60",
  EVENTS_WEBHOOK_URL: URL,
  EVENTS_WEBHOOK_SECRET: SECRET,
};
export const NOTHING = { reload: false, created: [], updated: [], deleted: [], partial: false };
export const RELOAD = { ...NOTHING, reload: true };

/** Turns watching on, with the clock an hour ahead so that an alarm rings only when a test rings it. */
export function watching(settings = {}) {
  configure({ ...WATCHING, ...settings });
  advance(HOUR);
  const receiver = { status: 204, refuses: null, received: [] };
  const realFetch = fetch;
  vi.spyOn(globalThis, "fetch").mockImplementation(async (url, init) => {
    if (url !== URL) return realFetch(url, init);
    const event = new Webhook(SECRET).verify(init.body, init.headers);
    const status = event.type === receiver.refuses ? 500 : receiver.status;
    if (status === 204) receiver.received.push(event);
    return new Response(null, { status });
  });

  /** Lets time pass and rings the alarm. Gives the organization's `records.changed` events since the last call. */
  receiver.ring = async (organization, ms = MINUTE) => {
    advance(ms);
    await runDurableObjectAlarm(objectOf(organization));
    const own = receiver.received.splice(0).filter(({ data }) => data.organizationId === organization);
    return own.filter(({ type }) => type === "records.changed").map(({ data }) => data);
  };
  return receiver;
}

export const inObject = (organization, work) =>
  runInDurableObject(objectOf(organization), (_, { storage }) => work(storage));
export const stored = (organization) => inObject(organization, ({ kv }) => [...kv.list({ prefix: "watch/" })]);
export const alarmOf = (organization) => inObject(organization, (storage) => storage.getAlarm());
export const overviewOf = async (organization) => (await admin(`/connections/${organization}`)).body.watch;
export const addClient = async (organization, control = sandbox) =>
  (await control.addRecord(organization, "clients", { name: "Hind" })).id;
export const cron = () => worker.scheduled(createScheduledController(), {}, { waitUntil() {} });
