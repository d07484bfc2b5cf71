import { createHash } from "node:crypto";
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../time.ts";
import { warn } from "../clash.ts";
import { applyMigrations } from "../migrations/apply.ts";
import { refuseDataLoss } from "../migrations/data-loss.ts";
import { type Folder, folderOf, missedMigrations, placeOwnMigrations, readMigrations } from "../migrations/folder.ts";
import { migrationNames } from "../migrations/own.ts";
import { askWrangler } from "../wrangler.ts";
import { MIGRATIONS } from "./config.ts";
import { isolated, localFlags, storageOf } from "./isolation.ts";
import type { Config, Source } from "./source.ts";

interface Migrated {
  database: Config["d1_databases"][number];
  folder: Folder;
}

/** DB, and each other database that has a folder of migrations. */
function databasesOf(source: Source): Migrated[] {
  const all = source.read().d1_databases;
  const own = all.find(({ binding }) => binding === "DB") ?? { binding: "DB" };
  return [own, ...all.filter((other) => other !== own && other.migrations_dir)]
    .map((database) => {
      const { directory, pattern } = folderOf(database);
      return { database, folder: { directory: resolve(dirname(source.file), directory), pattern } };
    })
    .filter(({ database, folder }) => database === own || existsSync(folder.directory));
}

/** Changes when there is something to apply. A file that was made blank counts once its SQL is written. */
function fingerprintOf(databases: Migrated[]): string {
  const written = databases.map(({ database, folder }) => [
    database,
    Object.entries(readMigrations(folder)).filter(([, sql]) => sql),
  ]);
  return createHash("sha256")
    .update(JSON.stringify([migrationNames(), written]))
    .digest("hex");
}

/** Applies our migrations and the project's own to the demo's databases. The project's files are only read. */
export async function migrateDemo(directory: string, source: Source): Promise<string> {
  const databases = databasesOf(source);
  const fingerprint = fingerprintOf(databases);
  // Asking wrangler takes seconds, so it is asked only when there is something new.
  const note = join(storageOf(directory), "d1-migrated.json");
  const isStored = existsSync(note) && existsSync(join(storageOf(directory), "v3/d1"));
  if (isStored && readFileSync(note, "utf8") === JSON.stringify(fingerprint)) return fingerprint;

  const flags = localFlags(directory);
  for (const { database, folder } of databases) {
    const failure = `The demo's database ${database.binding} could not be migrated. Mend the migration, or delete ${directory} to start afresh.`;
    const options = { ...isolated(directory), failure };
    await refuseDataLoss(
      { binding: database.binding, flags, options, migrationsTable: database.migrations_table },
      folder,
    );
    if (database.binding !== "DB") {
      await askWrangler(["d1", "migrations", "apply", database.binding, ...flags], options);
      continue;
    }
    const copy = { ...folder, directory: join(directory, MIGRATIONS) };
    rmSync(copy.directory, { recursive: true, force: true });
    if (existsSync(folder.directory)) cpSync(folder.directory, copy.directory, { recursive: true, dereference: true });
    // wrangler would record a blank file as applied, and never run what is written into it later.
    for (const [path, sql] of Object.entries(readMigrations(copy))) if (!sql) rmSync(join(copy.directory, path));
    await applyMigrations({ flags, options, migrationsTable: database.migrations_table }, placeOwnMigrations(copy));
  }
  writeFileSync(note, JSON.stringify(fingerprint));
  return fingerprint;
}

/** Applies each migration that appears, until `stop`. One that fails is reported, and tried again when it changes. */
export async function keepMigrated(directory: string, source: Source, from: string, stop: AbortSignal): Promise<void> {
  let warnedOf: string | undefined;
  const look = (): string | undefined => {
    try {
      const databases = databasesOf(source);
      const missed = databases.map(({ folder }) => missedMigrations(folder)).find(Boolean);
      if (missed?.text !== warnedOf) warn(missed);
      warnedOf = missed?.text;
      return fingerprintOf(databases);
    } catch {
      // A file is half saved. A fault of the configuration is reported where that is reloaded.
      return undefined;
    }
  };
  let tried = from;
  while (await sleep(SECOND, true, { signal: stop }).catch(() => false)) {
    const now = look() ?? tried;
    if (now === tried) continue;
    tried = now;
    try {
      await migrateDemo(directory, source);
      console.log("Applied the new migrations to the demo's database. An edit to one that has run is not applied.");
    } catch (thrown) {
      if (!stop.aborted) console.error((thrown as Error).message);
    }
  }
}
