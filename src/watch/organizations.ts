import { and, asc, gt, inArray, sql } from "drizzle-orm";
import { invalidRequest } from "../errors.ts";
import { isJsonObject } from "../json.ts";
import { query } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";
import { connections } from "../vault/schema.ts";

const STATUSES = ["connected", "paused", "reconnect_required"] as const;
const DEFAULT_LIMIT = 100;
const MAX_LIMIT = 500;

export interface ListedOrganization {
  organizationId: string;
  status: (typeof STATUSES)[number];
}

export interface OrganizationQuery {
  /** From 1 to 500. The default is 100. */
  limit?: number;
  /** The `nextCursor` of the page before. */
  cursor?: string | null;
}

export interface OrganizationPage {
  data: ListedOrganization[];
  /** `null` on the last page. */
  nextCursor: string | null;
}

/** The organizations whose connection has not ended, in the order of their ids. `among: null` is all of them. */
export function organizationRows(
  env: Env,
  { after, limit, among = null }: { after: string; limit: number; among?: string[] | null },
): Promise<ListedOrganization[]> {
  const { organizationId } = connections;
  // The + keeps SQLite on the primary key, which reads one page. By the index on status it would sort every row.
  const status = sql<ListedOrganization["status"]>`+${connections.status}`;
  // One JSON value, since D1 binds at most 100.
  const isAmong = among ? sql`${organizationId} in (select value from json_each(${JSON.stringify(among)}))` : undefined;
  return query(env, (database) =>
    database
      .select({ organizationId, status })
      .from(connections)
      .where(and(gt(organizationId, after), inArray(status, [...STATUSES]), isAmong))
      .orderBy(asc(organizationId))
      .limit(limit),
  );
}

function parseQuery(input: unknown): { after: string; limit: number } {
  if (!isJsonObject(input)) throw invalidRequest("The input must be an object, with limit and cursor.");
  const { limit, cursor, ...others } = input;
  if (Object.keys(others).length > 0) throw invalidRequest("The only parameters are limit and cursor.");
  const asked = typeof limit === "string" ? Number(limit || DEFAULT_LIMIT) : (limit ?? DEFAULT_LIMIT);
  if (typeof asked !== "number" || !Number.isInteger(asked) || asked < 1 || asked > MAX_LIMIT) {
    throw invalidRequest(`limit must be a whole number from 1 to ${MAX_LIMIT}.`);
  }
  const after = cursor ?? "";
  if (typeof after !== "string") throw invalidRequest("cursor must be the nextCursor of the page before.");
  return { after, limit: asked };
}

/** One page for a caller who may use the organizations `among`, or all of them. */
export async function listOrganizations(env: Env, input: unknown, among: string[] | null): Promise<OrganizationPage> {
  const { after, limit } = parseQuery(input ?? {});
  const rows = await organizationRows(env, { after, limit: limit + 1, among });
  const data = rows.slice(0, limit);
  return { data, nextCursor: rows.length > limit ? (data.at(-1)?.organizationId ?? null) : null };
}
