import { constants, copyFileSync, existsSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "./own-package.ts";
import { projectFlags, requireProject } from "./project.ts";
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

export async function migrate(env: string | undefined): Promise<number> {
  const project = requireProject(env);
  copyNewMigrations(project.database.migrations_dir);
  await askWrangler(["d1", "migrations", "apply", "DB", "--local", ...projectFlags(project)], {
    offline: true,
    failure: "The migrations could not be applied to the local database.",
  });
  console.log("The local database is up to date.");
  return 0;
}
