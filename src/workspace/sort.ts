import type { Resource } from "../editions/edition.ts";
import { commonFields, type Field } from "../editions/fields.ts";
import type { JsonObject } from "../json.ts";
import { lazy } from "../lazy.ts";
import type { SortKey } from "../qentrah/list-parameters.ts";
import { HOUR } from "../time.ts";
import { fold } from "./search/fold.ts";
import { numberOf, timeOf } from "./values.ts";

/** What a row is ordered by. `undefined` for a row that lacks the field, or holds something that cannot be ordered. */
type Value = number | string | undefined;

/** Making one loads locale data, which most isolates never need. */
const collator = lazy(() => new Intl.Collator("en", { numeric: true }));

function readerOf(row: Resource, field: string, zone: string | undefined): (stored: unknown) => Value {
  const fields: Record<string, Field> = { ...commonFields, ...row.fields };
  const { kind, ranked, choices = [] } = fields[field] ?? {};
  if (kind === "amount" || kind === "number") return (stored) => numberOf(row, field, stored);
  if (kind === "time" || kind === "date") {
    return (stored) => {
      const at = timeOf(stored, zone);
      return Number.isNaN(at) ? undefined : at;
    };
  }
  if (ranked) {
    const ranking = new Map<unknown, number>(choices.map((choice, rank) => [choice, rank]));
    return (stored) => ranking.get(stored);
  }
  // Folding makes one letter of the forms of alef, which the collator would put one after another.
  return (stored) => (stored == null || typeof stored === "object" ? undefined : fold(`${stored}`).trim() || undefined);
}

/** A row without the field comes last in either direction. */
function compare(a: Value, b: Value, descending: boolean): number {
  if (a === b) return 0;
  if (a === undefined || b === undefined) return a === undefined ? 1 : -1;
  const order = typeof a === "number" && typeof b === "number" ? a - b : collator().compare(`${a}`, `${b}`);
  return descending ? -order : order;
}

/** Dates alone have one order in every zone. The zone counts only where they stand among times that have an offset. */
export function orderNeedsZone(row: Resource, records: JsonObject[], keys: SortKey[]): boolean {
  return keys.some(({ field }) => {
    if (row.fields[field]?.kind !== "date") return false;
    const shifts = records.map((record) => timeOf(record[field], 0) - timeOf(record[field], HOUR));
    return shifts.includes(0) && shifts.includes(HOUR);
  });
}

/** Ties keep Qentrah's order, which makes paging stable. `zone` places stored dates. */
export function sorted(row: Resource, records: JsonObject[], keys: SortKey[], zone: string | undefined): JsonObject[] {
  const columns = keys.map(({ field, descending }) => {
    const read = readerOf(row, field, zone);
    return { descending, values: records.map((record) => read(record[field])) };
  });
  const positions = [...records.keys()];
  // Of two rows made in one millisecond, the later in Qentrah's list is the newer.
  if (keys.some(({ field, descending }) => descending && Object.hasOwn(commonFields, field))) positions.reverse();
  positions.sort((a, b) => {
    for (const { values, descending } of columns) {
      const order = compare(values[a], values[b], descending);
      if (order !== 0) return order;
    }
    return 0;
  });
  return positions.map((position) => records[position] as JsonObject);
}
