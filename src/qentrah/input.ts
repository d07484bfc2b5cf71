import * as z from "zod";
import { invalidRequest } from "../errors.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import { unknownName } from "./names.ts";
import type { Operation } from "./operations.ts";
import { parseTime } from "./times.ts";
import { checkBody, givenFields } from "./writes.ts";

/** An operation's input, checked. The further members are a list's filters and parent. */
export interface Input {
  id?: string;
  /** A write's values, or the names of the fields that a list is to give. */
  fields?: JsonObject | string;
  externalId?: string;
  idempotencyKey?: string;
  limit?: number;
  offset?: number;
  maxAge?: number;
  search?: string;
  sort?: string;
  from?: string;
  to?: string;
  updatedSince?: string;
  [name: string]: unknown;
}

function explain(issue: z.core.$ZodIssue, operation: Operation): string {
  const name = issue.path.at(-1)?.toString() ?? "The input";
  if (issue.code === "unrecognized_keys") {
    if (issue.keys.includes("cursor")) return "cursor is not supported: Qentrah has no paging. Use offset and limit.";
    return `The request has ${unknownName("parameter", issue.keys[0] ?? "", Object.keys(operation.input.shape))}.`;
  }
  if (issue.code === "invalid_value") return `${name} must be one of: ${issue.values.join(", ")}.`;
  if (issue.code !== "invalid_type" || issue.message.startsWith("must")) return `${name} ${issue.message}.`;
  return `${name} ${issue.input === undefined ? "is required" : `must be a JSON ${issue.expected}`}.`;
}

/** A parameter in the type that its schema has. A URL has only text, and a program has numbers, dates and lists. */
function coerce(value: unknown, schema: unknown): unknown {
  const inner = schema instanceof z.ZodOptional ? schema.unwrap() : schema;
  if (inner instanceof z.ZodNumber) return typeof value === "string" && /^\d+$/.test(value) ? Number(value) : value;
  if (!(inner instanceof z.ZodString)) return value;
  if (value instanceof Date) return value.toJSON();
  if (Array.isArray(value) && value.every((item) => typeof item === "string")) return value.join(",");
  return Number.isSafeInteger(value) ? String(value) : value;
}

/** An empty filter is how a form says "any". An empty `search` still asks for `meta`, and an empty `limit` is wrong. */
function tidyList(raw: JsonObject, shape: Record<string, unknown>): JsonObject {
  const entries = Object.entries(raw).flatMap(([name, given]) => {
    if (!Object.hasOwn(shape, name)) return [[name, given]];
    const value = coerce(typeof given === "string" ? given.trim() : given, shape[name]);
    return given === null || (value === "" && name !== "search" && name !== "limit") ? [] : [[name, value]];
  });
  return Object.fromEntries(entries);
}

function tidy({ kind, input, writableFields }: Operation, raw: unknown): unknown {
  if (!isJsonObject(raw)) return raw;
  if (kind === "list") return tidyList(raw, input.shape);
  if (!writableFields || !isJsonObject(raw.fields)) return raw;
  checkBody(raw.fields, writableFields);
  const externalId = Number.isSafeInteger(raw.externalId) && { externalId: String(raw.externalId) };
  return { ...raw, ...externalId, fields: givenFields(raw.fields) };
}

/** Throws `invalid_request`, with a sentence for each fault. */
export function parseInput(operation: Operation, raw: unknown): Input {
  const given = tidy(operation, raw);
  const parsed = operation.input.safeParse(given);
  if (!parsed.success) {
    const issues = operation.input.safeParse(given, { reportInput: true }).error?.issues ?? [];
    throw invalidRequest([...new Set(issues.map((issue) => explain(issue, operation)))].join(" "));
  }
  const input: Input = parsed.data;
  if (input.from && input.to && parseTime(input.from) > parseTime(input.to)) {
    throw invalidRequest("from must not be later than to.");
  }
  return input;
}
