import { copyNewMigrations } from "./migrations.ts";
import { projectFlags, requireProject } from "./project.ts";
import { askWrangler } from "./wrangler.ts";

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
