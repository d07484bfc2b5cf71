import { invalidRequest } from "../errors.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import { unknownName } from "./names.ts";
import type { Operation } from "./operations.ts";

/* Qentrah answers 200 to almost any write. These rules keep one from doing what its caller cannot have meant. */

/** What Qentrah shows in place of contact data, such as `[redacted-phone]`. */
const MASK = /\[redacted(?:[-_ ][a-z]+)*\]/gi;

/** Qentrah would ignore all of such a body, and make a blank record. */
export function checkBody(fields: JsonObject, writable: readonly string[]): void {
  const names = Object.keys(fields);
  const [first] = names;
  if (first === undefined || names.some((name) => writable.includes(name))) return;
  const wraps = Object.values(fields).some((value) => isJsonObject(value) && writable.some((name) => name in value));
  const advice = wraps ? " Send the fields themselves, not wrapped in another member." : "";
  throw invalidRequest(
    `Qentrah would write none of these fields.${advice} The body has ${unknownName("field", first, writable)}.`,
  );
}

/** Leaves out what says nothing. PATCH ignores an empty string, where an upsert would reset the field. */
export function givenFields(fields: JsonObject): JsonObject {
  const isGiven = (value: unknown): boolean => value != null && (typeof value !== "string" || value.trim() !== "");
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => isGiven(value)));
}

/** A mask that was read and sent back is left out. New text around one cannot be written without losing what it hides. */
function isUnmasked(field: string, value: unknown, stored: JsonObject | undefined, isWritable: boolean): boolean {
  const text = JSON.stringify(value);
  const rest = text.replace(MASK, "");
  if (rest === text) return true;
  if (!isWritable || !/[\p{L}\p{N}]/u.test(rest) || text === JSON.stringify(stored?.[field])) return false;
  throw invalidRequest(
    `${field} holds one of Qentrah's [redacted] masks. Send the real value, or leave the field out.`,
  );
}

/** The fields to send. `stored` is the record as Qentrah shows it now, where that is known. */
export function fieldsToWrite(
  { kind, row, writableFields = [] }: Operation,
  fields: JsonObject,
  stored: JsonObject | undefined,
): JsonObject {
  const kept = Object.entries(fields).filter(
    // In an upsert, a member named for the record would replace all the other fields.
    ([field, value]) => field !== row.one && isUnmasked(field, value, stored, writableFields.includes(field)),
  );
  if (kind === "update" || kept.some(([field]) => writableFields.includes(field))) return Object.fromEntries(kept);
  throw invalidRequest(
    `No field has a value, so Qentrah would make a blank ${row.one}. Give one of: ${writableFields.join(", ")}.`,
  );
}
