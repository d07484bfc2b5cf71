import type { Edition, Resource } from "../editions/edition.ts";
import type { Field, FieldKind } from "../editions/fields.ts";
import { type EditionName, editions } from "../editions/index.ts";
import { writableFieldsOf } from "../editions/writable.ts";

/**
 * What a form needs to know of a field. A `choice` takes only its `choices`, while `suggestions` are the usual values of
 * text that each organization defines. A `date` is ISO 8601, and an `id` is that of another record.
 *
 * @example
 * const options = (field: FormField) => (field.kind === "choice" ? field.choices : field.suggestions);
 */
export type FormField =
  | { readonly kind: "choice"; readonly choices: readonly string[] }
  | { readonly kind: "text" | "phone" | "number" | "date" | "id"; readonly suggestions?: readonly string[] };

/** The editions also tell kinds apart for searching and sorting. A writable field of a kind not here fails to compile. */
const FORM_KINDS = {
  text: "text",
  amount: "text",
  label: "text",
  phone: "phone",
  number: "number",
  date: "date",
  link: "id",
  opaque: "id",
  choice: "choice",
} as const satisfies Partial<Record<FieldKind, FormField["kind"]>>;

type FormKind = keyof typeof FORM_KINDS;

type FormFieldOf<Stored> = Stored extends { kind: infer Kind extends FormKind }
  ? { readonly kind: (typeof FORM_KINDS)[Kind] } & (Stored extends { choices: infer Values }
      ? Readonly<Record<Kind extends "choice" ? "choices" : "suggestions", Values>>
      : unknown)
  : unknown;

type FormOf<Row> = Row extends { fields: infer Shape; readOnly?: readonly (infer Name)[] }
  ? { readonly [Key in Exclude<keyof Shape, Name>]: FormFieldOf<Shape[Key]> }
  : never;

type FormsOf<Rows> = {
  readonly [Name in keyof Rows as Rows[Name] extends { writes: unknown } ? Name : never]: FormOf<Rows[Name]>;
};

type WritableFields = { readonly [Name in EditionName]: FormsOf<(typeof editions)[Name]["resources"]> };

function formFieldOf({ kind, choices }: Field): object {
  const values = choices && { [kind === "choice" ? "choices" : "suggestions"]: choices };
  return { kind: FORM_KINDS[kind as FormKind], ...values };
}

function formOf(row: Resource): object {
  return Object.fromEntries(writableFieldsOf(row).map((name) => [name, formFieldOf(row.fields[name] as Field)]));
}

function formsOf({ resources }: Edition): object {
  const writable = Object.entries(resources).filter(([, row]) => row.writes);
  return Object.fromEntries(writable.map(([name, row]) => [name, formOf(row)]));
}

/**
 * The fields that a create or an update takes, by edition and resource. A resource that is only read is not here.
 *
 * @example
 * const { type } = writableFields.estate.clients;
 * const options = type.choices.map((choice) => new Option(choice));
 */
export const writableFields = Object.fromEntries(
  Object.entries(editions).map(([name, edition]) => [name, formsOf(edition)]),
) as WritableFields satisfies Record<string, Record<string, Record<string, FormField>>>;
