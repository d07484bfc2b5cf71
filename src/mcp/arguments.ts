import * as z from "zod/v4";
import { isJsonObject, type JsonObject } from "../json.ts";
import type { Operation } from "../qentrah/operations.ts";

/* Many models fill in every argument of a tool, and so need a way to write "not this one". */

/** No filter, sort or time is spelled like these. A `search` may be, and so may a value to write. */
const PLACEHOLDER = /^(0|null|none|nil|undefined|n\/a|any|all|\*|\[\]|\{\})$/i;

/**
 * What agent frameworks add to every call, without case or underscores. It is a closed list, because an unknown argument
 * that was ignored could be a misspelled filter.
 */
const FRAMEWORK_ARGUMENT =
  /^(tool|tool(call|use)id|tool(action|summary)|(session|conversation|thread|run)id|action|chatinput|securitycontext|requestheartbeat|waitforprevious(tools)?|taskprogress|explanation|randomstring|meta)$/;

function isFromFramework(name: string): boolean {
  return FRAMEWORK_ARGUMENT.test(name.toLowerCase().replaceAll("_", ""));
}

function isEmpty(value: unknown): boolean {
  if (typeof value === "string") return value.trim() === "";
  return value == null || (typeof value === "object" && Object.values(value).every(isEmpty));
}

function isPlaceholder(name: string, value: unknown, schema: unknown): boolean {
  if (!(schema instanceof z.ZodOptional)) return false;
  if (value === false) return true;
  if (Array.isArray(value)) return value.every((item) => isEmpty(item) || isPlaceholder(name, item, schema));
  const text = typeof value === "object" ? "" : String(value).trim();
  if (name === "search") return text === "*";
  // It asks for a fresh answer.
  if (name === "maxAge" && text === "0") return false;
  return PLACEHOLDER.test(text);
}

/**
 * `bedroomsMax: 0` asks for studios. But no price is 0, and a model that fills in every argument writes a zero for the
 * bounds of other fields too.
 */
function isMeantZero({ row }: Operation, name: string, given: JsonObject): boolean {
  const field = name.slice(0, -"Max".length);
  const isZero = (bound: string): boolean => given[bound] === 0 || given[bound] === "0";
  if (!name.endsWith("Max") || !isZero(name) || row.fields[field]?.kind !== "number") return false;
  return Object.keys(row.fields).every((other) => other === field || !(isZero(`${other}Min`) || isZero(`${other}Max`)));
}

/** Models often write a nested object or list as JSON in a string. */
export function parsedIfJson(value: unknown): unknown {
  if (typeof value !== "string" || !/^\s*[{[]/.test(value)) return value;
  try {
    return JSON.parse(value);
  } catch {
    return value;
  }
}

function without(given: JsonObject, isUnused: (name: string, value: unknown) => boolean): JsonObject {
  return Object.fromEntries(Object.entries(given).filter(([name, value]) => !isUnused(name, value)));
}

/** A tool's arguments without those that stand for "unused". A zero that is written to a record is a value. */
export function usedArguments(operation: Operation, given: JsonObject = {}): JsonObject {
  const { shape } = operation.input;
  const used = without(given, (name, value) => {
    if (!Object.hasOwn(shape, name)) return isEmpty(value) || isFromFramework(name);
    const meant = name === "search" ? value : parsedIfJson(value);
    return isEmpty(meant) || (isPlaceholder(name, meant, shape[name]) && !isMeantZero(operation, name, given));
  });
  const fields = operation.writableFields && parsedIfJson(given.fields);
  if (!isJsonObject(fields)) return used;
  // An empty value stays in as `null`, so that the answer can say that the field was not cleared.
  const values = Object.entries(fields).map(([name, value]) => [name, isEmpty(value) ? null : value]);
  return { ...used, fields: Object.fromEntries(values) };
}

/** The filters that were taken for "unused", though an organization may really call a status `All` or `N/A`. */
export function possibleLabels(
  { row, filterFields }: Operation,
  used: JsonObject,
  given: JsonObject = {},
): Record<string, string[]> {
  const dropped = filterFields.filter((name) => row.fields[name]?.kind === "label" && name in given && !(name in used));
  const textsIn = (value: unknown): string[] =>
    [value, parsedIfJson(value)].flat().filter((item) => typeof item === "string");
  return Object.fromEntries(dropped.map((name) => [name, textsIn(given[name])]));
}
