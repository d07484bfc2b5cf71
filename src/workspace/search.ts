import type { JsonObject } from "../json.ts";
import type { Resource } from "../qentrah/editions/edition.ts";
import { amount, phone, text } from "../qentrah/editions/fields.ts";
import { fold } from "./fold.ts";

/** What searches have worked out about the rows of one list, by position. It is cached with them. */
export type SearchIndex = string[];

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

/** Tests a row, at its position in the list, against what a person typed. Every word must occur in it. */
export function matcherOf(
  row: Resource,
  typed: string,
  index: SearchIndex,
): (record: JsonObject, position: number) => boolean {
  const fields = Object.keys(row.fields).filter((field) =>
    [text, amount, phone].some((kind) => kind === row.fields[field]),
  );
  const words = fold(typed).split(/\s+/).filter(Boolean);
  return (record, position) => {
    if (words.length === 0) return true;
    const folded = index[position] ?? fold(textOf(record, fields));
    index[position] = folded;
    return words.every((word) => folded.includes(word));
  };
}
