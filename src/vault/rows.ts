import { and, asc, count, eq, gt, inArray, lt, lte, or, type SQL, sql } from "drizzle-orm";
import type { Method } from "../editions/edition.ts";
import { databaseOf, promptly, query } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";
import { eraseNotes, ifNotMigrated } from "./note-rows.ts";
import type { Ports } from "./ports.ts";
import { type Connection, NEVER, tokensInUse } from "./rules/connection.ts";
import { ASK_AGAIN_MS, dueTimeOf } from "./rules/housekeeping.ts";
import { REFRESH_TOKEN_LIFE_MS } from "./rules/spares.ts";
import { connections, teams } from "./schema.ts";

/** Stored in `user_hash` for a connection by key. No hash looks like it, so the method needs no column of its own. */
const BY_KEY = "api_key" satisfies Method;
export const methodColumn: SQL<Method> = sql<Method>`iif(${connections.userHash} is 'api_key', 'api_key', 'oauth')`;
/** Stored in `reason`, which a working consent does not need, while a shared key waits to take over from it. */
export const KEY_WAITING = "key_waiting";

function hasKeyWaiting(state: Connection): boolean {
  return tokensInUse(state) !== null && state.keys.some(({ shared }) => shared);
}

/** An organization's row. Each write is conditional, since D1 has no interactive transactions. */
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
        status: state.purged ? ("purged" as const) : state.status,
        reason: state.reason ?? (hasKeyWaiting(state) ? KEY_WAITING : null),
        userHash: state.authorization.method === BY_KEY ? BY_KEY : state.tokens && state.authorization.user,
        authorizedAt: state.authorization.at,
        dueAt: Math.min(dueTimeOf(state), NEVER),
      };
      if (state.purged) await eraseNotes(env, organizationId);
      const database = databaseOf(env);
      const writing = database
        .insert(connections)
        .values({ organizationId, ...row })
        .onConflictDoUpdate({ target: connections.organizationId, set: row, setWhere: lte(version, copy.version) });
      if (state.teamId === undefined) return void (await promptly(writing.run()));
      const team = { teamId: state.teamId, version: copy.version };
      const listing = database
        .insert(teams)
        .values({ organizationId, ...team })
        .onConflictDoUpdate({ target: teams.organizationId, set: team, setWhere: lte(teams.version, copy.version) });
      await promptly(database.batch([writing, listing]));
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

/** The ids are one JSON value, since D1 binds at most 100. */
function isAmong(organizationIds: string[]): SQL {
  return sql`${connections.organizationId} in (select value from json_each(${JSON.stringify(organizationIds)}))`;
}

const onlyId = { id: connections.organizationId };

export async function organizationsOfUser(env: Env, user: string): Promise<string[]> {
  const rows = await promptly(databaseOf(env).select(onlyId).from(connections).where(eq(connections.userHash, user)));
  return rows.map(({ id }) => id);
}

export async function organizationsOfTeam(env: Env, teamId: string): Promise<string[]> {
  const rows = await promptly(databaseOf(env).select().from(teams).where(eq(teams.teamId, teamId)));
  return rows.map(({ organizationId }) => organizationId);
}

/** The team of each of these organizations that has one. */
export async function teamsOf(env: Env, organizationIds: string[]): Promise<Map<string, string>> {
  const isCurrent = and(eq(connections.organizationId, teams.organizationId), eq(connections.version, teams.version));
  const rows = await query(env, (database) =>
    database
      .select({ id: teams.organizationId, teamId: teams.teamId })
      .from(teams)
      .innerJoin(connections, isCurrent)
      .where(isAmong(organizationIds)),
  ).catch(ifNotMigrated(() => []));
  return new Map(rows.map(({ id, teamId }) => [id, teamId]));
}

/** The organizations sealed with one secret, those due soonest first. */
export async function organizationsByKey(env: Env, keyId: string, dueBy: number, limit: number): Promise<string[]> {
  const due = databaseOf(env)
    .select(onlyId)
    .from(connections)
    .where(and(eq(connections.keyId, keyId), lte(connections.dueAt, dueBy)))
    .orderBy(asc(connections.dueAt))
    .limit(limit);
  return (await promptly(due)).map(({ id }) => id);
}

/**
 * Finds consents whose 14 days are over but whose alarm a release before 0.5.0 set for day 30. A row that was written
 * after the last question to Qentrah was due has been dealt with, and is left out.
 */
export async function organizationsNeverAsked(
  env: Env,
  keyId: string,
  consentMs: number,
  limit: number,
): Promise<string[]> {
  const now = Date.now();
  const lastAsk = sql`${connections.authorizedAt} + ${ASK_AGAIN_MS.reduce((sum, ms) => sum + ms, consentMs)}`;
  // A connection with tokens is always due within 30 days, so this range of the index skips most connections by key.
  const hasTokens = and(eq(connections.keyId, keyId), lte(connections.dueAt, now + REFRESH_TOKEN_LIFE_MS));
  const isOver = and(
    sql`+${connections.status} in ('connected', 'paused')`,
    eq(methodColumn, "oauth"),
    lte(connections.authorizedAt, now - consentMs),
  );
  const unasked = and(gt(connections.dueAt, lastAsk), lt(connections.version, lastAsk));
  const rows = databaseOf(env)
    .select(onlyId)
    .from(connections)
    .where(and(hasTokens, isOver, unasked))
    .limit(limit);
  return (await promptly(rows)).map(({ id }) => id);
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

/** Tests that D1 takes writes. It changes no row, so it uses none of the daily quota. */
export async function tryWriting(env: Env): Promise<void> {
  await promptly(databaseOf(env).delete(connections).where(eq(connections.organizationId, "")));
}

const NOT_ENDED = ["connected", "paused", "reconnect_required"] as const;

export interface ListedOrganization {
  organizationId: string;
  status: (typeof NOT_ENDED)[number];
}

/** The organizations whose connection has not ended, in the order of their ids. `among: null` is all of them. */
export function organizationRows(
  env: Env,
  { after, limit, among = null }: { after: string; limit: number; among?: string[] | null },
): Promise<ListedOrganization[]> {
  const { organizationId } = connections;
  // The + keeps SQLite on the primary key, which reads one page. By the index on status it would sort every row.
  const status = sql<ListedOrganization["status"]>`+${connections.status}`;
  return query(env, (database) =>
    database
      .select({ organizationId, status })
      .from(connections)
      .where(and(gt(organizationId, after), inArray(status, [...NOT_ENDED]), among ? isAmong(among) : undefined))
      .orderBy(asc(organizationId))
      .limit(limit),
  );
}
