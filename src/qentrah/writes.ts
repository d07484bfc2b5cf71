import type { Edition, Resource } from "../editions/edition.ts";
import { commonFields } from "../editions/fields.ts";
import { writableFieldsOf } from "../editions/writable.ts";
import { invalidRequest } from "../errors.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import { refusalOf } from "./faults.ts";
import { unknownName } from "./names.ts";
import type { Operation } from "./operations.ts";
import { asNumber } from "./typed-text.ts";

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
  throw refusalOf(
    names.map((name) => ({ name, rule: "cannot be saved in Qentrah", isField: true })),
    `Qentrah would write none of these fields.${advice} The body has ${unknownName("field", first, writable)}.`,
  );
}

/**
 * Sets each null or blank value to `undefined`, so that it is not sent and can be reported as ignored. Qentrah's
 * update ignores an empty string, where its upsert would reset the field. A form has only text, so text that spells a
 * number is taken for one.
 */
export function givenFields(row: Resource, fields: JsonObject): JsonObject {
  const meant = (name: string, value: unknown): unknown => {
    if (typeof value !== "string") return value ?? undefined;
    if (value.trim() === "") return undefined;
    return row.fields[name]?.kind === "number" ? asNumber(value, "decimal") : value;
  };
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, meant(name, value)]));
}

function isSame(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

function holdsMask(value: unknown): boolean {
  return JSON.stringify(value).search(MASK) >= 0;
}

/** The writable fields that hold words beside a mask. Only the stored record shows whether the caller changed those. */
export function maskedTexts({ writableFields = [] }: Operation, fields: JsonObject): string[] {
  const hasWords = (value: unknown): boolean => /[\p{L}\p{N}]/u.test(JSON.stringify(value).replace(MASK, ""));
  return writableFields.filter(
    (name) => fields[name] !== undefined && holdsMask(fields[name]) && hasWords(fields[name]),
  );
}

function aliasedBy({ aliases = {} }: Resource, name: string): string | undefined {
  return Object.hasOwn(aliases, name) ? aliases[name] : undefined;
}

/**
 * The fields to send. A mask that the caller read and sent back is left out, so that it does not replace the real data.
 * Throws if the text around a mask was changed, since that cannot be written without losing what the mask hides.
 * `stored` is the record as Qentrah shows it now, where that is known.
 */
export function fieldsToWrite(operation: Operation, fields: JsonObject, stored: JsonObject | undefined): JsonObject {
  const { kind, row, writableFields = [] } = operation;
  const edited = maskedTexts(operation, fields).filter((name) => !isSame(fields[name], stored?.[name]));
  if (edited.length > 0) {
    const rule = "holds one of Qentrah's [redacted] masks. Give the real value, or leave the field out";
    throw refusalOf(edited.map((name) => ({ name, rule, isField: true })));
  }
  const kept = Object.entries(fields).filter(([field, value]) => {
    // In an upsert, a member named for the record would replace all the other fields.
    if (value === undefined || field === row.one) return false;
    // If the field itself were then left out as a mask, its alias would overwrite it.
    const aliased = aliasedBy(row, field);
    if (aliased && fields[aliased] !== undefined) return false;
    return !holdsMask(value);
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
