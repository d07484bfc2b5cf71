import type { Resource } from "../../editions/edition.ts";
import type { FieldKind } from "../../editions/fields.ts";
import type { JsonObject } from "../../json.ts";
import { simplify } from "./fold.ts";
import { termsOf } from "./terms.ts";

/** The simplified text of the rows of one list, by position. It is cached with them. */
export type SearchIndex = string[];

const SEARCHED: readonly FieldKind[] = ["text", "label", "amount", "phone"];

/** Spaces, and marks that a person cannot see or that mean nothing alone. */
const BLANK = /^[\s\p{Cf}\p{Mn}\u0640]*$/u;

export function newSearchIndex(): SearchIndex {
  return [];
}

function textOf(record: JsonObject, fields: readonly string[]): string {
  let joined = "";
  for (const field of fields) {
    const value = record[field];
    if (typeof value === "string" || typeof value === "number") joined += `${value}\n`;
  }
  return joined;
}

/** Tests a row, at its position in the list, against what a person typed. Every term must occur in it. */
export function matcherOf(
  row: Resource,
  typed: string,
  index: SearchIndex,
): (record: JsonObject, position: number) => boolean {
  const fields = Object.entries(row.fields).flatMap(([field, { kind }]) => (SEARCHED.includes(kind) ? [field] : []));
  const terms = termsOf(typed);
  if (terms.length === 0) {
    const isBlank = BLANK.test(typed);
    return () => isBlank;
  }
  return (record, position) => {
    const simple = index[position] ?? simplify(textOf(record, fields));
    index[position] = simple;
    return terms.every((term) => term(simple));
  };
}
