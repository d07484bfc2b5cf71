import { existsSync } from "node:fs";
import { CommandError } from "../command-error.ts";
import { namesIn } from "../migrations/apply.ts";
import { findOwnMigrations, folderOf, missedMigrations, type Placed } from "../migrations/folder.ts";
import { targetOf } from "../migrations/index.ts";
import { commandLine } from "../own-package.ts";
import { findDatabase, type Project } from "../project.ts";
import { type Finding, ok, problem, warning } from "./findings.ts";

function listed(migrations: Placed[]): string {
  return migrations.map(({ name }) => name).join(", ");
}

async function checkDatabase(project: Project, own: Placed[], cure: string): Promise<Finding> {
  try {
    const target = targetOf(project, "local", "Run npx wrangler d1 migrations list DB --local to see why.");
    // Asking wrangler would create the database, and a check should change nothing.
    const names = existsSync(".wrangler/state/v3/d1") ? await namesIn(target) : [];
    const pending = own.filter(({ creations }) => creations.some(({ name }) => !names.includes(name)));
    // Only a warning, since `npm run dev` applies them as it starts.
    if (pending.length > 0) return warning(`The local database lacks the migration ${listed(pending)}.`, cure);
    return ok("The local database has every migration.");
  } catch (thrown) {
    if (!(thrown instanceof CommandError)) throw thrown;
    // Above its last line is wrangler's own output, which may quote the configuration.
    return warning("The local database was not checked.", thrown.message.replace(/^.*\n/s, ""));
  }
}

export async function checkMigrations(project: Project): Promise<Finding[]> {
  const database = findDatabase(project);
  if (!database) return [];
  const folder = folderOf(database);
  const cure = `Run: ${commandLine(`migrate${project.envName ? ` --env ${project.envName}` : ""}`)}`;
  const own = findOwnMigrations(folder);
  const missing = own.filter(({ paths }) => paths.length === 0);
  const missed = missedMigrations(folder);
  const where = database.migrations_pattern ?? `The folder ${folder.directory}`;
  return [
    missing.length > 0
      ? problem(`${where} lacks the migration ${listed(missing)}.`, cure)
      : await checkDatabase(project, own, cure),
    ...(missed ? [warning(missed.text, missed.cure)] : []),
  ];
}
