import type { Config } from "../config.ts";
import { isJsonObject } from "../json.ts";
import { CACHE_BYTES } from "../platform/budgets.ts";
import { IsolateCache, type Loaded } from "../platform/isolate-cache.ts";
import { organizationCache } from "../platform/organization-caches.ts";
import { tableOf } from "../qentrah/ids.ts";
import { HOUR } from "../time.ts";

/*
 * An id names its table, and each of Qentrah's lists reads one table. So a row that a resource has listed or created
 * shows which ids are that resource's, in every organization of one Workspace.
 */

type Qentrah = Config["qentrah"];

export const tables: IsolateCache<number> = new IsolateCache(CACHE_BYTES.tables);
/** The lists that were asked for their table and showed none. */
const emptyLists = organizationCache<true>(CACHE_BYTES.emptyLists);

function keyOf({ baseUrl }: Qentrah, resource: string): string {
  return `${baseUrl} ${resource}`;
}

export function knownTable(qentrah: Qentrah, resource: string): number | undefined {
  return tables.get(keyOf(qentrah, resource));
}

/** `row` must come from the resource's own list or create. A route by id gives rows of any table. */
export function noteTable(qentrah: Qentrah, resource: string, row: unknown): void {
  const table = isJsonObject(row) ? tableOf(row.id) : undefined;
  if (table !== undefined) tables.set(keyOf(qentrah, resource), table, Date.now() + HOUR, 0);
}

/**
 * The resource's table. If it is not known, the requests of one `asker` share a call of `firstRow`. `asker` begins with
 * an organization's id and a space. With `recalls`, a list that gave no table is not asked for it again for an hour.
 */
export async function learnTable(
  qentrah: Qentrah,
  resource: string,
  { asker, recalls }: { asker: string; recalls: boolean },
  firstRow: () => Promise<unknown>,
): Promise<number | undefined> {
  const known = (): number | undefined => knownTable(qentrah, resource);
  const ask = async (): Promise<Loaded<true>> => {
    if (known() === undefined) noteTable(qentrah, resource, await firstRow());
    return { value: true, keepMs: known() === undefined ? HOUR : 0, bytes: 0 };
  };
  if (known() === undefined) await (recalls ? emptyLists.load(`${asker} ${resource}`, ask) : ask());
  return known();
}

/** Whether a route by id may be asked for this id. `undefined` where the tables that are known do not say. */
export function isIdOf(qentrah: Qentrah, resource: string, id: unknown): boolean | undefined {
  if (qentrah.edition.checksKind) return true;
  const table = tableOf(id);
  if (table === undefined) return undefined;
  const own = knownTable(qentrah, resource);
  if (own !== undefined) return own === table;
  return Object.keys(qentrah.edition.resources).some((other) => knownTable(qentrah, other) === table)
    ? false
    : undefined;
}
