import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { migrationNames, OWN_MIGRATIONS } from "../migrations.ts";
import { askWrangler } from "../wrangler.ts";
import { MIGRATIONS } from "./config.ts";
import { isolated, localFlags, storageOf } from "./isolation.ts";
import type { Source } from "./source.ts";

/** Applies our migrations and the project's own to the demo's databases. The project's files are only read. */
export async function migrateDemo(directory: string, source: Source): Promise<void> {
  const databases = source.read().d1_databases;
  const folderOf = (path = "migrations"): string => resolve(dirname(source.file), path);

  const copy = join(directory, MIGRATIONS);
  const theirs = folderOf(databases.find(({ binding }) => binding === "DB")?.migrations_dir);
  rmSync(copy, { recursive: true, force: true });
  if (existsSync(theirs)) cpSync(theirs, copy, { recursive: true, dereference: true });
  for (const name of migrationNames()) cpSync(join(OWN_MIGRATIONS, name), join(copy, name), { force: false });

  const folders = new Map([["DB", copy]]);
  for (const { binding, migrations_dir } of databases) {
    if (binding !== "DB" && migrations_dir && existsSync(folderOf(migrations_dir))) {
      folders.set(binding, folderOf(migrations_dir));
    }
  }

  // Asking wrangler takes seconds, so it is asked only when there is something new.
  const note = join(storageOf(directory), "d1-migrated.json");
  const wanted = JSON.stringify([
    databases,
    [...folders.values()].map((path) => readdirSync(path, { recursive: true })),
  ]);
  const isDone =
    existsSync(note) && existsSync(join(storageOf(directory), "v3/d1")) && readFileSync(note, "utf8") === wanted;
  if (isDone) return;
  for (const binding of folders.keys()) {
    await askWrangler(["d1", "migrations", "apply", binding, ...localFlags(directory)], {
      ...isolated(directory),
      failure: `The demo's database ${binding} could not be migrated. Mend the migration, or delete ${directory} to start afresh.`,
    });
  }
  writeFileSync(note, wanted);
}
