import { existsSync, writeFileSync } from "node:fs";
import { dirname, join, posix, relative, resolve } from "node:path";
import type { Settings } from "../../config.ts";
import { CLEARED } from "../../testing/settings.ts";
import type { Config, Source } from "./source.ts";

/** These say where the real Worker runs and what it reports to, or ask for secrets that the demo does not read. */
const LEFT_OUT = [
  "$schema",
  "account_id",
  "dev",
  "observability",
  "route",
  "routes",
  "secrets",
  "streaming_tail_consumers",
  "tail_consumers",
  "triggers",
];

/** In the demo's folder: a copy of the project's migrations for DB, with any of ours that it lacks. */
export const MIGRATIONS = "migrations";

export function configPath(directory: string): string {
  return join(directory, "wrangler.json");
}

/** The paths of a configuration in `root`, as they are seen from `directory`. */
function movedPaths(config: Config, root: string, directory: string): Config {
  const move = (path: string): string => relative(directory, resolve(root, path)).replaceAll("\\", "/");
  // A bare name is a package's, or a module that Vite makes up.
  const moveModule = (name: string): string => (existsSync(resolve(root, name)) ? resolve(root, name) : name);
  const { main, base_dir, tsconfig, alias, assets, build, d1_databases } = config;

  const moveMigrations = (database: Config["d1_databases"][number], to: string): Config["d1_databases"][number] => {
    const { migrations_dir = "migrations", migrations_pattern: pattern } = database;
    const migrations_pattern = pattern && posix.join(to, posix.relative(migrations_dir, pattern));
    return { ...database, migrations_dir: to, migrations_pattern };
  };
  const own = d1_databases.find(({ binding }) => binding === "DB") ?? { binding: "DB" };
  return {
    // With a custom build, the entry file may not be there yet.
    main: main && (/\.[cm]?[jt]sx?$/.test(main) ? resolve(root, main) : moveModule(main)),
    base_dir: base_dir && move(base_dir),
    tsconfig: tsconfig && move(tsconfig),
    alias: alias && Object.fromEntries(Object.entries(alias).map(([name, target]) => [name, moveModule(target)])),
    assets: assets && { ...assets, directory: assets.directory && move(assets.directory) },
    build: build && {
      ...build,
      cwd: resolve(root, build.cwd ?? "."),
      watch_dir: [build.watch_dir ?? "src"].flat().map(move),
    },
    d1_databases: [
      // Locally a database is known by its id, so the demo's data would vanish when the project got one.
      {
        ...moveMigrations(own, MIGRATIONS),
        database_name: "demo",
        database_id: undefined,
        preview_database_id: undefined,
      },
      ...d1_databases
        .filter((other) => other !== own)
        .map((other) => (other.migrations_dir ? moveMigrations(other, move(other.migrations_dir)) : other)),
    ],
  };
}

/**
 * Writes the project's wrangler configuration into the demo's folder, with the demo's settings. Wrangler and Vite look
 * for .dev.vars beside their configuration, so they do not read the project's.
 */
export function writeConfig(directory: string, source: Source, settings: Settings): void {
  const real = source.read();
  const config = {
    ...Object.fromEntries(Object.entries(real).filter(([key]) => !LEFT_OUT.includes(key))),
    ...movedPaths(real, dirname(source.file), directory),
    vars: { ...real.vars, ...CLEARED, ...settings },
  };
  writeFileSync(configPath(directory), JSON.stringify(config, null, 2), { mode: 0o600 });
}
