import type { Resource } from "../editions/edition.ts";
import { editions } from "../editions/index.ts";
import type { JsonObject } from "../json.ts";

/**
 * The kinds, such as `client`, of which a record has every required field and one that no other listed kind has. This
 * is asked only where its id's table cannot be, because a row of a table that no route lists may have those fields too.
 */
export function kindsProvenBy(record: JsonObject): string[] {
  const has = (field: string): boolean => record[field] != null;
  // The hosted Qentrah may be of another edition than the settings name, so the fields of each count.
  const rows = Object.values(editions).flatMap(({ checksKind, resources }) =>
    checksKind ? [] : Object.values<Resource>(resources),
  );
  const proven = rows.filter(({ always, only }) => always?.every(has) && only?.some(has));
  return [...new Set(proven.map(({ one }) => one))];
}
