import * as z from "zod";
import type { Resource } from "../editions/edition.ts";
import { amount, commonFields, date, number, ranks, time } from "../editions/fields.ts";
import type { JsonObject } from "../json.ts";
import { parseSort } from "../qentrah/list-parameters.ts";
import { parseTime } from "../qentrah/times.ts";
import { parseAmount } from "./amounts.ts";

/** `undefined` for a row that lacks the field, or holds something that cannot be ordered. */
type Key = number | string | undefined;

/** Made on first use, since it loads a locale's data. */
let collator: Intl.Collator | undefined;

/** `NaN` for a value that is not a time. */
export function timeOf(value: unknown): number {
  return typeof value === "number" ? value : typeof value === "string" ? parseTime(value.trim(), true) : Number.NaN;
}

function keyOf(schema: unknown, value: unknown): Key {
  if (typeof value === "number" || typeof value === "boolean") return Number(value);
  if (typeof value !== "string" || value.trim() === "") return undefined;
  if (schema === amount || schema === number) return parseAmount(value);
  if (schema === time || schema === date) return timeOf(value) || undefined;
  if (!(schema instanceof z.ZodEnum && ranks.has(schema))) return value.trim();
  const rank = schema.options.indexOf(value);
  return rank < 0 ? undefined : rank;
}

function compare(a: number | string, b: number | string): number {
  if (typeof a === "number" && typeof b === "number") return a - b;
  collator ??= new Intl.Collator("en", { numeric: true });
  return collator.compare(String(a), String(b));
}

/** Rows without the field come last either way. Ties keep Qentrah's order, which makes paging stable. */
export function sorted(row: Resource, records: JsonObject[], sort: string): JsonObject[] {
  const { field, descending } = parseSort(sort);
  const schema = { ...commonFields, ...row.fields }[field];
  const keyed = records.map((record) => ({ record, key: keyOf(schema, record[field]) }));
  // Of two rows made in one millisecond, the later in Qentrah's list is the newer.
  if (descending && Object.hasOwn(commonFields, field)) keyed.reverse();
  keyed.sort(({ key: a }, { key: b }) => {
    if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
    return descending ? compare(b, a) : compare(a, b);
  });
  return keyed.map(({ record }) => record);
}
