import type { Config } from "../config.ts";
import type { Resource } from "../editions/edition.ts";
import type { Field } from "../editions/fields.ts";
import { EdgeError, invalidRequest } from "../errors.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import type { Input } from "../qentrah/input.ts";
import { DEFAULT_ROWS, parseFields, parseSort } from "../qentrah/list-parameters.ts";
import type { Operation } from "../qentrah/operations.ts";
import { offsetIn, parseTime } from "../qentrah/times.ts";
import type { Zone } from "../time.ts";
import { labelTests } from "./label-filter.ts";
import { matcherOf, type SearchIndex } from "./search/index.ts";
import { orderNeedsZone, sorted } from "./sort.ts";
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

/** A list's parameters, with its bounds, times and filters made into tests, but for those by a label. */
export interface Query {
  input: Input;
  tests: Test[];
  /** Absent when neither the caller nor the settings name one. */
  zone: string | undefined;
  /** The caller named no zone, and the one in the settings is wrong. */
  zoneProblem: string | undefined;
}

type ZoneSettings = Pick<Config, "timeZone" | "timeZoneProblem">;

/** Whether a list has a parameter that Qentrah cannot apply. */
export function isQuery({ kind, row, filterFields }: Operation, input: Input): boolean {
  if (kind !== "list") return false;
  const isQentrahs = (name: string): boolean =>
    name === "limit" || (row.parent?.includes(name) === true && !filterFields.includes(name));
  return Object.keys(input).some((name) => input[name] !== undefined && name !== "maxAge" && !isQentrahs(name));
}

function filterTests(field: string, given: unknown): Test[] {
  if (given === undefined) return [];
  const wanted = new Set<unknown>([given].flat());
  return [(record) => wanted.has(record[field])];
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

function labelsAmong({ row, filterFields }: Operation): string[] {
  return filterFields.filter((field) => row.fields[field]?.kind === "label");
}

/** Whether the zone decides which rows are in range: it places a time that has no offset, and every stored date. */
function rangeNeedsZone({ fields, when = "" }: Resource, { from, to, updatedSince }: Input): boolean {
  if ((from || to) && fields[when]?.kind === "date") return true;
  return [from, to, updatedSince].some((text) => text && offsetIn(text) === undefined);
}

/** Throws for a range that no row could be in, or that a wrong `TIME_ZONE` would place. */
export function queryOf(operation: Operation, input: Input, settings: ZoneSettings): Query {
  const { row, filterFields, boundedFields } = operation;
  const zone = input.timeZone ?? settings.timeZone;
  const zoneProblem = input.timeZone ? undefined : settings.timeZoneProblem;
  if (zoneProblem && rangeNeedsZone(row, input)) throw wrongZone(zoneProblem);
  const labels = labelsAmong(operation);
  // The cheap ones come first.
  const tests = [
    ...filterFields.flatMap((field) => (labels.includes(field) ? [] : filterTests(field, input[field]))),
    ...timeTests(row, input, zone),
    ...boundedFields.flatMap((field) => boundTests(row, field, input)),
  ];
  return { input, tests, zone, zoneProblem };
}

function wrongZone(problem: string): EdgeError {
  return new EdgeError("misconfigured", { message: `${problem} Until then, this query needs the parameter timeZone.` });
}

function only(fields: string[], record: JsonObject): JsonObject {
  return Object.fromEntries(fields.filter((field) => field in record).map((field) => [field, record[field]]));
}

export function applyQuery(
  operation: Operation,
  { input, tests: fixedTests, zone, zoneProblem }: Query,
  { rows, partial, index }: Listing,
): Found {
  const { search, sort, offset = 0, limit = DEFAULT_ROWS, fields } = input;
  const { row } = operation;
  const byLabel = labelsAmong(operation).flatMap((field) => labelTests(field, row.fields[field] as Field, input, rows));
  const tests = [...byLabel, ...fixedTests];
  const holdsWords = search ? matcherOf(row, search, index) : () => true;
  const matches = rows.filter(
    (record, position): record is JsonObject =>
      isJsonObject(record) && tests.every((test) => test(record)) && holdsWords(record, position),
  );
  const keys = sort ? parseSort(sort) : [];
  if (zoneProblem && orderNeedsZone(row, matches, keys)) throw wrongZone(zoneProblem);
  const page = (sort ? sorted(row, matches, keys, zone) : matches).slice(offset, offset + limit);
  const wanted = typeof fields === "string" ? parseFields(fields) : [];
  const data = wanted.length > 0 ? page.map((record) => only(["id", ...wanted], record)) : page;
  return { data, meta: { scanned: rows.length, matched: matches.length, partial } };
}
