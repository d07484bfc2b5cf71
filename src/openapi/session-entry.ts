import * as z from "zod/v4";
import type { JsonObject } from "../json.ts";
import { ID_PATTERN } from "../qentrah/ids.ts";

/* What the operations that take a browser's session have in common. */

export const ROOT = "/api/auth/qentrah";
export const NO_CONTENT = { 204: { description: "It is done." } };
export const NEEDS_ORIGIN = "It needs an allowed Origin header, which a browser adds by itself.";

export const time = z.string().describe("A time in ISO 8601.");
export const organizationId = z.string().regex(ID_PATTERN).describe("By default, the one that was authorized last.");

export function entry(operationId: string, summary: string, responses: JsonObject, more: JsonObject = {}): JsonObject {
  return { operationId, summary, tags: ["session"], security: [{ session: [] }], responses, ...more };
}
