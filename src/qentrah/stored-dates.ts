import { withAsciiDigits } from "../platform/pasted.ts";

/* A date that is written to a record, such as a task's `dueDate`. Qentrah's own pages read it as ISO 8601. */

export const DATE_RULE =
  "must be a real day of the Gregorian calendar, written as 2027-01-05, or a time on one, as 2027-01-05T09:00:00+03:00";

/** A Hijri year, such as 1448, would be a valid date in the Middle Ages. */
const FIRST_YEAR = 1900;

/** Without the spaces and direction marks of pasting, and with Arabic and Persian digits as ASCII ones. */
export function plainDate(text: string): string {
  return withAsciiDigits(text)
    .replace(/\p{Cf}/gu, "")
    .trim();
}

export function isDate(text: string): boolean {
  const [, day] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d+)?)?(?:Z|[+-](?:0\d|1[0-4]):?[0-5]\d)?)?$/i.exec(
      text,
    ) ?? [];
  // `Date` turns the 30th of February into a day of March, so the day must come back as it went in.
  return (
    day !== undefined && Number.parseInt(day, 10) >= FIRST_YEAR && new Date(day).toJSON()?.startsWith(day) === true
  );
}
