import { and, asc, count, eq, gt, lt, lte, or } from "drizzle-orm";
import { databaseOf, promptly } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";
import type { Ports } from "./ports.ts";
import type { Status } from "./rules/connection.ts";
import { dueTimeOf } from "./rules/housekeeping.ts";
import { connections } from "./schema.ts";

/** An organization's row. Each call is one conditional statement, since D1 has no interactive transactions. */
export function mirrorOf(env: Env, organizationId: string): Ports["mirror"] {
  const own = eq(connections.organizationId, organizationId);
  const { version, keyId, sealed } = connections;
  return {
    async read() {
      return (
        (await promptly(databaseOf(env).select({ version, keyId, sealed }).from(connections).where(own)))[0] ?? null
      );
    },
    async write(copy, state) {
      const row = {
        ...copy,
        status: state.status,
        reason: state.reason,
        userHash: state.tokens && state.authorization.user,
        authorizedAt: state.authorization.at,
        dueAt: dueTimeOf(state),
      };
      await promptly(
        databaseOf(env)
          .insert(connections)
          .values({ organizationId, ...row })
          .onConflictDoUpdate({ target: connections.organizationId, set: row, setWhere: lte(version, copy.version) })
          .run(),
      );
    },
    async erase(upTo) {
      await promptly(
        databaseOf(env)
          .delete(connections)
          .where(and(own, lte(version, upTo))),
      );
    },
  };
}

const onlyId = { id: connections.organizationId };

export async function organizationsOfUser(env: Env, user: string): Promise<string[]> {
  const rows = await promptly(databaseOf(env).select(onlyId).from(connections).where(eq(connections.userHash, user)));
  return rows.map(({ id }) => id);
}

/** The organizations sealed with a key, those due soonest first. */
export async function organizationsByKey(env: Env, keyId: string, dueBy: number, limit: number): Promise<string[]> {
  const query = databaseOf(env)
    .select(onlyId)
    .from(connections)
    .where(and(eq(connections.keyId, keyId), lte(connections.dueAt, dueBy)))
    .orderBy(asc(connections.dueAt))
    .limit(limit);
  return (await promptly(query)).map(({ id }) => id);
}

/** The key ids in use, found with one index probe each. */
export async function keyIdsInUse(env: Env): Promise<string[]> {
  const found: string[] = [];
  for (;;) {
    const [next] = await promptly(
      databaseOf(env)
        .select({ keyId: connections.keyId })
        .from(connections)
        .where(gt(connections.keyId, found.at(-1) ?? ""))
        .orderBy(asc(connections.keyId))
        .limit(1),
    );
    if (!next) return found;
    found.push(next.keyId);
  }
}

export async function countSealedWithOtherKeys(env: Env, keyId: string): Promise<number> {
  // Two ranges use the index, where "not equal" would scan it.
  const other = or(lt(connections.keyId, keyId), gt(connections.keyId, keyId));
  const [row] = await databaseOf(env).select({ rows: count() }).from(connections).where(other);
  return row?.rows ?? 0;
}

export async function countByStatus(env: Env): Promise<Partial<Record<Status, number>>> {
  const { status } = connections;
  const groups = await promptly(databaseOf(env).select({ status, rows: count() }).from(connections).groupBy(status));
  return Object.fromEntries(groups.map((group) => [group.status, group.rows]));
}

export interface ListedConnection {
  organizationId: string;
  status: Status;
  reason: string | null;
  authorizedAt: number;
}

export function listConnections(
  env: Env,
  page: { status?: Status; after?: string; limit: number },
): Promise<ListedConnection[]> {
  const { organizationId, status, reason, authorizedAt } = connections;
  return databaseOf(env)
    .select({ organizationId, status, reason, authorizedAt })
    .from(connections)
    .where(and(page.status && eq(status, page.status), gt(organizationId, page.after ?? "")))
    .orderBy(asc(organizationId))
    .limit(page.limit);
}
