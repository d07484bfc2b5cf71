import * as z from "zod";
import type { Resource } from "../editions/edition.ts";
import { commonFields, link } from "../editions/fields.ts";
import { id } from "./ids.ts";
import { unknownName } from "./names.ts";
import { parseTime, TIME_RULE } from "./times.ts";

/** No edition lists more rows than this, and none has paging. */
export const MAX_ROWS = 500;
export const DEFAULT_ROWS = 25;
export const MAX_AGE_SECONDS = 60;

function whole(min: number, max: number, why = ""): z.ZodOptional<z.ZodInt> {
  const rule = `must be a whole number from ${min} to ${max}${why}`;
  return z.int(rule).min(min, rule).max(max, rule).optional();
}

function instant(meaning: string): z.ZodType {
  const checked = z.string(TIME_RULE).refine((text) => !Number.isNaN(parseTime(text)), TIME_RULE);
  return checked
    .optional()
    .describe(`${meaning} ISO 8601 with an offset, a date (taken as UTC), or milliseconds since 1970.`);
}

/** Text that names fields of the resource. */
function naming(known: string[], namesIn: (text: string) => string[]): z.ZodType {
  return z
    .string()
    .superRefine((text, context) => {
      const wrong = namesIn(text).find((name) => !known.includes(name));
      if (wrong !== undefined) context.addIssue(`names ${unknownName("field", wrong, known)}`);
    })
    .optional();
}

export function parseFields(text: string): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}

export function parseSort(text: string): { field: string; descending: boolean } {
  return { field: text.replace(/^[-+]/, ""), descending: text.startsWith("-") };
}

const limit = whole(1, MAX_ROWS, ", the most that Qentrah lists").describe(
  `Rows to return; ${DEFAULT_ROWS} by default.`,
);
const search = z
  .string()
  .max(200, "must be at most 200 characters")
  .optional()
  .describe("Words that must all occur in the text fields. Case, accents and punctuation are ignored.");
const offset = whole(0, 1_000_000).describe("Rows to skip. meta.matched says how many there are.");
const updatedSince = instant("Only rows changed at or after this time.");
const maxAge = whole(0, MAX_AGE_SECONDS).describe("Accept an answer that is up to this many seconds old.");
const linked = id.optional().describe("Only rows that belong to the record with this id.");

/** The fields by which a list is filtered: those with a closed set of values, and those that name another record. */
export function filtersOf({ fields, parent = [] }: Resource): string[] {
  const isFilter = (field: string): boolean => fields[field] instanceof z.ZodEnum || fields[field] === link;
  return Object.keys(fields).filter((field) => isFilter(field) && !parent.includes(field));
}

export function listParametersOf(row: Resource): Record<string, z.ZodType> {
  const { fields, parent = [], when } = row;
  const known = ["id", ...Object.keys(fields), ...Object.keys(commonFields)];
  const choices = (field: string): z.ZodEnum | undefined =>
    fields[field] instanceof z.ZodEnum ? fields[field] : undefined;
  const names = `${Object.keys(fields).join(", ")}, createdAt, updatedAt`;
  return {
    limit,
    search,
    ...Object.fromEntries(filtersOf(row).map((field) => [field, choices(field)?.optional() ?? linked])),
    ...Object.fromEntries(parent.map((field) => [field, choices(field) ?? id])),
    ...(when && {
      from: instant(`Only rows whose ${when} is at or after this time.`),
      to: instant(`Only rows whose ${when} is before this time.`),
    }),
    updatedSince,
    sort: naming(known, (text) => [parseSort(text).field]).describe(
      `A field to sort by, with - before it for descending: -createdAt is newest first. Amounts written as text sort as numbers. Without it, rows come oldest first. One of: ${names}.`,
    ),
    offset,
    fields: naming(known, parseFields).describe("The only fields to return, split by commas. id is always there."),
    maxAge,
  };
}
