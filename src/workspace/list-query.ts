import { isJsonObject, type JsonObject } from "../json.ts";
import type { Input } from "../qentrah/input.ts";
import { DEFAULT_ROWS, parseFields } from "../qentrah/list-parameters.ts";
import type { Operation } from "../qentrah/operations.ts";
import { parseTime } from "../qentrah/times.ts";
import { matcherOf, type SearchIndex } from "./search/index.ts";
import { sorted, timeOf } from "./sort.ts";

/* Qentrah ignores every list parameter but `limit` in silence, so they are applied here, to all that it lists. */

export interface Listing {
  rows: unknown[];
  index: SearchIndex;
}

export interface Found {
  data: JsonObject[];
  meta: { scanned: number; matched: number };
}

type Test = (record: JsonObject, position: number) => boolean;

const OURS = ["search", "sort", "offset", "fields", "from", "to", "updatedSince"] as const;

export function isQuery({ kind, filterFields }: Operation, input: Input): boolean {
  const isGiven = (name: string): boolean => input[name] !== undefined;
  return kind === "list" && (OURS.some(isGiven) || filterFields.some(isGiven));
}

function within(field: string, from: string | undefined, to?: string): Test[] {
  if (!from && !to) return [];
  const [start, end] = [from ? parseTime(from) : -Infinity, to ? parseTime(to) : Infinity];
  return [(record) => timeOf(record[field]) >= start && timeOf(record[field]) < end];
}

/** The cheap ones come first. */
function testsOf({ row, filterFields }: Operation, input: Input, index: SearchIndex): Test[] {
  return [
    ...filterFields.flatMap((field): Test[] => (input[field] ? [(record) => record[field] === input[field]] : [])),
    ...(row.when ? within(row.when, input.from, input.to) : []),
    ...within("updatedAt", input.updatedSince),
    ...(input.search ? [matcherOf(row, input.search, index)] : []),
  ];
}

function only(fields: string[], record: JsonObject): JsonObject {
  return Object.fromEntries(fields.filter((field) => field in record).map((field) => [field, record[field]]));
}

export function applyQuery(operation: Operation, input: Input, { rows, index }: Listing): Found {
  const { sort, offset = 0, limit = DEFAULT_ROWS, fields } = input;
  const tests = testsOf(operation, input, index);
  const matches = rows.filter(
    (record, position): record is JsonObject => isJsonObject(record) && tests.every((test) => test(record, position)),
  );
  const page = (sort ? sorted(operation.row, matches, sort) : matches).slice(offset, offset + limit);
  const wanted = typeof fields === "string" && ["id", ...parseFields(fields)];
  const data = wanted ? page.map((record) => only(wanted, record)) : page;
  return { data, meta: { scanned: rows.length, matched: matches.length } };
}
