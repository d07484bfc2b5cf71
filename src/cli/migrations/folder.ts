import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, posix, relative } from "node:path";
import type { Clash } from "../clash.ts";
import { CommandError } from "../command-error.ts";
import type { Database } from "../project.ts";
import { type Migration, ownMigrations } from "./own.ts";

/** Where wrangler looks for a database's migrations. */
export interface Folder {
  directory: string;
  /** A glob within `directory`. Without one, wrangler takes the .sql files at its top. */
  pattern: string | undefined;
}

/** One of our migrations, and the paths in a project's folder that hold it. wrangler records it by those. */
export interface Placed extends Migration {
  paths: string[];
}

export function folderOf({
  migrations_dir: directory = "migrations",
  migrations_pattern: pattern,
}: Partial<Pick<Database, "migrations_dir" | "migrations_pattern">>): Folder {
  return { directory, pattern: pattern && relative(directory, pattern).replaceAll("\\", "/") };
}

function isApplied({ pattern }: Folder, path: string): boolean {
  return pattern ? posix.matchesGlob(path, pattern) : /^[^./][^/]*\.sql$/.test(path);
}

function filesIn({ directory }: Folder): string[] {
  if (!existsSync(directory)) return [];
  return readdirSync(directory, { recursive: true, withFileTypes: true })
    .filter((entry) => !entry.isDirectory())
    .map(({ parentPath, name }) => relative(directory, join(parentPath, name)).replaceAll("\\", "/"))
    .sort();
}

/** The SQL without what a formatter, a line end or a comment may change. A comment that is meant for us stays. */
function essenceOf(sql: string): string {
  return sql.toLowerCase().replace(/--(?! *qentrah-edge:).*|\/\*[\s\S]*?\*\/|if\s+not\s+exists|[\s`";]/g, "");
}

/** By the number that each part of a path begins with, and then as text. */
function inWranglersOrder(one: string, other: string): number {
  const keyOf = (path: string): string =>
    path.replace(/(?<=^|\/)(\d*)(?=.)/g, (digits) => (digits ? digits.padStart(30, "0") : "~") + digits);
  return keyOf(one) < keyOf(other) ? -1 : 1;
}

/** Each file that wrangler would apply, in its order, with the essence of its SQL. */
export function readMigrations(folder: Folder): Record<string, string> {
  const paths = filesIn(folder)
    .filter((path) => isApplied(folder, path))
    .sort(inWranglersOrder);
  return Object.fromEntries(paths.map((path) => [path, essenceOf(readFileSync(join(folder.directory, path), "utf8"))]));
}

/** A file is ours by its SQL, since one of the partner's may have our name. */
export function findOwnMigrations(folder: Folder): Placed[] {
  const files = Object.entries(readMigrations(folder));
  return ownMigrations().map((migration) => {
    const essence = essenceOf(migration.sql);
    return { ...migration, paths: files.flatMap(([path, sql]) => (sql.includes(essence) ? [path] : [])) };
  });
}

/** As a file, or as a folder like those of drizzle-kit 1, whichever wrangler will find. Each keeps its number. */
function freePathFor({ name }: Migration, folder: Folder): string {
  const stem = name.replace(/\.sql$/, "");
  const inner = posix.basename(folder.pattern ?? "").replace("*", "migration");
  const isTaken = (path: string): boolean => existsSync(join(folder.directory, path));
  const path = [stem, `${stem}_qentrah_edge`]
    .flatMap((base) => [`${base}.sql`, `${base}/${inner}`])
    .find((candidate) => isApplied(folder, candidate) && !isTaken(candidate));
  if (path) return path;
  throw new CommandError(
    `The migration ${name} has no free place that migrations_pattern matches. Widen the pattern of DB to take ${stem}.sql or ${stem}/migration.sql.`,
  );
}

/** Writes into the folder those of our migrations that it lacks. */
export function placeOwnMigrations(folder: Folder, onAdded?: (file: string) => void): Placed[] {
  return findOwnMigrations(folder).map((migration) => {
    if (migration.paths.length > 0) return migration;
    const path = freePathFor(migration, folder);
    const file = join(folder.directory, path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, migration.sql, { flag: "wx" });
    onAdded?.(file);
    return { ...migration, paths: [path] };
  });
}

/** wrangler hints at this only while it finds no migration at all, and ours are always there. */
export function missedMigrations(folder: Folder): Clash | undefined {
  const missed = filesIn(folder).find((path) => /^[^/]+\/migration\.sql$/.test(path) && !isApplied(folder, path));
  if (!missed) return undefined;
  const directory = relative(".", folder.directory).replaceAll("\\", "/") || ".";
  return {
    text: `wrangler does not look for ${join(directory, missed)}, so that migration is never applied.`,
    cure: `Give its database migrations_dir = "${directory}" and migrations_pattern = "${posix.join(directory, "*/migration.sql")}".`,
  };
}
