import { index, integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { organization, user } from "./auth-schema.ts";

// Your own tables. After a change, run `npm run db:generate`.

export const note = sqliteTable(
  "note",
  {
    id: integer("id").primaryKey(),
    // Keyed by the team, since a Qentrah organization can pass to another team. Deleting the team deletes its notes.
    teamId: text("team_id")
      .notNull()
      .references(() => organization.id, { onDelete: "cascade" }),
    authorId: text("author_id").references(() => user.id, { onDelete: "set null" }),
    text: text("text").notNull(),
  },
  (table) => [index("note_team_id_idx").on(table.teamId)],
);
