/** What a field of each kind holds. */
export interface ValueByKind {
  text: string;
  amount: string;
  phone: string;
  link: string;
  opaque: string;
  number: number;
  time: number;
  date: string;
  boolean: boolean;
  tags: string[];
  items: unknown[];
  choice: string;
  label: string;
}

export type FieldKind = keyof ValueByKind;

/** A field of a record. Its kind decides how it is checked, searched, filtered, sorted and shown. */
export interface Field<Kind extends FieldKind = FieldKind> {
  kind: Kind;
  /** All the values of a `choice`, or the usual values of a `label`. */
  choices?: readonly string[];
  /** It sorts in the order of its `choices`, and not by the alphabet. */
  ranked?: boolean;
}

type Listing<Kind extends FieldKind, Value> = Field<Kind> & { choices: readonly Value[] };

/** Words that people write. `search` looks in these, in amounts and in phones. */
export const text: Field<"text"> = { kind: "text" };
/** A sum or a size that people write as text, such as `SAR 850,000` or `120 m`. It sorts as a number. */
export const amount: Field<"amount"> = { kind: "amount" };
export const phone: Field<"phone"> = { kind: "phone" };
/** The id of another record, by which a list can be filtered. */
export const link: Field<"link"> = { kind: "link" };
/** An id, a URL or other text that is not searched. */
export const opaque: Field<"opaque"> = { kind: "opaque" };
export const number: Field<"number"> = { kind: "number" };
/** Milliseconds since 1970. */
export const time: Field<"time"> = { kind: "time" };
/** A date or a time, written as text in ISO 8601. */
export const date: Field<"date"> = { kind: "date" };
export const boolean: Field<"boolean"> = { kind: "boolean" };
export const tags: Field<"tags"> = { kind: "tags" };
export const items: Field<"items"> = { kind: "items" };

/** One of a closed set of values, by which a list can be filtered. */
export function choice<const Value extends string>(...choices: Value[]): Listing<"choice", Value> {
  return { kind: "choice", choices };
}

/** Like a choice, but its values differ between organizations or versions, so any text is taken. */
export function label<const Value extends string>(...choices: Value[]): Listing<"label", Value> {
  return { kind: "label", choices };
}

export function ranked<Choice extends Field<"choice">>(unranked: Choice): Choice {
  return { ...unranked, ranked: true };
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

/** The organization's own profile, which is the same in every edition. */
export const organizationRow = { one: "organization", fields: organizationFields } as const;
