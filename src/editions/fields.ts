import * as z from "zod";

/* A field's schema also says how a list treats it. An enumerated field becomes a filter. */

/** Words that people write. `search` looks in these, in amounts and in phones. */
export const text: z.ZodString = z.string();
/** A sum or a size that people write as text, such as `SAR 850,000` or `120 m`. It sorts as a number. */
export const amount: z.ZodString = z.string();
export const phone: z.ZodString = z.string();
/** The id of another record, by which a list can be filtered. */
export const link: z.ZodString = z.string();
/** An id, a URL or other text that is not searched. */
export const opaque: z.ZodString = z.string();
export const number: z.ZodNumber = z.number();
export const time: z.ZodNumber = z.number().describe("Milliseconds since 1970.");
/** A time written as text. */
export const date: z.ZodString = z.string().describe("A date or a time, in ISO 8601.");

/** The enumerations that sort in the order of their values, and not by the alphabet. */
export const ranks: WeakSet<z.ZodType> = new WeakSet();

export function ranked<Schema extends z.ZodType>(schema: Schema): Schema {
  ranks.add(schema);
  return schema;
}

/** What every record has beside its `id`. */
export const commonFields = {
  _id: opaque,
  _creationTime: time,
  organizationId: opaque,
  createdByUserId: opaque,
  createdAt: time,
  updatedAt: time,
} as const;

export const organizationFields = {
  name: text,
  legalName: text,
  type: text,
  email: text,
  phone,
  website: text,
  address: text,
} as const;
