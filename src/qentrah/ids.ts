import * as z from "zod";

/** An organization's or a record's id. Nothing that matches can alter a URL's path or query. */
export const ID_PATTERN: RegExp = /^[A-Za-z0-9_-]{1,128}$/;

export const ID_RULE = "must be 1 to 128 letters, digits, hyphens or underscores";

export const id: z.ZodString = z.string().regex(ID_PATTERN, ID_RULE);

export function isId(value: unknown): value is string {
  return typeof value === "string" && ID_PATTERN.test(value);
}
