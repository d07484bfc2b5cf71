import { writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { parse, type TomlTable } from "smol-toml";
import type { Settings } from "../../config.ts";
import { OWN_MIGRATIONS } from "../migrations.ts";
import { FROM_SOURCE, manifest, ownFile, PACKAGE_ROOT } from "../own-package.ts";

/**
 * Writes the demo's wrangler configuration and gives its path. Only what runs locally is taken from wrangler.toml, so
 * the settings, routes and account that someone adds there stay out. Wrangler looks for .dev.vars beside this file.
 */
export function writeConfig(directory: string, settings: Settings): string {
  const real = parse(ownFile("wrangler.toml"));
  const { name, compatibility_date, compatibility_flags, durable_objects, migrations, ratelimits } = real;
  const watch_dir = relative(directory, join(PACKAGE_ROOT, "src"));
  const config = {
    name,
    main: join(PACKAGE_ROOT, FROM_SOURCE ? String(real.main) : manifest.exports["."].default),
    build: FROM_SOURCE ? { ...(real.build as TomlTable), cwd: PACKAGE_ROOT, watch_dir } : undefined,
    compatibility_date,
    compatibility_flags,
    d1_databases: [{ binding: "DB", database_name: "demo", migrations_dir: OWN_MIGRATIONS }],
    durable_objects,
    migrations,
    ratelimits,
    vars: settings,
  };
  const path = join(directory, "wrangler.json");
  writeFileSync(path, JSON.stringify(config, null, 2), { mode: 0o600 });
  return path;
}
