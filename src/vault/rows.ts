import type { Method } from "../editions/edition.ts";
import { query, type Sql, slowQuery, sql } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";
import type { Ports, SealedConnection } from "./ports.ts";
import { NEVER, type Status } from "./rules/connection.ts";
import { dueTimeOf } from "./rules/housekeeping.ts";

/* One row for each organization. `sealed` is the truth; the other columns repeat parts of it to be searched. */

/** Stored in `user_hash` for a connection by key. No hash looks like it, so the method needs no column of its own. */
const BY_KEY = "api_key" satisfies Method;
const METHOD = sql`iif(user_hash is 'api_key', 'api_key', 'oauth')`;
const IS_LISTED = sql`status <> 'purged'`;

/** An organization's row. Each call is one conditional statement, since D1 has no interactive transactions. */
export function mirrorOf(env: Env, organizationId: string): Ports["mirror"] {
  return {
    async read() {
      const [row] = await query<SealedConnection>(
        env,
        sql`select version, key_id as keyId, sealed from connections where organization_id = ${organizationId}`,
      );
      return row ?? null;
    },
    async write({ version, keyId, sealed }, state) {
      const { reason, authorization } = state;
      const status = state.purged ? "purged" : state.status;
      const user = authorization.method === BY_KEY ? BY_KEY : state.tokens && authorization.user;
      const dueAt = Math.min(dueTimeOf(state), NEVER);
      await query(
        env,
        sql`insert into connections (organization_id, version, key_id, sealed, status, reason, user_hash, authorized_at, due_at)
            values (${organizationId}, ${version}, ${keyId}, ${sealed}, ${status}, ${reason}, ${user},
                    ${authorization.at}, ${dueAt})
            on conflict (organization_id) do update
              set version = excluded.version, key_id = excluded.key_id, sealed = excluded.sealed,
                  status = excluded.status, reason = excluded.reason, user_hash = excluded.user_hash,
                  authorized_at = excluded.authorized_at, due_at = excluded.due_at
              where version <= excluded.version`,
      );
    },
    async erase(upTo) {
      await query(env, sql`delete from connections where organization_id = ${organizationId} and version <= ${upTo}`);
    },
  };
}

async function organizationsWhere(env: Env, condition: Sql): Promise<string[]> {
  const rows = await query<{ id: string }>(env, sql`select organization_id as id from connections where ${condition}`);
  return rows.map(({ id }) => id);
}

export function organizationsOfUser(env: Env, user: string): Promise<string[]> {
  return organizationsWhere(env, sql`user_hash = ${user}`);
}

/** The organizations sealed with one secret, those due soonest first. */
export function organizationsByKey(env: Env, keyId: string, dueBy: number, limit: number): Promise<string[]> {
  return organizationsWhere(env, sql`key_id = ${keyId} and due_at <= ${dueBy} order by due_at limit ${limit}`);
}

/** The key ids in use, found with one index probe each. */
export async function keyIdsInUse(env: Env): Promise<string[]> {
  const found: string[] = [];
  for (;;) {
    const [next] = await query<{ keyId: string }>(
      env,
      sql`select key_id as keyId from connections where key_id > ${found.at(-1) ?? ""} order by key_id limit 1`,
    );
    if (!next) return found;
    found.push(next.keyId);
  }
}

export async function countSealedWithOtherKeys(env: Env, keyId: string): Promise<number> {
  // Two ranges use the index, where "not equal" would scan it.
  const [row] = await slowQuery<{ count: number }>(
    env,
    sql`select count(*) as count from connections where key_id < ${keyId} or key_id > ${keyId}`,
  );
  return row?.count ?? 0;
}

/** Tests that D1 takes writes. It changes no row, so it uses none of the daily quota. */
export async function tryWriting(env: Env): Promise<void> {
  await query(env, sql`delete from connections where organization_id = ''`);
}

/** Those that need a reconnect already, and those in use whose consent was given by this time. */
function mustReconnect(consentedBy: number): Sql {
  const ending = sql`status in ('connected', 'paused') and ${METHOD} = 'oauth' and authorized_at <= ${consentedBy}`;
  return sql`(status = 'reconnect_required' or (${ending}))`;
}

export interface Count {
  status: Status;
  method: Method;
  connections: number;
  mustReconnect: number;
}

/** It reads every row. */
export function countConnections(env: Env, consentedBy = 0): Promise<Count[]> {
  return query(
    env,
    sql`select status, ${METHOD} as method, count(*) as connections,
               count(*) filter (where ${mustReconnect(consentedBy)}) as mustReconnect
        from connections where ${IS_LISTED} group by status, method`,
  );
}

export interface ListedConnection {
  organizationId: string;
  method: Method;
  status: Status;
  reason: string | null;
  authorizedAt: number;
}

export function listConnections(
  env: Env,
  page: { status?: Status; consentedBy?: number; after?: string; limit: number },
): Promise<ListedConnection[]> {
  const hasStatus = page.status ? sql`status = ${page.status}` : IS_LISTED;
  const isDue = page.consentedBy === undefined ? sql`true` : mustReconnect(page.consentedBy);
  return slowQuery(
    env,
    sql`select organization_id as organizationId, ${METHOD} as method, status, reason, authorized_at as authorizedAt
        from connections where ${hasStatus} and ${isDue} and organization_id > ${page.after ?? ""}
        order by organization_id limit ${page.limit}`,
  );
}
