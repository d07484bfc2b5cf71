import { invalidRequest } from "../errors.ts";
import { isJsonObject } from "../json.ts";
import type { Env } from "../platform/env.ts";
import { type ListedOrganization, organizationRows, teamsOf } from "../vault/rows.ts";

const DEFAULT_LIMIT = 100;
const MAX_LIMIT = 500;

export interface OrganizationQuery {
  /** From 1 to 500. The default is 100. */
  limit?: number;
  /** The `nextCursor` of the page before. */
  cursor?: string | null;
}

export interface OrganizationPage {
  /** `teamId` is `null` where no team holds the connection. */
  data: (ListedOrganization & { teamId: string | null })[];
  /** `null` on the last page. */
  nextCursor: string | null;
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
export async function organizationPage(env: Env, input: unknown, among: string[] | null): Promise<OrganizationPage> {
  const { after, limit } = parseQuery(input ?? {});
  const rows = await organizationRows(env, { after, limit: limit + 1, among });
  const teams = await teamsOf(
    env,
    rows.map(({ organizationId }) => organizationId),
  );
  const data = rows.slice(0, limit).map((row) => ({ ...row, teamId: teams.get(row.organizationId) ?? null }));
  return { data, nextCursor: rows.length > limit ? (data.at(-1)?.organizationId ?? null) : null };
}
