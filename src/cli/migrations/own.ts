import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../own-package.ts";

const FOLDER = join(PACKAGE_ROOT, "migrations");

/** One statement of a migration. A test holds that ours only create, so the names in a database tell what has run. */
export interface Creation {
  kind: string;
  name: string;
  sql: string;
}

export interface Migration {
  name: string;
  sql: string;
  creations: Creation[];
}

export function migrationNames(): string[] {
  return readdirSync(FOLDER)
    .filter((name) => name.endsWith(".sql"))
    .sort();
}

function creationOf(statement: string): Creation {
  const sql = statement.trim();
  const [, kind = "", name = ""] = sql.match(/^CREATE (?:UNIQUE )?(TABLE|INDEX) `(\w+)`/) ?? [];
  return { kind, name, sql };
}

/** The package's migrations, in order. */
export function ownMigrations(): Migration[] {
  return migrationNames().map((name) => {
    const sql = readFileSync(join(FOLDER, name), "utf8");
    return { name, sql, creations: sql.split("--> statement-breakpoint").map(creationOf) };
  });
}
