import { z } from "zod";
import { CommandError } from "../command-error.ts";
import { askJson, askWrangler, type StepOptions } from "../wrangler.ts";
import type { Placed } from "./folder.ts";
import { quoted } from "./statements.ts";

/** A database, and how wrangler reaches it. */
export interface Target {
  /** By default, DB. */
  binding?: string;
  flags: string[];
  options: StepOptions;
  /** Where wrangler records what it has applied, if not in its usual table. */
  migrationsTable?: string | undefined;
}

const Answers = z.array(z.object({ results: z.array(z.record(z.string(), z.unknown())) }));

function execute({ binding = "DB", flags }: Target, sql: string): string[] {
  return ["d1", "execute", binding, "--command", sql, ...flags];
}

/** The values of a query that has one column. */
export async function select(target: Target, sql: string): Promise<string[]> {
  const answers = await askJson(execute(target, sql), Answers, target.options);
  return answers.flatMap(({ results }) => results.flatMap(Object.values).map(String));
}

/** Its tables, views and indexes, which share their names, in any case. */
export async function namesIn(target: Target): Promise<string[]> {
  return (await select(target, "SELECT name FROM sqlite_master")).map((name) => name.toLowerCase());
}

/** The table in which wrangler records what it has applied, quoted for SQL. */
export function recordOf({ migrationsTable = "d1_migrations" }: Target): string {
  return quoted(migrationsTable);
}

function takenName(complaint: string): string | undefined {
  const found = complaint.match(/(?:table|view|index) \W?(\w+)\W? already exists|already an? \w+ named (\w+)/);
  return (found?.[1] ?? found?.[2])?.toLowerCase();
}

function explainTaken(name: string, own: Placed[], failure: string): CommandError {
  const tables = own.flatMap(({ creations }) => creations).filter(({ kind }) => kind === "TABLE");
  return new CommandError(
    [
      failure.split("\n")[0],
      `Your database or one of your migrations uses the name ${name}, and qentrah-edge needs that name. Your data is untouched.`,
      `Its tables are ${tables.map((table) => table.name).join(", ")}, and each of its indexes begins with its table's name.`,
      "Give the binding DB a database of its own, with a new database_name and no database_id, and bind yours under another name with its own migrations_dir. Or rename yours.",
    ].join("\n"),
  );
}

async function recordAsApplied(target: Target, paths: string[]): Promise<void> {
  const rows = paths.map((path) => `('${path.replaceAll("'", "''")}')`).join(", ");
  await askWrangler(execute(target, `INSERT OR IGNORE INTO ${recordOf(target)} (name) VALUES ${rows}`), target.options);
}

/** wrangler knows a migration by its path. After a change of layout it would run ours again, so those are recorded. */
async function applyFolder(target: Target, own: Placed[], recorded: Placed[] = []): Promise<void> {
  try {
    await askWrangler(["d1", "migrations", "apply", "DB", ...target.flags], target.options);
  } catch (thrown) {
    const name = thrown instanceof CommandError && takenName(thrown.message);
    const culprit = own.find(({ creations }) => creations.some((creation) => creation.name === name));
    if (!name || !culprit) throw thrown;
    const names = await namesIn(target);
    const present = own.filter(({ creations }) => creations.every((creation) => names.includes(creation.name)));
    if (!present.includes(culprit) || recorded.includes(culprit)) throw explainTaken(name, own, target.options.failure);
    await recordAsApplied(
      target,
      present.flatMap(({ paths }) => paths),
    );
    await applyFolder(target, own, present);
  }
}

/** Applies the folder's migrations. wrangler's record may outlive what it records, so the database has the last word. */
export async function applyMigrations(target: Target, own: Placed[]): Promise<void> {
  await applyFolder(target, own);
  const names = await namesIn(target);
  const missing = own.flatMap(({ creations }) => creations).filter(({ name }) => !names.includes(name));
  if (missing.length === 0) return;
  await askWrangler(execute(target, missing.map(({ sql }) => sql).join("\n")), target.options);
  const tables = missing.flatMap(({ kind, name }) => (kind === "TABLE" ? [name] : []));
  if (tables.length === 0) return;
  console.error(
    `Warning: the database lacked ${tables.join(", ")}, although wrangler had recorded the migration. Each is made now, and is empty.\nIf drizzle-kit push dropped them, see "A table of your own" in the package's docs/deploy.md.`,
  );
}
