import type * as z from "zod/v4";
import { isJsonObject, type JsonObject } from "../json.ts";
import { type Fault, refusalOf } from "./faults.ts";
import { tidyRead } from "./list-input.ts";
import { unknownName } from "./names.ts";
import type { Operation } from "./operations.ts";
import { checkBody, givenFields } from "./writes.ts";

/** An operation's input, checked. The further members are a list's filters, bounds and parent. */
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
  timeZone?: string;
  /** Filters that may only be a model's way to say "any". Each counts only if some row has one of its values. */
  ifHeld?: Record<string, string[]>;
  [name: string]: unknown;
}

/** zod's names for types, as a person would say them. */
const TYPE_WORDS: Record<string, string> = {
  string: "text",
  number: "a number",
  boolean: "true or false",
  array: "a list",
  object: "an object",
};

/** zod asks this only about a schema that has no sentence of its own. */
function ruleOfType(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code !== "invalid_type") return undefined;
  return issue.input === undefined ? "is required" : `must be ${TYPE_WORDS[issue.expected] ?? issue.expected}`;
}

function ruleOf(issue: z.core.$ZodIssue, operation: Operation): string {
  if (issue.code === "unrecognized_keys") {
    return `has ${unknownName("parameter", issue.keys[0] ?? "", Object.keys(operation.input.shape))}`;
  }
  return issue.code === "invalid_value" ? `must be one of: ${issue.values.join(", ")}` : issue.message;
}

function faultOf(issue: z.core.$ZodIssue, operation: Operation): Fault {
  if (issue.code === "unrecognized_keys" && issue.keys.includes("cursor")) {
    return { name: "cursor", rule: "is not supported: Qentrah has no paging. Use offset and limit", isField: false };
  }
  const [member, field] = issue.path;
  const name = issue.path.findLast((step) => typeof step === "string") ?? "The request";
  return { name, rule: ruleOf(issue, operation), isField: member === "fields" && field !== undefined };
}

function tidy(operation: Operation, raw: unknown): unknown {
  const { row, writableFields } = operation;
  if (!isJsonObject(raw)) return raw;
  if (operation.method === "GET") return tidyRead(operation, raw);
  if (!writableFields || !isJsonObject(raw.fields)) return raw;
  checkBody(raw.fields, writableFields);
  const externalId = Number.isSafeInteger(raw.externalId) && { externalId: String(raw.externalId) };
  return { ...raw, ...externalId, fields: givenFields(row, raw.fields) };
}

/** Throws `invalid_request`, with a sentence for each fault. */
export function parseInput(operation: Operation, raw: unknown): Input {
  const given = tidy(operation, raw);
  const parsed = operation.input.safeParse(given);
  if (!parsed.success) {
    const issues = operation.input.safeParse(given, { error: ruleOfType }).error?.issues ?? [];
    throw refusalOf(issues.map((issue) => faultOf(issue, operation)));
  }
  return parsed.data;
}
