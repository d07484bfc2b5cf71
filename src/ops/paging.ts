import { invalidRequest } from "../errors.ts";
import type { AppContext } from "../http/context.ts";

const MAX_LIMIT = 200;

export interface Page<Item> {
  data: Item[];
  /** Send it as `cursor` for the next page. `null` on the last. */
  nextCursor: string | null;
}

export function parsePaging(c: AppContext): { after: string | undefined; limit: number } {
  const limit = Number(c.req.query("limit") ?? 50);
  if (!Number.isInteger(limit) || limit < 1 || limit > MAX_LIMIT) {
    throw invalidRequest(`limit must be a whole number from 1 to ${MAX_LIMIT}.`);
  }
  return { after: c.req.query("cursor"), limit };
}

/** `items` is fetched with one more than `limit`, which shows whether a next page exists. */
export function pageOf<Item>(items: Item[], limit: number, cursorOf: (item: Item) => string): Page<Item> {
  const last = items.length > limit ? items[limit - 1] : undefined;
  return { data: items.slice(0, limit), nextCursor: last ? cursorOf(last) : null };
}
