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

/** A failed delivery waits 5 seconds, then three times as long each time. `null` gives the event up. */
export function afterFailure(kind: EventKind, event: Attempts & { at: number }, now: number): Attempts | null {
  const { longestWaitMs, giveUpMs } = BOUNDS[kind];
  if (now - event.at >= giveUpMs) return null;
  return { attempts: event.attempts + 1, nextAt: now + Math.min(5 * SECOND * 3 ** event.attempts, longestWaitMs) };
}
