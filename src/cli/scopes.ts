import type { Edition } from "../editions/edition.ts";
import { operationsOf } from "../qentrah/operations.ts";

/** All that the Worker can make use of. */
export function scopesOf(edition: Edition): string[] {
  return [...new Set([...operationsOf(edition).map(({ scope }) => scope), ...edition.defaultScopes])];
}
