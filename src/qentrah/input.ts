import type * as z from "zod";
import type { JsonObject } from "../bytes.ts";
import { invalidRequest } from "../errors.ts";
import { MAX_ROWS, type Operation } from "./operations.ts";

/** An operation's input, checked. The further members are a list's filters and parent. */
export interface Input {
  id?: string;
  limit?: number;
  search?: string;
  fields?: JsonObject;
  externalId?: string;
  idempotencyKey?: string;
  [name: string]: unknown;
}

function explain(issue: z.core.$ZodIssue, operation: Operation): string {
  const name = issue.path.at(-1)?.toString() ?? "The input";
  if (issue.code === "unrecognized_keys") {
    if (issue.keys.includes("cursor")) {
      return `cursor is not supported: Qentrah has no paging, and lists only the first ${MAX_ROWS} rows.`;
    }
    // The caller's own spelling is left out, because messages are logged.
    return `An unknown parameter was given. Known here: ${Object.keys(operation.input.shape).join(", ") || "none"}.`;
  }
  if (issue.code === "invalid_value") return `${name} must be one of: ${issue.values.join(", ")}.`;
  if (issue.code !== "invalid_type" || issue.message.startsWith("must")) return `${name} ${issue.message}.`;
  return `${name} ${issue.input === undefined ? "is required" : `must be a JSON ${issue.expected}`}.`;
}

/** Throws `invalid_request`, with a sentence for each fault. */
export function parseInput(operation: Operation, raw: unknown): Input {
  const parsed = operation.input.safeParse(raw);
  if (parsed.success) return parsed.data;
  const issues = operation.input.safeParse(raw, { reportInput: true }).error?.issues ?? [];
  throw invalidRequest([...new Set(issues.map((issue) => explain(issue, operation)))].join(" "));
}
