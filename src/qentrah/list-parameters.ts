import * as z from "zod/v4";
import type { Resource } from "../editions/edition.ts";
import { commonFields, type Field, type FieldKind } from "../editions/fields.ts";
import { isTimeZone } from "../time.ts";
import { unknownName } from "./names.ts";
import { idSchema, schemaOf } from "./schemas.ts";
import { faultOfTime } from "./times.ts";

/** No edition lists more rows than this, and none has paging. */
export const MAX_ROWS = 500;
export const DEFAULT_ROWS = 25;
export const MAX_AGE_SECONDS = 60;
const MAX_SORT_KEYS = 3;

export interface SortKey {
  field: string;
  descending: boolean;
}

/** The items of a list that is written as text: split by commas, or as JSON. */
export function itemsIn(text: string): string[] {
  return text
    .split(/[,\u060c]/)
    .map((item) =>
      item
        .replace(/["[\]]/g, "")
        .trim()
        .replace(/^'(.*)'$/, "$1"),
    )
    .filter(Boolean);
}

export function parseFields(text: string): string[] {
  return itemsIn(text).flatMap((item) => item.split(/\s+/));
}

/** Takes `-createdAt`, and the spellings of other APIs: `createdAt:desc`, `createdAt DESC`, `desc(createdAt)`. */
export function parseSort(text: string): SortKey[] {
  const words = text.replace(/\b(asc|desc)\((\w+)\)/gi, "$2 $1").split(/[\s,\u060c;:."'[\]{}]+|_(?=(?:a|de)sc\b)/i);
  const keys: SortKey[] = [];
  for (const word of words.filter(Boolean)) {
    const last = keys.at(-1);
    if (last && /^(desc|descending|-1)$/i.test(word)) last.descending = true;
    else if (!last || last.descending || !/^(asc|ascending|1)$/i.test(word)) {
      keys.push({ field: word.replace(/^[-+]/, ""), descending: word.startsWith("-") });
    }
  }
  return keys;
}

function namesOf(fields: Resource["fields"], ...kinds: FieldKind[]): string[] {
  return Object.entries(fields).flatMap(([name, { kind }]) => (kinds.includes(kind) ? [name] : []));
}

/** The fields by which a list is filtered: those with a few set values, and those that name another record. */
export function filtersOf({ fields, parent = [] }: Resource): string[] {
  return namesOf(fields, "choice", "label", "link").filter((name) => !parent.includes(name));
}

/** The fields that have the parameters `<field>Min` and `<field>Max`. */
export function boundedOf({ fields }: Resource): string[] {
  return namesOf(fields, "number", "amount");
}

/** Text for which `faultOf` gives the rest of a sentence, if anything is wrong. */
function checked(faultOf: (text: string) => string | undefined, base: z.ZodString = z.string()): z.ZodString {
  return base.superRefine((text, context) => {
    const fault = faultOf(text);
    if (fault) context.addIssue(fault);
  });
}

function whole(min: number, max: number, why = ""): z.ZodOptional<z.ZodInt> {
  const rule = `must be a whole number from ${min} to ${max}${why}`;
  return z.int(rule).min(min, rule).max(max, rule).optional();
}

/** What a program writes for a variable that has no value. A filter by it would find nothing. */
export function faultOfUnset(text: string): string | undefined {
  const isUnset = /^(undefined|null|nil|nan|\[?object object\]?)$/i.test(text) || text === "None";
  return isUnset ? `is the word ${text}, so the caller's variable had no value. Give one, or leave it out` : undefined;
}

function faultOfId(text: string): string | undefined {
  const isWord = /^(none|all|any|true|false)$/i.test(text);
  return faultOfUnset(text) ?? (isWord ? `is the word ${text}, and must be the id of a record` : undefined);
}

function faultOfNames(names: string[], known: string[]): string | undefined {
  const wrong = names.find((name) => !known.includes(name));
  return wrong === undefined ? undefined : `names ${unknownName("field", wrong, known)}`;
}

function faultOfSort(text: string, known: string[]): string | undefined {
  const names = parseSort(text).map(({ field }) => field);
  if (names.some((name) => /^(asc|desc)$/i.test(name))) return "must give one direction for a field, as in -createdAt";
  const tooMany = names.length > MAX_SORT_KEYS ? `must name at most ${MAX_SORT_KEYS} fields` : undefined;
  return faultOfNames(names, known) ?? tooMany;
}

const recordId = checked(faultOfId, idSchema());
const anyTime = checked(faultOfTime, z.string("must be a date, a time in ISO 8601, or milliseconds since 1970"));
const zoneRule = "must be an IANA time zone, such as Asia/Riyadh";

/** The schemas that are the same for every resource. */
const common = {
  recordId,
  time: anyTime.optional(),
  bound: z.number("must be a number, such as 1000000").optional(),
  ids: z.array(recordId).optional().describe("Only rows that belong to a record with one of these ids."),
  labels: z.array(z.string()).optional(),
  limit: whole(1, MAX_ROWS, ", the most that Qentrah lists").describe(`Rows to return; ${DEFAULT_ROWS} by default.`),
  search: z
    .string()
    .max(200, "must be at most 200 characters")
    .optional()
    .describe("Words that must all occur in the text fields. Case, accents and punctuation are ignored."),
  offset: whole(0, 1_000_000).describe("Rows to skip. meta.matched says how many there are."),
  timeZone: checked((name) => (isTimeZone(name) ? undefined : zoneRule))
    .optional()
    .describe("An IANA name such as Asia/Riyadh. It places dates, and times with no offset."),
  maxAge: whole(0, MAX_AGE_SECONDS).describe("Accept an answer that is up to this many seconds old."),
};

/** What a record and `/me` take. A list takes it too. */
export const readParameters: z.ZodRawShape = { maxAge: common.maxAge };

function filterSchema(field: Field): z.ZodType {
  if (field.kind === "choice") return z.array(schemaOf(field)).optional();
  if (field.kind === "link") return common.ids;
  const usual = field.choices?.length ? ` Usually: ${field.choices.join(", ")}.` : "";
  return common.labels.describe(`Only rows with one of these values, which each organization chooses.${usual}`);
}

function parentSchema(field: Field): z.ZodType {
  return field.kind === "choice" ? schemaOf(field) : common.recordId;
}

export function listParametersOf(row: Resource): Record<string, z.ZodType> {
  const { fields, parent = [], when, until } = row;
  const { limit, search, bound, time, timeZone, offset, maxAge } = common;
  const known = ["id", ...Object.keys(fields), ...Object.keys(commonFields)];
  const instant = (meaning: string): z.ZodType => time.describe(`${meaning} A date, ISO 8601 or epoch milliseconds.`);
  return {
    limit,
    search,
    ...Object.fromEntries(filtersOf(row).map((name) => [name, filterSchema(fields[name] as Field)])),
    ...Object.fromEntries(parent.map((name) => [name, parentSchema(fields[name] as Field)])),
    ...Object.fromEntries(
      boundedOf(row).flatMap((field) => [
        [`${field}Min`, bound.describe(`The least ${field}, included.`)],
        [`${field}Max`, bound.describe(`The greatest ${field}, included.`)],
      ]),
    ),
    ...(when && {
      from: instant(`Only rows ${until ? "that are under way" : `whose ${when} is`} at or after this time.`),
      to: instant(`Only rows whose ${when} is before this time. For one day, give the next day.`),
    }),
    updatedSince: instant("Only rows changed at or after this time."),
    timeZone,
    sort: checked((text) => faultOfSort(text, known))
      .optional()
      .describe(
        `Up to ${MAX_SORT_KEYS} fields split by commas, each with - before it for descending: -createdAt is newest first. Without it, rows come oldest first. Fields: ${Object.keys(fields).join(", ")}, createdAt, updatedAt.`,
      ),
    offset,
    fields: checked((text) => faultOfNames(parseFields(text), known))
      .optional()
      .describe("The only fields to return, split by commas. id is always there."),
    maxAge,
  };
}
