import type { Resource } from "../editions/edition.ts";
import { invalidRequest } from "../errors.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import type { Input } from "../qentrah/input.ts";
import { DEFAULT_ROWS, parseFields, parseSort } from "../qentrah/list-parameters.ts";
import type { Operation } from "../qentrah/operations.ts";
import { offsetIn, parseTime } from "../qentrah/times.ts";
import type { Zone } from "../time.ts";
import { fold } from "./search/fold.ts";
import { matcherOf, type SearchIndex } from "./search/index.ts";
import { sorted } from "./sort.ts";
import { numberOf, timeOf } from "./values.ts";
import type { Window } from "./window.ts";

/* Qentrah ignores every list parameter but `limit` in silence, so they are applied here, to all that it lists. */

export interface Listing extends Window {
  index: SearchIndex;
}

export interface Found {
  data: JsonObject[];
  meta: { scanned: number; matched: number; partial: boolean };
}

type Test = (record: JsonObject) => boolean;

/** A list's parameters, with its filters, bounds and times made into tests. */
export interface Query {
  input: Input;
  tests: Test[];
  /** Absent when neither the caller nor the settings name one. */
  zone: string | undefined;
}

/** Whether a list has a parameter that Qentrah cannot apply. */
export function isQuery({ kind, row, filterFields }: Operation, input: Input): boolean {
  if (kind !== "list") return false;
  const isQentrahs = (name: string): boolean =>
    name === "limit" || (row.parent?.includes(name) === true && !filterFields.includes(name));
  return Object.keys(input).some((name) => input[name] !== undefined && name !== "maxAge" && !isQentrahs(name));
}

function filterTests({ fields }: Resource, field: string, given: unknown): Test[] {
  if (given === undefined) return [];
  // An organization spells its own labels, so a caller cannot be told the right spelling.
  const plain = (value: unknown): unknown =>
    fields[field]?.kind === "label" && typeof value === "string" ? fold(value).replace(/[\s_-]/g, "") : value;
  const wanted = new Set([given].flat().map(plain));
  return [(record) => wanted.has(plain(record[field]))];
}

function boundTests(row: Resource, field: string, input: Input): Test[] {
  const [min = -Infinity, max = Infinity] = [input[`${field}Min`], input[`${field}Max`]] as (number | undefined)[];
  if (min === -Infinity && max === Infinity) return [];
  if (min > max) throw invalidRequest(`${field}Min must not be greater than ${field}Max.`);
  const isWithin = (value: number | undefined): boolean => value !== undefined && value >= min && value <= max;
  return [(record) => isWithin(numberOf(row, field, record[field]))];
}

/** One end of a range of time, and the zone in which a stored date is read when it is compared with that end. */
function endOf(text: string | undefined, zone: string | undefined): { at: number; zone: Zone } | undefined {
  return text ? { at: parseTime(text, zone), zone: zone ?? offsetIn(text) ?? 0 } : undefined;
}

function timeTests({ when = "", until }: Resource, input: Input, zone: string | undefined): Test[] {
  const [from, to, since] = [input.from, input.to, input.updatedSince].map((text) => endOf(text, zone));
  if (from && to && from.at > to.at) throw invalidRequest("from must not be later than to.");
  if (from && from.at === to?.at) {
    throw invalidRequest(
      "from and to are the same time, and to is not included. For one day, give the next day as to.",
    );
  }
  const tests: Test[] = [];
  if (from) {
    const lastsInto: Test = (record) => until !== undefined && timeOf(record[until], from.zone) > from.at;
    tests.push((record) => timeOf(record[when], from.zone) >= from.at || lastsInto(record));
  }
  if (to) tests.push((record) => timeOf(record[when], to.zone) < to.at);
  if (since) tests.push((record) => timeOf(record.updatedAt, since.zone) >= since.at);
  return tests;
}

/** Throws `invalid_request` for a range that no row could be in. `defaultZone` is the setting `TIME_ZONE`. */
export function queryOf({ row, filterFields, boundedFields }: Operation, input: Input, defaultZone?: string): Query {
  const zone = input.timeZone ?? defaultZone;
  // The cheap ones come first.
  const tests = [
    ...filterFields.flatMap((field) => filterTests(row, field, input[field])),
    ...timeTests(row, input, zone),
    ...boundedFields.flatMap((field) => boundTests(row, field, input)),
  ];
  return { input, tests, zone };
}

function only(fields: string[], record: JsonObject): JsonObject {
  return Object.fromEntries(fields.filter((field) => field in record).map((field) => [field, record[field]]));
}

export function applyQuery(
  { row }: Operation,
  { input, tests, zone }: Query,
  { rows, partial, index }: Listing,
): Found {
  const { search, sort, offset = 0, limit = DEFAULT_ROWS, fields } = input;
  const holdsWords = search ? matcherOf(row, search, index) : () => true;
  const matches = rows.filter(
    (record, position): record is JsonObject =>
      isJsonObject(record) && tests.every((test) => test(record)) && holdsWords(record, position),
  );
  const page = (sort ? sorted(row, matches, parseSort(sort), zone) : matches).slice(offset, offset + limit);
  const wanted = typeof fields === "string" ? parseFields(fields) : [];
  const data = wanted.length > 0 ? page.map((record) => only(["id", ...wanted], record)) : page;
  return { data, meta: { scanned: rows.length, matched: matches.length, partial } };
}
