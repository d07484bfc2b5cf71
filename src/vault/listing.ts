import { and, asc, count, eq, gt, inArray, lte, ne, or, type SQL, sql } from "drizzle-orm";
import type { Method } from "../editions/edition.ts";
import { query } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";
import { ifNotMigrated } from "./note-rows.ts";
import { KEY_WAITING, methodColumn as method } from "./rows.ts";
import type { Status } from "./rules/connection.ts";
import { connectionNotes, connections, teams } from "./schema.ts";

/* The operator's list and counts. They read D1, which may be a moment behind the objects. */

const { organizationId, authorizedAt } = connections;
const status = sql<Status>`${connections.status}`;
const reason = sql<string | null>`nullif(${connections.reason}, ${KEY_WAITING})`;
const isListed = ne(connections.status, "purged");
const isInUse = inArray(connections.status, ["connected", "paused"]);
/** Those that have stopped come first, the latest sign-in first. Then the others, by when their consent ends. */
const urgency = sql<number>`iif(${isInUse}, ${authorizedAt}, -${authorizedAt})`;

/**
 * The connections that lapsed or were revoked, and those whose consent is as old as `consentedBy` and has no key waiting.
 */
function mustReconnect(consentedBy: number): SQL | undefined {
  const hasNoKey = sql`${connections.reason} is not ${KEY_WAITING}`;
  return or(
    eq(connections.status, "reconnect_required"),
    and(eq(connections.status, "disconnected"), inArray(connections.reason, ["revoked", "not_found"])),
    and(isInUse, eq(method, "oauth"), hasNoKey, lte(authorizedAt, consentedBy)),
  );
}

export interface Count {
  status: Status;
  method: Method;
  connections: number;
  mustReconnect: number;
}

/** It reads every row. */
export function countConnections(env: Env, consentedBy = 0): Promise<Count[]> {
  const due = sql<number>`count(*) filter (where ${mustReconnect(consentedBy)})`;
  return query(env, (database) =>
    database
      .select({ status, method, connections: count(), mustReconnect: due })
      .from(connections)
      .where(isListed)
      .groupBy(status, method),
  );
}

export async function countFailingDeliveries(env: Env): Promise<number> {
  const [row] = await query(env, (database) =>
    database.select({ rows: count() }).from(connectionNotes).where(eq(connectionNotes.deliveryFailing, true)),
  ).catch(ifNotMigrated(() => []));
  return row?.rows ?? 0;
}

export interface ListedConnection {
  organizationId: string;
  organizationName: string | null;
  method: Method;
  status: Status;
  reason: string | null;
  authorizedAt: number;
  urgency: number;
}

export interface Filter {
  organizationId?: string;
  statuses?: Status[];
  /** Only those that must reconnect, where a consent that was given by this time counts as ending. */
  consentedBy?: number;
  /** Part of an id in lower case, and the same text as names are folded. */
  search?: { id: string; name: string };
  deliveryFailing?: boolean;
}

export interface ListPage {
  /** Otherwise the order is by id. */
  soonestFirst?: boolean;
  after?: { organizationId: string; urgency?: number };
  limit: number;
}

/** `instr`, unlike `like`, has no wildcards and no limit on the length of the text. */
function matches({ id, name }: NonNullable<Filter["search"]>, hasNotes: boolean): SQL | undefined {
  const byId = sql`instr(lower(${organizationId}), ${id})`;
  if (!hasNotes) return byId;
  const isCurrent = and(eq(teams.organizationId, organizationId), eq(teams.version, connections.version));
  const byTeam = sql`exists (select 1 from ${teams} where ${isCurrent} and instr(lower(${teams.teamId}), ${id}))`;
  return or(byId, byTeam, name ? sql`instr(${connectionNotes.foldedName}, ${name})` : undefined);
}

function conditionOf(filter: Filter, hasNotes: boolean): SQL | undefined {
  const isFailing = hasNotes ? sql`coalesce(${connectionNotes.deliveryFailing}, 0)` : sql`0`;
  return and(
    filter.organizationId === undefined ? undefined : eq(organizationId, filter.organizationId),
    filter.statuses ? inArray(connections.status, filter.statuses) : isListed,
    filter.consentedBy === undefined ? undefined : mustReconnect(filter.consentedBy),
    filter.search && matches(filter.search, hasNotes),
    filter.deliveryFailing === undefined ? undefined : eq(isFailing, Number(filter.deliveryFailing)),
  );
}

export function listConnections(env: Env, page: Filter & ListPage): Promise<ListedConnection[]> {
  const { soonestFirst, after, limit } = page;
  const isLater =
    after?.urgency === undefined
      ? gt(organizationId, after?.organizationId ?? "")
      : sql`(${urgency}, ${organizationId}) > (${after.urgency}, ${after.organizationId})`;
  const list = (hasNotes: boolean): Promise<ListedConnection[]> =>
    query(env, (database) => {
      const organizationName = hasNotes ? sql<string | null>`${connectionNotes.name}` : sql<null>`null`;
      const columns = { organizationId, organizationName, method, status, reason, authorizedAt, urgency };
      const rows = database.select(columns).from(connections).$dynamic();
      return (hasNotes ? rows.leftJoin(connectionNotes, eq(connectionNotes.organizationId, organizationId)) : rows)
        .where(and(conditionOf(page, hasNotes), isLater))
        .orderBy(...(soonestFirst ? [urgency] : []), asc(organizationId))
        .limit(limit);
    });
  return list(true).catch(ifNotMigrated(() => list(false)));
}
