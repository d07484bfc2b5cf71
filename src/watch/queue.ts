import type { Outbox } from "../events/delivery.ts";
import { type Attempts, firstAttempt } from "../events/retries.ts";
import type { RecordsChanged } from "../events/types.ts";
import { type Changes, merge } from "./compare.ts";

/** What one poll found, or several polls merged. */
export interface RecordsEvent extends Changes {
  id: string;
  at: number;
  partial: boolean;
  /** Absent from the events that release 0.3.0 stored. */
  reload?: boolean;
  teamId?: string;
}

/**
 * The events of one resource that are not yet acknowledged. The first may have reached the receiver, so it is repeated
 * just as it is. All later ones merge into the second, so the queue never has to drop any.
 */
export interface Queue extends Attempts {
  sending: RecordsEvent;
  waiting: RecordsEvent | null;
}

/** Where the queues are stored, by resource. */
export interface Queues {
  queues(): Map<string, Queue>;
  keepQueue(resource: string, queue: Queue | undefined): void;
}

export function enqueue(queue: Queue | undefined, event: RecordsEvent): Queue {
  if (!queue) return { sending: event, waiting: null, ...firstAttempt(event.at) };
  const { waiting } = queue;
  if (!waiting) return { ...queue, waiting: event };
  return { ...queue, waiting: { ...event, ...merge(waiting, event), reload: waiting.reload || event.reload } };
}

/** Each resource's oldest event. */
export function outboxOf(organizationId: string, store: Queues): Outbox {
  return {
    kind: "records",
    undelivered: () =>
      Array.from(store.queues(), ([resource, { sending, attempts, nextAt }]) => {
        const { id, at, teamId, reload = false, created, updated, deleted, partial } = sending;
        const data: RecordsChanged["data"] = {
          organizationId,
          teamId,
          resource,
          reload,
          created,
          updated,
          deleted,
          partial,
        };
        return { id, type: "records.changed", at, data, attempts, nextAt };
      }),
    settle(id, retry) {
      // A disconnect may have erased the queue meanwhile.
      for (const [resource, queue] of store.queues()) {
        if (queue.sending.id !== id) continue;
        const next = queue.waiting ? enqueue(undefined, queue.waiting) : undefined;
        store.keepQueue(resource, retry ? { ...queue, ...retry } : next);
      }
    },
  };
}
