import * as z from "zod/v4";
import type { Resource } from "../editions/edition.ts";
import { commonFields, type Field, type FieldKind } from "../editions/fields.ts";
import { writableFieldsOf } from "../editions/writable.ts";
import { ID_PATTERN, ID_RULE } from "./ids.ts";
import { DATE_RULE, isDate, plainDate } from "./stored-dates.ts";

/* The schemas that follow from an edition's fields. None is built before it is needed, to keep a cold start short. */

type Fields = Resource["fields"];

/** A kind that is not here holds any text. */
const SCHEMAS: Partial<Record<FieldKind, (choices: readonly string[]) => z.ZodType>> = {
  number: () => z.number(),
  time: () => z.number().describe("Milliseconds since 1970."),
  date: () => z.string().describe("A date or a time, in ISO 8601."),
  boolean: () => z.boolean(),
  tags: () => z.array(z.string()),
  items: () => z.array(z.unknown()),
  choice: (choices) => z.enum(choices),
  label: (usual) => z.string().describe(`Any text${usual.length > 0 ? `, usually one of: ${usual.join(", ")}` : ""}.`),
};

export function idSchema(): z.ZodString {
  return z.string().regex(ID_PATTERN, ID_RULE);
}

export function schemaOf({ kind, choices = [] }: Field): z.ZodType {
  return SCHEMAS[kind]?.(choices) ?? z.string();
}

function optionalShape(fields: [string, Field][], schemaFor: (field: Field) => z.ZodType): z.ZodRawShape {
  return Object.fromEntries(fields.map(([name, field]) => [name, schemaFor(field).optional()]));
}

const recordSchemas = new Map<Fields, z.ZodObject>();

/** Always the same object for the same fields, which is how OpenAPI knows to name it once. */
export function recordSchemaOf(fields: Fields): z.ZodObject {
  const schema =
    recordSchemas.get(fields) ??
    z.looseObject({ id: z.string(), ...optionalShape(Object.entries({ ...commonFields, ...fields }), schemaOf) });
  recordSchemas.set(fields, schema);
  return schema;
}

/** Qentrah stores any text as a date, so this is the only check that one gets. */
function writtenSchemaOf(field: Field): z.ZodType {
  if (field.kind !== "date") return schemaOf(field);
  return z
    .string(DATE_RULE)
    .overwrite(plainDate)
    .refine(isDate, DATE_RULE)
    .describe("A date such as 2027-01-05, or a time such as 2027-01-05T09:00:00+03:00.");
}

/** The body of a create, an update or an upsert. Fields that it does not name are passed on. */
export function writeSchemaOf(row: Resource): z.ZodObject {
  const names = writableFieldsOf(row);
  const writable = Object.entries(row.fields).filter(([name]) => names.includes(name));
  return z.looseObject(optionalShape(writable, writtenSchemaOf));
}

/** The member `meta` of a write's answer. */
export function writeMetaSchema(): z.ZodType {
  const ignored = z.array(z.string()).describe("The fields that were sent and that Qentrah did not store.");
  const unlisted = z.literal(true).describe("The new record is saved, but no list or search will show it.");
  return z.object({ ignored, unlisted: unlisted.optional() }).optional();
}
