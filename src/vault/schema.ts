import { index, integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { STATUSES } from "./rules/connection.ts";

/** One row for each organization. `sealed` is the truth; the other columns repeat parts of it to be searched. */
export const connections = sqliteTable(
  "connections",
  {
    organizationId: text("organization_id").primaryKey(),
    /** It must equal the version inside `sealed`. */
    version: integer("version").notNull(),
    /** Names the SESSION_SECRET that sealed it. */
    keyId: text("key_id").notNull(),
    sealed: text("sealed").notNull(),
    /** The admin list and the metrics leave out `purged`. */
    status: text("status", { enum: [...STATUSES, "purged"] }).notNull(),
    /** It is `key_waiting` for a consent that works and has a shared key to take over from it. */
    reason: text("reason"),
    /** Whose refresh token is in use, and null without tokens. It is `api_key` for a connection by key, which has no user. */
    userHash: text("user_hash"),
    authorizedAt: integer("authorized_at").notNull(),
    /** When it next needs housekeeping, or the last day of the year 9999. */
    dueAt: integer("due_at").notNull(),
  },
  (table) => [
    index("connections_status").on(table.status, table.organizationId),
    index("connections_user").on(table.userHash),
    index("connections_key_due").on(table.keyId, table.dueAt),
  ],
);

/** Finds a team's organization when the team's object is lost. Only a connection that has a team writes to it. */
export const teams = sqliteTable(
  "connection_teams",
  {
    organizationId: text("organization_id")
      .primaryKey()
      .references(() => connections.organizationId, { onDelete: "cascade" }),
    teamId: text("team_id").notNull(),
    /** The row is out of date unless this is the connection's version. */
    version: integer("version").notNull(),
  },
  (table) => [index("connection_teams_team").on(table.teamId)],
);

/** What the operator finds a connection by, beside its own row. Its object holds the truth, and repeats it here. */
export const connectionNotes = sqliteTable("connection_notes", {
  organizationId: text("organization_id")
    .primaryKey()
    .references(() => connections.organizationId, { onDelete: "cascade" }),
  name: text("name"),
  /** The name as a search compares it. SQLite knows the case of ASCII letters only. */
  foldedName: text("folded_name"),
  /** While there is no name: when the sweep has Qentrah asked for it again. */
  askNameAt: integer("ask_name_at").notNull().default(0),
  /** An event has been sent in vain, and still waits. */
  deliveryFailing: integer("delivery_failing", { mode: "boolean" }).notNull().default(false),
});
