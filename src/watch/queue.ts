import { HOUR, SECOND } from "../time.ts";
import { type Changes, merge } from "./compare.ts";

/** The body of the webhook's event `records.changed`. */
export interface RecordsChanged {
  type: "records.changed";
  timestamp: string;
  data: Changes & {
    organizationId: string;
    resource: string;
    /** Qentrah holds, or probably holds, newer rows than it lists. Changes to those cannot be seen. */
    partial: boolean;
  };
}

/** What one look found, or several looks merged. */
export interface RecordsEvent extends Changes {
  id: string;
  at: number;
  partial: boolean;
}

/**
 * The events of one resource that are not yet acknowledged. The first may have reached the receiver, so it is repeated
 * just as it is. All later ones merge into the second, so the queue never has to drop any.
 */
export interface Queue {
  sending: RecordsEvent;
  waiting: RecordsEvent | null;
  attempts: number;
  nextAt: number;
}

export function enqueue(queue: Queue | undefined, event: RecordsEvent): Queue {
  if (!queue) return { sending: event, waiting: null, attempts: 0, nextAt: event.at };
  return { ...queue, waiting: queue.waiting ? { ...event, ...merge(queue.waiting, event) } : event };
}

/** A failed delivery waits 5 seconds, then three times as long each time, up to an hour. It is never given up. */
export function afterDelivery(queue: Queue, delivered: boolean, now: number): Queue | undefined {
  if (delivered) return queue.waiting ? enqueue(undefined, queue.waiting) : undefined;
  return { ...queue, attempts: queue.attempts + 1, nextAt: now + Math.min(5 * SECOND * 3 ** queue.attempts, HOUR) };
}
