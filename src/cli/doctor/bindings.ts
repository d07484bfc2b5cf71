import { existsSync } from "node:fs";
import { CommandError } from "../command-error.ts";
import { migrationNames, migrationsMissingFrom } from "../migrations.ts";
import { commandLine } from "../own-package.ts";
import { findDatabase, type Project, projectFlags } from "../project.ts";
import { askWrangler } from "../wrangler.ts";
import { type Finding, ok, problem, warning } from "./findings.ts";

export function checkBindings(project: Project): Finding[] {
  const missing = [
    ...(findDatabase(project) ? [] : ["D1 binding named DB"]),
    ...(project.durable_objects?.bindings.some(({ name }) => name === "ORGANIZATIONS")
      ? []
      : ["Durable Object binding named ORGANIZATIONS"]),
  ];
  const cure = "Copy it from the wrangler.toml that comes with qentrah-edge.";
  return missing.map((binding) => problem(`${project.configFile} has no ${binding}.`, cure));
}

/** Asking wrangler would create the database, and a check should change nothing. */
async function unapplied(project: Project): Promise<string[]> {
  if (!existsSync(".wrangler/state/v3/d1")) return migrationNames();
  const listed = await askWrangler(["d1", "migrations", "list", "DB", "--local", ...projectFlags(project)], {
    offline: true,
    failure: "Run npx wrangler d1 migrations list DB --local to see why.",
  });
  return migrationNames().filter((name) => listed.includes(name));
}

export async function checkMigrations(project: Project): Promise<Finding[]> {
  const directory = findDatabase(project)?.migrations_dir;
  if (!directory) return [];
  const cure = `Run: ${commandLine(`migrate${project.envName ? ` --env ${project.envName}` : ""}`)}`;
  const missing = migrationsMissingFrom(directory);
  if (missing.length > 0) return [problem(`The folder ${directory} lacks the migration ${missing.join(", ")}.`, cure)];
  try {
    const pending = await unapplied(project);
    // Only a warning, since `npm run dev` applies them as it starts.
    if (pending.length > 0) return [warning(`The local database lacks the migration ${pending.join(", ")}.`, cure)];
    return [ok("The local database has every migration.")];
  } catch (thrown) {
    if (!(thrown instanceof CommandError)) throw thrown;
    // Above its last line is wrangler's own output, which may quote the configuration.
    return [warning("The local database was not checked.", thrown.message.replace(/^.*\n/s, ""))];
  }
}
