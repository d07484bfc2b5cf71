import type { Resource } from "../editions/edition.ts";
import { parseTime } from "../qentrah/times.ts";
import type { Zone } from "../time.ts";
import { parseAmount } from "./amounts.ts";

/* Fields change their type between Qentrah's versions, so a time or a number is taken as either a number or text. */

/** `NaN` for a value that is not a time. `zone` places a date, or a time with no offset. */
export function timeOf(value: unknown, zone?: Zone): number {
  return typeof value === "number" ? value : typeof value === "string" ? parseTime(value, zone) : Number.NaN;
}

/** The value of a number or an amount field. `undefined` when it cannot be read with confidence. */
export function numberOf({ fields, sizes }: Resource, field: string, value: unknown): number | undefined {
  if (typeof value !== "string") return typeof value === "number" ? value : undefined;
  if (fields[field]?.kind !== "amount") return parseAmount(value, "count");
  return parseAmount(value, sizes?.includes(field) ? "size" : "money");
}
