import type { Watch } from "../config.ts";
import { DAY, HOUR } from "../time.ts";

/** What Qentrah allows one API key. The monthly figures are those of most plans, in the edition `projects`. */
export const KEY_CALLS_PER_HOUR = 1000;
export const KEY_CALLS_PER_MONTH: readonly number[] = [1000, 10_000];

/** Over a key, watching earns this many calls an hour and can save up a few. People keep the rest of the quota. */
export const WATCH_CALLS_PER_HOUR = 240;
const SAVED_CALLS = 60;
const MS_PER_CALL = HOUR / WATCH_CALLS_PER_HOUR;

/** Charges one call. `earnedAt` is the time by which all the calls made so far will have been earned. */
export function spend(earnedAt: number, now: number): number {
  return Math.max(earnedAt, now) + MS_PER_CALL;
}

/** When the next poll over a key may begin. */
export function affordableAt(earnedAt: number): number {
  return earnedAt - SAVED_CALLS * MS_PER_CALL;
}

export interface MonthlyCalls {
  /** Over a consent, where polls keep to `WATCH_SECONDS`. */
  overConsent: number;
  /** Over a key. It is lower when polls must be slowed to leave people their share. */
  overKey: number;
  /** What long lists that keep changing add: about a call an hour for each, to learn whether it is partial. */
  forLongLists: number;
}

/** The calls to Qentrah's API that watching makes for one organization in 30 days, if nothing is deleted. */
export function callsPerMonth({ resources, everyMs }: Watch): MonthlyCalls {
  const callsEvery = (ms: number): number => Math.ceil((30 * DAY) / ms) * resources.length;
  const overConsent = callsEvery(everyMs);
  const overKey = Math.min(overConsent, 30 * 24 * WATCH_CALLS_PER_HOUR);
  return { overConsent, overKey, forLongLists: callsEvery(Math.max(everyMs, HOUR)) };
}
