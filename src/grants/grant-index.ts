import { query, type Sql, sql, transaction } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";
import { USED_CLIENT_MS } from "./clients.ts";

/** Only says where to look. The object that the id names decides whether a grant exists. */
export interface IndexEntry {
  id: string;
  clientId: string;
  /** 0 once the client is deleted. */
  expiresAt: number;
}

/** Notes a grant that its object already holds, and keeps its client from the sweep. `false` if the client is gone. */
export async function indexGrant(env: Env, { id, clientId, expiresAt }: IndexEntry): Promise<boolean> {
  const [indexed = []] = await transaction(env, [
    sql`insert into oauth_grant_index (id, client_id, expires_at)
        select ${id}, id, ${expiresAt} from oauth_clients where id = ${clientId}
        on conflict (id) do update set expires_at = max(expires_at, excluded.expires_at)
        returning id`,
    sql`update oauth_clients set expires_at = ${Date.now() + USED_CLIENT_MS}
        where id = ${clientId} and expires_at is not null`,
  ]);
  return indexed.length > 0;
}

function entriesWhere(env: Env, condition: Sql): Promise<IndexEntry[]> {
  return query(
    env,
    sql`select id, client_id as clientId, expires_at as expiresAt from oauth_grant_index where ${condition}`,
  );
}

export function listIndex(env: Env, page: { clientId?: string; after?: string; limit: number }): Promise<IndexEntry[]> {
  const isOfClient = page.clientId ? sql`client_id = ${page.clientId}` : sql`true`;
  return entriesWhere(env, sql`${isOfClient} and id > ${page.after ?? ""} order by id limit ${page.limit}`);
}

/** Those of deleted clients come first. */
export function dueInIndex(env: Env, by: number, limit: number): Promise<IndexEntry[]> {
  return entriesWhere(env, sql`expires_at <= ${by} order by expires_at limit ${limit}`);
}

/** An entry that has been extended past its `expiresAt` meanwhile stays. */
export async function removeFromIndex(env: Env, done: Pick<IndexEntry, "id" | "expiresAt">[]): Promise<void> {
  const deletions = done.map(
    ({ id, expiresAt }) => sql`delete from oauth_grant_index where id = ${id} and expires_at <= ${expiresAt}`,
  );
  if (deletions.length > 0) await transaction(env, deletions);
}
