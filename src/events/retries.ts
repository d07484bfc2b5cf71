import { DAY, HOUR, SECOND } from "../time.ts";

/** How often an event has been sent in vain, and when it is sent next. */
export interface Attempts {
  attempts: number;
  nextAt: number;
}

const BOUNDS = {
  connection: { longestWaitMs: 6 * HOUR, giveUpMs: 3 * DAY },
  // A copy of the records would be wrong for good without one of these.
  records: { longestWaitMs: HOUR, giveUpMs: Infinity },
};

export type EventKind = keyof typeof BOUNDS;

export function firstAttempt(now: number): Attempts {
  return { attempts: 0, nextAt: now };
}

interface Failure {
  now: number;
  /** The seconds that the receiver asked us to wait. */
  retryAfter?: number;
  /** From 0 to 1. It keeps the events that failed together from coming back together. */
  jitter: number;
}

/** A failed delivery waits about 5 seconds, then three times as long each time. `null` gives the event up. */
export function afterFailure(kind: EventKind, event: Attempts & { at: number }, failure: Failure): Attempts | null {
  const { now, retryAfter = 0, jitter } = failure;
  const { longestWaitMs, giveUpMs } = BOUNDS[kind];
  if (now - event.at >= giveUpMs) return null;
  const backOffMs = Math.min(5 * SECOND * 3 ** event.attempts, longestWaitMs) * (1 - jitter / 5);
  const askedMs = Math.min(retryAfter * SECOND * (1 + jitter / 10), HOUR);
  return { attempts: event.attempts + 1, nextAt: now + Math.ceil(Math.max(backOffMs, askedMs)) };
}
