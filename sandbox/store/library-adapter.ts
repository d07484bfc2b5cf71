import type { BetterAuthOptions } from "better-auth";
import { type CleanedWhere, type CustomAdapter, createAdapterFactory } from "better-auth/adapters";
import { type Database, tablesOf } from "./database.ts";
import type { Row, Table } from "./table.ts";

type Query = { model: string; where?: CleanedWhere[] };

/**
 * Storage for the OAuth library. Its own memory adapter scans a table for each query and copies the whole
 * database for each code exchange, which is too slow for thousands of tenants.
 */
export function libraryAdapter(database: Database): BetterAuthOptions["database"] {
  const tables = tablesOf(database);

  function tableOf(model: string): Table {
    const table = tables.get(model);
    if (!table) throw new Error(`The sandbox stores no ${model}.`);
    return table;
  }

  function find({ model, where = [] }: Query): Row[] {
    const table = tableOf(model);
    // Every tenant shares the standard apps, so a client id narrows the search least.
    const keys = where.filter(({ operator, value }) => operator === "eq" && value !== null);
    const key = keys.find(({ field }) => field !== "clientId") ?? keys[0];
    const candidates = key ? table.where(key.field, key.value) : table.all();
    return candidates.filter((row) => where.every((clause) => matches(row, clause)));
  }

  function update(query: Query, fields: object | undefined): Row[] {
    return find(query).map((row) => tableOf(query.model).put({ ...row, ...fields }));
  }

  function remove(query: Query): Row[] {
    const rows = find(query);
    for (const row of rows) tableOf(query.model).remove(row);
    return rows;
  }

  const adapter = {
    create: async ({ model, data }: { model: string; data: Row }) => tableOf(model).put(data),
    findOne: async (query: Query) => find(query)[0] ?? null,
    // The library sorts only to pick among rows with one random identifier, so order does not matter.
    findMany: async (query: Query & { limit: number }) => find(query).slice(0, query.limit),
    count: async (query: Query) => find(query).length,
    update: async (query: Query & { update: object }) => update(query, query.update)[0] ?? null,
    updateMany: async (query: Query & { update: object }) => update(query, query.update).length,
    // The library uses this as compare-and-set, with nothing to increment.
    incrementOne: async (query: Query & { set?: object }) => update(query, query.set)[0] ?? null,
    consumeOne: async (query: Query) => remove(query)[0] ?? null,
    delete: async (query: Query) => void remove(query),
    deleteMany: async (query: Query) => remove(query).length,
  };

  return createAdapterFactory({
    config: {
      adapterId: "sandbox",
      supportsDates: false,
      supportsJSON: true,
      supportsArrays: true,
      transaction: false,
    },
    // The library's row types are generic in the caller, which no store can satisfy without a cast.
    adapter: () => adapter as unknown as CustomAdapter,
  });
}

function matches(row: Row, { field, operator, value, connector }: CleanedWhere): boolean {
  const actual = row[field] ?? null;
  if (connector === "AND" && operator === "eq") return actual === value;
  if (connector === "AND" && operator === "in") return (value as unknown[]).includes(actual);
  throw new Error(`The sandbox's storage has no ${connector} ${operator} query.`);
}
