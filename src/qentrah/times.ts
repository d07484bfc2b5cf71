import { DAY, HOUR, MINUTE, offsetAt, type Zone } from "../time.ts";
import { withWesternDigits } from "./typed-text.ts";

/** A time as it was written. */
interface Written {
  /** The reading of the clock, counted as if it were in UTC. */
  clock: number;
  /** Absent when the text does not say which zone's clock that is. */
  offset?: number;
}

/** The rest of a sentence that begins with the parameter's name. */
type Fault = string;

const NO_TIME: Fault =
  "must be a date such as 2027-01-05, a time in ISO 8601 such as 2027-01-05T09:00:00+03:00, or milliseconds since 1970";
const HIJRI: Fault = "looks like a Hijri date. Give the Gregorian date, such as 2027-01-05";

/** A `+` that was not escaped in a query arrives as a space, here and in an exponent. */
const ISO =
  /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T ](\d\d?:\d\d(?::\d\d(?:\.\d+)?)?)(?: ?(?:(Z|UTC)|([+ -])(\d\d)(?::?([0-5]\d))?)(?:\[[\w/+-]+\])?)?)?$/i;
const NUMBER = /^\d+(?:\.\d+)?(?:e[+ ]?\d\d?)?$/i;
/** Such as 20270105 and 202701050900. */
const RUN_TOGETHER = /^(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:\d{4}|\d{6})?$/;

/** 0 and 1 are how programs say "since the beginning". Any other time before March 1973 is some other kind of number. */
function readMilliseconds(text: string): Written | Fault {
  const value = Math.floor(Number(text.replace(" ", "+")));
  if (RUN_TOGETHER.test(text)) return "looks like a date without its hyphens. Write it as in 2027-01-05";
  if (value >= 1e9 && value < 1e10) return "must be in milliseconds since 1970, and looks like seconds";
  if (value > 1 && value < 1e11) return "is too small to be milliseconds since 1970. Give a date such as 2027-01-05";
  // The largest date and the largest safe integer, which are how programs say "for ever", lie between these two.
  if ((value >= 1e15 && value < 8e15) || value >= 1e16) {
    return "must be in milliseconds since 1970, and looks like microseconds or nanoseconds";
  }
  return { clock: value, offset: 0 };
}

function readTime(typed: string): Written | Fault {
  const text = withWesternDigits(typed).replace(/^"(.*)"$/, "$1");
  if (NUMBER.test(text)) return readMilliseconds(text);
  if (/^(?:\d\d?[-/.]\d\d?[-/.])?1[3-5]\d\d(?!\d)/.test(text)) return HIJRI;
  const [, year, month = "", day = "", time = "00:00", utc, sign, hours, minutes = 0] = ISO.exec(text) ?? [];
  // The year 1 is the earliest date of several languages, and so means "since the beginning".
  if (!year || (Number(year) > 1 && Number(year) < 1600) || Number(hours) > 23) return NO_TIME;
  const date = `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
  // `Date` rolls 30 February over into March.
  if (new Date(date).getUTCDate() !== Number(day)) return "must be a day that the calendar has";
  const clock = Date.parse(`${date}T${time.replace(/^\d:/, "0$&")}Z`);
  if (Number.isNaN(clock)) return NO_TIME;
  if (!sign) return utc ? { clock, offset: 0 } : { clock };
  return { clock, offset: (sign === "-" ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE) };
}

/** Where the clocks change, a reading that occurs twice is the first, and one that is skipped moves forward. */
function momentOf(clock: number, zone: Zone): number {
  const [before, after] = [offsetAt(clock - DAY, zone), offsetAt(clock + DAY, zone)];
  if (before === after || offsetAt(clock - before, zone) === before) return clock - before;
  return offsetAt(clock - after, zone) === after ? clock - after : clock - before;
}

/** Milliseconds since 1970, or `NaN` for text that is no time. `zone` places a date, or a time with no offset. */
export function parseTime(text: string, zone: Zone = "UTC"): number {
  const written = readTime(text);
  return typeof written === "string" ? Number.NaN : momentOf(written.clock, written.offset ?? zone);
}

/** The offset from UTC that a time names, in milliseconds. */
export function offsetIn(text: string): number | undefined {
  const written = readTime(text);
  return typeof written === "string" ? undefined : written.offset;
}

/** Why text is no time, as the rest of a sentence that begins with the parameter's name. */
export function faultOfTime(text: string): Fault | undefined {
  const written = readTime(text);
  return typeof written === "string" ? written : undefined;
}
