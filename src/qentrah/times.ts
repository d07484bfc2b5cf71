import * as z from "zod";

export const TIME_RULE =
  "must be milliseconds since 1970, or ISO 8601 with an offset, such as 2026-12-20T09:00:00+03:00; a bare date is UTC";

/** A `+` that was not escaped in a query arrives as a space. */
const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(?:(Z)|([+ -])(\d\d)(?::?(\d\d))?)?)?$/i;
const day = z.iso.date();

/** `NaN` for anything else. A time of day with no offset is ambiguous, and counts as UTC only with `assumeUtc`. */
export function parseTime(text: string, assumeUtc = false): number {
  // Ten digits are surely seconds, and as milliseconds they would mean the first months of 1970.
  if (/^\d{1,16}$/.test(text)) return text.length === 10 ? Number.NaN : Number(text);
  const [, date, clock, utc, sign, hours, minutes = "00"] = ISO.exec(text) ?? [];
  if (!day.safeParse(date).success || (clock && !utc && !sign && !assumeUtc)) return Number.NaN;
  return Date.parse(`${date}T${clock ?? "00:00"}${sign ? `${sign === "-" ? "-" : "+"}${hours}:${minutes}` : "Z"}`);
}
