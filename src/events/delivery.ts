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
  /** Whether the receiver acknowledged it. */
  send(event: Undelivered): Promise<boolean>;
}

/** The alarm comes back at once for the rest. */
const EVENTS_AT_A_TIME = 5;

/** Sends the events that are due. Only the object's alarm calls it, so no event is sent twice at once. */
export async function deliverDue(outbox: Outbox, { now, send }: DeliveryPorts): Promise<void> {
  const due = outbox.undelivered().filter(({ nextAt }) => nextAt <= now());
  for (const event of due.slice(0, EVENTS_AT_A_TIME)) {
    const delivered = await send(event);
    await outbox.settle(event.id, delivered ? null : afterFailure(outbox.kind, event, now()));
  }
}
