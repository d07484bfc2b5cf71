export const SECOND = 1000;
export const MINUTE: number = 60 * SECOND;
export const HOUR: number = 60 * MINUTE;
export const DAY: number = 24 * HOUR;

export function isoTime(epochMs: number): string {
  return new Date(epochMs).toISOString();
}

/** A time zone's IANA name, or a fixed offset from UTC in milliseconds. */
export type Zone = string | number;

/** One takes about a millisecond to make. There are some 600 zones, so the map stays small. */
const offsetFormats = new Map<string, Intl.DateTimeFormat>();

/** How far a zone's clocks are ahead of UTC at a moment, in milliseconds. Throws a `RangeError` for an unknown zone. */
export function offsetAt(epochMs: number, zone: Zone): number {
  if (typeof zone === "number") return zone;
  if (zone === "UTC") return 0;
  const name = zone.toLowerCase();
  const format =
    offsetFormats.get(name) ?? new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" });
  offsetFormats.set(name, format);
  const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(epochMs)) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
}

/** Whether this is an IANA name, or a fixed offset such as `+03:00`. */
export function isTimeZone(name: string): boolean {
  // The runtime also knows some abbreviations, and takes AST for Alaska where a caller means Arabia.
  if (!/^[\w/:+-]{2,64}$/.test(name) || /^(?!GMT|[CEW]ET)[a-z]{2}t$/i.test(name)) return false;
  try {
    offsetAt(0, name);
    return true;
  } catch {
    return false;
  }
}

/** ISO 8601 as the zone's clocks show it, such as `2027-01-05T22:00:00+03:00`. */
export function isoInZone(epochMs: number, zone = "UTC"): string {
  const offset = offsetAt(epochMs, zone);
  const suffix = offset === 0 ? "Z" : (offset < 0 ? "-" : "+") + isoTime(Math.abs(offset)).slice(11, 16);
  return isoTime(epochMs + offset).replace(/(\.000)?Z$/, suffix);
}

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

function timeout(): Error {
  return new DOMException("The deadline passed.", "TimeoutError");
}

/** Stops waiting for work that cannot be aborted. The work itself goes on. */
export function withDeadline<T>(ms: number, work: PromiseLike<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(timeout()), ms);
    Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

/** Aborts work at a deadline. The timer of `AbortSignal.timeout` would outlive the work, and keep an object awake. */
export async function abortingAfter<T>(ms: number, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(timeout()), ms);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
  }
}

export function isTimeout(thrown: unknown): boolean {
  return thrown instanceof Error && thrown.name === "TimeoutError";
}
