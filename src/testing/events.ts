import type { ConnectionEvent, QentrahEvent, RecordsChanged } from "../events/types.ts";
import { sleep } from "../time.ts";

export interface EventOptions {
  /** The resources to watch, such as "clients tasks". Without any, only the connection's events are sent. */
  watch?: string;
  /** The path of your receiver's route. */
  path?: string;
}

/**
 * Settings that have the Worker send events to `receiveEvents`, with a made-up secret and the shortest interval.
 *
 * @example
 * const bindings = { ...sandbox.settings, ...eventSettings({ watch: "clients", path: "/api/events" }) };
 */
export function eventSettings({ watch = "", path = "/" }: EventOptions = {}): Record<string, string> {
  const key = String.fromCharCode(...crypto.getRandomValues(new Uint8Array(32)));
  return {
    // The discard port, so that an event which no test receives goes nowhere.
    EVENTS_WEBHOOK_URL: `http://127.0.0.1:9/${path.replace(/^\//, "")}`,
    EVENTS_WEBHOOK_SECRET: `whsec_${btoa(key)}`,
    WATCH: watch,
    WATCH_SECONDS: "5",
  };
}

/** An event's `type`, and any members of its `data`. */
export type WantedEvent = Partial<Pick<QentrahEvent, "type"> & ConnectionEvent["data"] & RecordsChanged["data"]>;

export interface ReceivedEvents {
  /** Each event that was answered with a 2xx, the oldest first. */
  all: QentrahEvent[];
  /** Waits for the oldest such event that it has not given before. It rejects after 20 seconds, unless told otherwise. */
  next(wanted?: WantedEvent, options?: { timeoutMs?: number }): Promise<QentrahEvent>;
  /** Stops receiving, and puts `fetch` back. */
  close(): void;
}

interface Receiver {
  fetch(request: Request): Response | Promise<Response>;
}

const POLL_MS = 20;

function matches({ type, data }: QentrahEvent, wanted: WantedEvent): boolean {
  const members: Record<string, unknown> = { type, ...data };
  return Object.entries(wanted).every(([name, value]) => JSON.stringify(members[name]) === JSON.stringify(value));
}

/**
 * Takes the Worker's events in Cloudflare's Vitest plugin, where a Worker has no address to post them to. It wraps the
 * global `fetch`, and hands each signed request to `receiver`. Without one, it acknowledges them itself.
 *
 * @example
 * const events = receiveEvents(env, exports.default);
 * onTestFinished(events.close);
 * const { organizationId } = await connect(exports.default);
 * await events.next({ organizationId, type: "connection.created" });
 */
export function receiveEvents(env: object, receiver?: Receiver): ReceivedEvents {
  const { EVENTS_WEBHOOK_URL = "", PARTNER_APP_URL } = env as Record<string, string | undefined>;
  const webhook = URL.parse(EVENTS_WEBHOOK_URL);
  if (!webhook)
    throw new Error("receiveEvents needs a webhook. Add eventSettings() to the bindings in vitest.config.ts.");
  const address = new URL(webhook.pathname + webhook.search, PARTNER_APP_URL ?? webhook);
  const all: QentrahEvent[] = [];
  const given = new Set<QentrahEvent>();
  const refusals: { event: QentrahEvent; answer: string }[] = [];

  async function receive(init: RequestInit): Promise<Response> {
    const event: QentrahEvent = JSON.parse(String(init.body));
    try {
      const response = await (receiver?.fetch(new Request(address, init)) ?? new Response(null, { status: 204 }));
      if (response.ok) all.push(event);
      else refusals.push({ event, answer: `answered ${response.status} at ${address.pathname}` });
      return response;
    } catch (thrown) {
      refusals.push({ event, answer: `threw ${thrown}` });
      throw thrown;
    }
  }

  // It polls, because an event arrives within an object's alarm, and workerd ties a promise to the request that made it.
  async function next(wanted: WantedEvent = {}, { timeoutMs = 20_000 } = {}): Promise<QentrahEvent> {
    for (let waited = 0; waited <= timeoutMs; waited += POLL_MS) {
      const event = all.find((each) => !given.has(each) && matches(each, wanted));
      if (event) {
        given.add(event);
        return event;
      }
      await sleep(POLL_MS);
    }
    const { answer } = refusals.findLast(({ event }) => matches(event, wanted)) ?? refusals.at(-1) ?? {};
    const why = answer ? `Your receiver ${answer}.` : `${all.length} others were.`;
    throw new Error(`No event with ${JSON.stringify(wanted)} was acknowledged in ${timeoutMs} ms. ${why}`);
  }

  const earlierFetch = globalThis.fetch;
  globalThis.fetch = (input, init) => (input === webhook.href && init ? receive(init) : earlierFetch(input, init));
  const close = (): void => {
    globalThis.fetch = earlierFetch;
  };
  return { all, next, close };
}
