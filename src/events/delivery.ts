import { type Attempts, afterFailure, type EventKind } from "./retries.ts";
import type { WebhookEvent } from "./webhook.ts";

export type Undelivered = WebhookEvent & Attempts;

/** Where events wait. The vault and the watcher each store theirs together with the change that caused them. */
export interface Outbox {
  kind: EventKind;
  /** The oldest first. */
  undelivered(): Undelivered[];
  /** With `null` the event is done with. */
  settle(id: string, retry: Attempts | null): void | Promise<void>;
}

export interface DeliveryPorts {
  now(): number;
  random(): number;
  send(event: Undelivered): Promise<{ delivered: boolean; retryAfter?: number }>;
}

/** The alarm comes back at once for the rest. */
const EVENTS_AT_A_TIME = 5;

/** Sends the events that are due. Only the object's alarm calls it, so no event is sent twice at once. */
export async function deliverDue(outbox: Outbox, { now, random, send }: DeliveryPorts): Promise<void> {
  const startedAt = now();
  for (let sent = 0; sent < EVENTS_AT_A_TIME; sent++) {
    // Asked afresh each time, since a disconnect may have withdrawn the others while one was under way.
    const event = outbox.undelivered().find(({ nextAt }) => nextAt <= startedAt);
    if (!event) return;
    const { delivered, retryAfter } = await send(event);
    const failure = { now: now(), retryAfter, jitter: random() };
    await outbox.settle(event.id, delivered ? null : afterFailure(outbox.kind, event, failure));
  }
}
