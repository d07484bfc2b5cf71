import { isJsonObject, type JsonObject } from "../bytes.ts";
import type { Input } from "../qentrah/input.ts";
import { DEFAULT_ROWS, type Operation } from "../qentrah/operations.ts";
import { fold } from "./fold.ts";

/** All the rows that Qentrah lists. A row's folded text is made when a search first needs it. */
export interface Listing {
  rows: unknown[];
  folded: string[];
}

export interface Found {
  data: unknown[];
  meta: { scanned: number; matched: number };
}

export function isSearch(operation: Operation, input: Input): boolean {
  return input.search !== undefined || operation.filterFields.some((field) => input[field] !== undefined);
}

function textOf(row: JsonObject, fields: readonly string[]): string {
  let text = "";
  for (const field of fields) {
    const value = row[field];
    if (typeof value === "string" || typeof value === "number") text += `${value}\n`;
  }
  return text;
}

/** Qentrah ignores search and filters in silence, so they are applied here. Every word must occur in the row. */
export function search(operation: Operation, input: Input, { rows, folded }: Listing): Found {
  const filters = operation.filterFields.filter((field) => input[field] !== undefined);
  const words = fold(input.search ?? "")
    .split(/\s+/)
    .filter(Boolean);
  const matches = rows.filter((row, index) => {
    if (!isJsonObject(row) || filters.some((field) => row[field] !== input[field])) return false;
    if (words.length === 0) return true;
    const text = folded[index] ?? fold(textOf(row, operation.searchFields));
    folded[index] = text;
    return words.every((word) => text.includes(word));
  });
  const data = matches.slice(0, input.limit ?? DEFAULT_ROWS);
  return { data, meta: { scanned: rows.length, matched: matches.length } };
}
