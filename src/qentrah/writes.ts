import type { Edition, Resource } from "../editions/edition.ts";
import { commonFields } from "../editions/fields.ts";
import { invalidRequest } from "../errors.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import { unknownName } from "./names.ts";
import type { Operation } from "./operations.ts";
import { writableFieldsOf } from "./schemas.ts";

/* Qentrah answers 200 to almost any write. These rules keep one from doing what its caller cannot have meant. */

/** What Qentrah shows in place of contact data, such as `[redacted-phone]`. */
const MASK = /\[redacted(?:[-_ ][a-z]+)*\]/gi;

/** Refuses a body with no writable field. Qentrah would ignore all of it, and a create would make a blank record. */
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

/**
 * Sets each null or blank value to `undefined`, so that it is not sent and can be reported as ignored. Qentrah's
 * update ignores an empty string, where its upsert would reset the field.
 */
export function givenFields(fields: JsonObject): JsonObject {
  const isBlank = (value: unknown): boolean => value === null || (typeof value === "string" && value.trim() === "");
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, isBlank(value) ? undefined : value]));
}

function isSame(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/**
 * Whether a value holds a mask that the caller read and sent back, which must not replace the real data. Throws if the
 * caller changed the text around the mask, since that change cannot be written without losing what the mask hides.
 */
function isMaskSentBack(field: string, value: unknown, stored: JsonObject | undefined, isWritable: boolean): boolean {
  const text = JSON.stringify(value);
  const around = text.replace(MASK, "");
  if (around === text) return false;
  if (!isWritable || !/[\p{L}\p{N}]/u.test(around) || isSame(value, stored?.[field])) return true;
  throw invalidRequest(
    `${field} holds one of Qentrah's [redacted] masks. Send the real value, or leave the field out.`,
  );
}

function aliasedBy({ aliases = {} }: Resource, name: string): string | undefined {
  return Object.hasOwn(aliases, name) ? aliases[name] : undefined;
}

/** The fields to send. `stored` is the record as Qentrah shows it now, where that is known. */
export function fieldsToWrite(
  { kind, row, writableFields = [] }: Operation,
  fields: JsonObject,
  stored: JsonObject | undefined,
): JsonObject {
  const kept = Object.entries(fields).filter(([field, value]) => {
    // In an upsert, a member named for the record would replace all the other fields.
    if (value === undefined || field === row.one) return false;
    // If the field itself were then left out as a mask, its alias would overwrite it.
    const aliased = aliasedBy(row, field);
    if (aliased && fields[aliased] !== undefined) return false;
    return !isMaskSentBack(field, value, stored, writableFields.includes(field));
  });
  if (kind === "update" || kept.some(([field]) => writableFields.includes(field))) return Object.fromEntries(kept);
  throw invalidRequest(
    `No field has a value, so Qentrah would make a blank ${row.one}. Give one of: ${writableFields.join(", ")}.`,
  );
}

/**
 * The names among `given` that Qentrah did not store. `sent` is what it was sent, and `record` is its answer, which
 * shows where its version differs from the edition's table.
 */
export function ignoredFields(
  { storesAnyField }: Edition,
  row: Resource,
  given: JsonObject,
  sent: JsonObject,
  record: JsonObject | undefined,
): string[] {
  const writable = writableFieldsOf(row);
  const isStored = (name: string): boolean => {
    if (!Object.hasOwn(sent, name) || name === "id" || Object.hasOwn(commonFields, name)) return false;
    const field = aliasedBy(row, name) ?? name;
    if (storesAnyField || writable.includes(field)) return !record || Object.hasOwn(record, field);
    return !Object.hasOwn(row.fields, name) && isSame(record?.[name], sent[name]);
  };
  return Object.keys(given).filter((name) => !isStored(name));
}

/** The record's id, and those of its fields that hold what the caller has just written, or a mask in its place. */
export function onlyAsSent(record: JsonObject, sent: JsonObject, ignored: string[]): JsonObject {
  const trimmed = (value: unknown): unknown => (typeof value === "string" ? value.trim() : value);
  const isAsSent = ([name, value]: [string, unknown]): boolean =>
    Object.hasOwn(sent, name) &&
    !ignored.includes(name) &&
    (isSame(trimmed(value), trimmed(sent[name])) || (typeof value === "string" && value.replace(MASK, "") === ""));
  return { id: record.id, ...Object.fromEntries(Object.entries(record).filter(isAsSent)) };
}
