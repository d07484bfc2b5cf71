import { and, eq, inArray, isNull, lte, sql } from "drizzle-orm";
import { storageFaultOf } from "../errors.ts";
import { query } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";
import { connectionNotes, connections } from "./schema.ts";

/** A deployment works without the migration that a query needs, and then gets the answer of `fallback`. */
export function ifNotMigrated<T>(fallback: () => T): (thrown: unknown) => T {
  return (thrown) => {
    if (storageFaultOf(thrown) === "missing_table") return fallback();
    throw thrown;
  };
}

type NoteColumns = Omit<typeof connectionNotes.$inferInsert, "organizationId">;

/** Sets some columns of an organization's notes. It throws while D1 lacks the table or the connection's own row. */
export async function writeNotes(env: Env, organizationId: string, set: NoteColumns): Promise<void> {
  await query(env, (database) =>
    database
      .insert(connectionNotes)
      .values({ organizationId, ...set })
      .onConflictDoUpdate({ target: connectionNotes.organizationId, set })
      .run(),
  );
}

export async function eraseNotes(env: Env, organizationId: string): Promise<void> {
  await query(env, (database) =>
    database.delete(connectionNotes).where(eq(connectionNotes.organizationId, organizationId)).run(),
  ).catch(ifNotMigrated(() => {}));
}

/** The organizations in use, sealed with one secret, that have no name here, and whose turn it is to be asked for it. */
export async function organizationsWithoutName(env: Env, keyId: string, limit: number): Promise<string[]> {
  const isDue = and(isNull(connectionNotes.name), lte(sql`coalesce(${connectionNotes.askNameAt}, 0)`, Date.now()));
  const rows = await query(env, (database) =>
    database
      .select({ id: connections.organizationId })
      .from(connections)
      .leftJoin(connectionNotes, eq(connectionNotes.organizationId, connections.organizationId))
      .where(and(inArray(connections.status, ["connected", "paused"]), eq(connections.keyId, keyId), isDue))
      .limit(limit),
  ).catch(ifNotMigrated(() => []));
  return rows.map(({ id }) => id);
}

export async function hasNotesTable(env: Env): Promise<boolean> {
  const probing = query(env, (database) => database.select().from(connectionNotes).limit(0));
  return probing.then(
    () => true,
    ifNotMigrated(() => false),
  );
}
