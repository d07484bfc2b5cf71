import { and, asc, eq, gt, isNotNull, lte, sql } from "drizzle-orm";
import { query } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";
import { USED_CLIENT_MS } from "./clients.ts";
import { oauthClients as clients, oauthGrantIndex as entries } from "./schema.ts";

export type IndexEntry = typeof entries.$inferSelect;

/** Notes a grant that its object already holds, and keeps its client from the sweep. `false` if the client is gone. */
export async function indexGrant(env: Env, { id, clientId, expiresAt }: IndexEntry): Promise<boolean> {
  const client = eq(clients.id, clientId);
  const [indexed] = await query(env, (database) =>
    database.batch([
      database
        .insert(entries)
        .select(sql`select ${id}, ${clients.id}, ${expiresAt} from ${clients} where ${client}`)
        .onConflictDoUpdate({ target: entries.id, set: { expiresAt: sql`max(${entries.expiresAt}, ${expiresAt})` } })
        .returning({ id: entries.id }),
      database
        .update(clients)
        .set({ expiresAt: Date.now() + USED_CLIENT_MS })
        .where(and(client, isNotNull(clients.expiresAt))),
    ]),
  );
  return indexed.length > 0;
}

export function listIndex(env: Env, page: { clientId?: string; after?: string; limit: number }): Promise<IndexEntry[]> {
  const wanted = and(page.clientId ? eq(entries.clientId, page.clientId) : undefined, gt(entries.id, page.after ?? ""));
  return query(env, (database) =>
    database.select().from(entries).where(wanted).orderBy(asc(entries.id)).limit(page.limit),
  );
}

/** Those of deleted clients come first. */
export function dueInIndex(env: Env, by: number, limit: number): Promise<IndexEntry[]> {
  return query(env, (database) =>
    database.select().from(entries).where(lte(entries.expiresAt, by)).orderBy(asc(entries.expiresAt)).limit(limit),
  );
}

/** An entry that has been extended past its `expiresAt` meanwhile stays. */
export async function removeFromIndex(env: Env, done: Pick<IndexEntry, "id" | "expiresAt">[]): Promise<void> {
  await query(env, async (database) => {
    const [first, ...rest] = done.map(({ id, expiresAt }) =>
      database.delete(entries).where(and(eq(entries.id, id), lte(entries.expiresAt, expiresAt))),
    );
    if (first) await database.batch([first, ...rest]);
  });
}
