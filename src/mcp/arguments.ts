import * as z from "zod";
import { isJsonObject, type JsonObject } from "../json.ts";
import type { Operation } from "../qentrah/operations.ts";

/* Many models fill in every argument of a tool, and so need a way to write "not this one". */

/** No filter, sort or time is spelled like these. A `search` may be, and so may a value to write. */
const PLACEHOLDER = /^(0|null|none|nil|undefined|n\/a|any|all|\*|\[\]|\{\})$/i;

function isEmpty(value: unknown): boolean {
  if (typeof value === "string") return value.trim() === "";
  return value == null || (typeof value === "object" && Object.values(value).every(isEmpty));
}

function isPlaceholder(name: string, value: unknown, schema: unknown): boolean {
  if (!(schema instanceof z.ZodOptional)) return false;
  if (value === false) return true;
  const text = typeof value === "object" ? "" : String(value).trim();
  if (name === "search") return text === "*";
  // It asks for a fresh answer.
  if (name === "maxAge" && text === "0") return false;
  const inner = schema.unwrap();
  return PLACEHOLDER.test(text) && !(inner instanceof z.ZodEnum && inner.safeParse(text).success);
}

/** Models often write a nested object as JSON in a string. */
export function objectIn(value: unknown): unknown {
  if (typeof value !== "string" || !value.trimStart().startsWith("{")) return value;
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
export function usedArguments({ input: { shape }, writableFields }: Operation, given: JsonObject = {}): JsonObject {
  const used = without(given, (name, value) => isEmpty(value) || isPlaceholder(name, value, shape[name]));
  const fields = writableFields && objectIn(given.fields);
  return isJsonObject(fields) ? { ...used, fields: without(fields, (_, value) => isEmpty(value)) } : used;
}
