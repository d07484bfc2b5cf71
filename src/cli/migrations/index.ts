import { warn } from "../clash.ts";
import { type Database, findDatabase, type Project, projectFlags, requireProject } from "../project.ts";
import { applyMigrations, type Target } from "./apply.ts";
import { refuseDataLoss } from "./data-loss.ts";
import { folderOf, missedMigrations, type Placed, placeOwnMigrations } from "./folder.ts";

/** `failure` is the sentence to end on when the cause is not known. */
export function targetOf(project: Project, where: "local" | "remote", failure: string): Target {
  return {
    flags: [`--${where}`, ...projectFlags(project)],
    options: { offline: where === "local", failure },
    migrationsTable: findDatabase(project)?.migrations_table,
  };
}

export function copyNewMigrations(database: Database): Placed[] {
  return placeOwnMigrations(folderOf(database), (file) => console.log(`Added ${file}. Commit it with your project.`));
}

export async function migrate(env: string | undefined): Promise<number> {
  const project = requireProject(env);
  warn(missedMigrations(folderOf(project.database)));
  const target = targetOf(project, "local", "The migrations could not be applied to the local database.");
  const own = copyNewMigrations(project.database);
  await refuseDataLoss(target, folderOf(project.database));
  await applyMigrations(target, own);
  console.log("The local database is up to date.");
  return 0;
}
