import type * as z from "zod/v4";
import { invalidRequest } from "../errors.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import { tidyList } from "./list-input.ts";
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
  [name: string]: unknown;
}

function explain(issue: z.core.$ZodIssue, operation: Operation): string {
  const name = issue.path.findLast((step) => typeof step === "string") ?? "The input";
  if (issue.code === "unrecognized_keys") {
    if (issue.keys.includes("cursor")) return "cursor is not supported: Qentrah has no paging. Use offset and limit.";
    return `The request has ${unknownName("parameter", issue.keys[0] ?? "", Object.keys(operation.input.shape))}.`;
  }
  if (issue.code === "invalid_value") return `${name} must be one of: ${issue.values.join(", ")}.`;
  if (issue.code !== "invalid_type" || issue.message.startsWith("must")) return `${name} ${issue.message}.`;
  return `${name} ${issue.input === undefined ? "is required" : `must be a JSON ${issue.expected}`}.`;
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
  return parsed.data;
}
