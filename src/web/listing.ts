import type { Table } from "../language/handover.ts";
import { choiceColumns, chosenRows, type Filters, sortsByWord } from "./choices.ts";
import { given } from "./given.ts";
import { moveTo, placed } from "./place.ts";
import { type Listed, readerOf, type Visit } from "./visit.ts";

export const PAGE_ROWS = 25;
export const MAX_SEARCH_LENGTH = 200;
const NEWEST_FIRST = "-createdAt";

export interface Query {
  search: string;
  filters: Filters;
  sort: string;
  offset: number;
}

/** Anyone can write the address, so what does not fit the table is dropped. */
export function placedQuery(table: Table): Query {
  const [sort, offset] = [placed("sort"), placed("offset")];
  const filters = [...new URLSearchParams(placed("filter"))].filter(
    ([column, value]) => value && choiceColumns(table).some(({ name }) => name === column),
  );
  return {
    search: placed("search").slice(0, MAX_SEARCH_LENGTH),
    filters: Object.fromEntries(filters),
    sort: table.columns.includes(sort.replace(/^-/, "")) ? sort : NEWEST_FIRST,
    offset: /^\d{1,5}$/.test(offset) ? Number(offset) : 0,
  };
}

export function placeQuery({ search, filters, sort, offset }: Query): void {
  moveTo({ search, filter: String(new URLSearchParams(filters)), sort: sort === NEWEST_FIRST ? "" : sort, offset });
}

export function isFiltered({ filters }: Query): boolean {
  return Object.keys(filters).length > 0;
}

/** One page of rows. To filter or sort by a choice, it takes all that match the search, at no more cost to Qentrah. */
export async function fetchPage(
  visit: Visit,
  table: Table,
  query: Query,
  { maxAge, signal }: { maxAge: number; signal: AbortSignal },
): Promise<Required<Listed>> {
  const { search, filters, sort, offset } = query;
  const needsAll = isFiltered(query) || sortsByWord(table, sort);
  const range = needsAll ? { offset: 0, limit: given.maxRows } : { offset, limit: PAGE_ROWS };
  const listed = await readerOf(visit, table.resource).list({ search, sort, ...range, maxAge }, { signal });
  const { data, meta = { scanned: data.length, matched: data.length, partial: false } } = listed;
  if (!needsAll) return { data, meta };
  const chosen = chosenRows(table, data, filters, sort);
  return { data: chosen.slice(offset, offset + PAGE_ROWS), meta: { ...meta, matched: chosen.length } };
}
