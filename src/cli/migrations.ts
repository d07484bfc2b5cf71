import { constants, copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CommandError } from "./command-error.ts";
import { PACKAGE_ROOT } from "./own-package.ts";
import { type Project, projectFlags, requireProject } from "./project.ts";
import { askWrangler } from "./wrangler.ts";

export const OWN_MIGRATIONS: string = join(PACKAGE_ROOT, "migrations");

export function migrationNames(): string[] {
  return readdirSync(OWN_MIGRATIONS)
    .filter((name) => name.endsWith(".sql"))
    .sort();
}

export function migrationsMissingFrom(directory: string): string[] {
  return migrationNames().filter((name) => !existsSync(join(directory, name)));
}

/** A released migration never changes, so its name is enough to tell whether a project has it. */
export function copyNewMigrations(directory: string): void {
  for (const name of migrationsMissingFrom(directory)) {
    mkdirSync(directory, { recursive: true });
    copyFileSync(join(OWN_MIGRATIONS, name), join(directory, name), constants.COPYFILE_EXCL);
    console.log(`Added ${join(directory, name)}. Commit it with your project.`);
  }
}

/** The tables or indexes that our migrations create. */
function ownNames(kind: "TABLE" | "INDEX"): string[] {
  const sql = migrationNames().map((name) => readFileSync(join(OWN_MIGRATIONS, name), "utf8"));
  const creation = new RegExp(`(?<=CREATE (?:UNIQUE )?${kind} \`)\\w+`, "g");
  return [...new Set(sql.join("\n").match(creation))].sort();
}

/** Explains SQLite's complaint if it is about a name of ours. Tables, views and indexes share names, in any case. */
function explainTakenName(complaint: string): string | undefined {
  const found = complaint.match(/(?:table|view|index) \W?(\w+)\W? already exists|already an? \w+ named (\w+)/);
  const name = (found?.[1] ?? found?.[2] ?? "").toLowerCase();
  const tables = ownNames("TABLE");
  if (![...tables, ...ownNames("INDEX")].includes(name)) return undefined;
  return [
    `Your database or one of your migrations uses the name ${name}, and qentrah-edge needs that name. Your data is untouched.`,
    `Its tables are ${tables.join(", ")}, and each of its indexes begins with its table's name.`,
    "Give the binding DB a database of its own, with a new database_name and no database_id, and bind yours under another name with its own migrations_dir. Or rename yours.",
  ].join("\n");
}

/** `failure` is the sentence to end on when the cause is not known. */
export async function applyMigrations(project: Project, where: "local" | "remote", failure: string): Promise<void> {
  const args = ["d1", "migrations", "apply", "DB", `--${where}`, ...projectFlags(project)];
  try {
    await askWrangler(args, { offline: where === "local", failure });
  } catch (thrown) {
    const explanation = thrown instanceof CommandError && explainTakenName(thrown.message);
    if (!explanation) throw thrown;
    throw new CommandError(`${failure.split("\n")[0]}\n${explanation}`);
  }
}

export async function migrate(env: string | undefined): Promise<number> {
  const project = requireProject(env);
  copyNewMigrations(project.database.migrations_dir);
  await applyMigrations(project, "local", "The migrations could not be applied to the local database.");
  console.log("The local database is up to date.");
  return 0;
}
