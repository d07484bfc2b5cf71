import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { z } from "zod";
import { parseSettings } from "../config.ts";
import { CommandError } from "./command-error.ts";
import { copyNewMigrations } from "./migrations.ts";
import { commandLine } from "./own-package.ts";
import { type Database, projectFlags, requireProject } from "./project.ts";
import { askWrangler, findWrangler, showWrangler } from "./wrangler.ts";

export interface DeployOptions {
  dryRun: boolean;
  secretsFile: string | undefined;
  env: string | undefined;
}

const Named = z.array(z.object({ name: z.string() }));
const Version = z.object({ resources: z.object({ bindings: Named }) });
const Deployed = z.object({
  type: z.literal("deploy"),
  version_id: z.string(),
  targets: z.array(z.string()).default([]),
});

const NOT_DEPLOYED = "The Worker was not deployed.";

function requiredSettings(): string[] {
  const parsed = parseSettings({});
  return parsed.ok ? [] : parsed.problems.map(({ setting }) => setting);
}

/** Notices, such as the one about a proxy, may come before the JSON. */
async function askJson<T>(args: string[], shape: z.ZodType<T>, failure: string): Promise<T> {
  const printed = await askWrangler([...args, "--json"], { failure });
  try {
    return shape.parse(JSON.parse(printed.slice(printed.search(/^[[{]/m))));
  } catch {
    throw new CommandError(`wrangler's answer could not be read. ${failure}`);
  }
}

/** `wrangler deploy` would create it too, but only together with code that then runs before its tables exist. */
async function provision(name: string, { jurisdiction }: Database, flags: string[]): Promise<void> {
  const failure = `The D1 databases could not be listed. If you are not signed in, run npx wrangler login. ${NOT_DEPLOYED}`;
  const databases = await askJson(["d1", "list", ...flags], Named, failure);
  if (databases.some((database) => database.name === name)) return;
  const place = jurisdiction ? ["--jurisdiction", jurisdiction] : [];
  await askWrangler(["d1", "create", name, "--update-config=false", ...place, ...flags], {
    failure: `The D1 database could not be created. ${NOT_DEPLOYED}`,
  });
  console.log(`Created the D1 database ${name}.`);
}

/** Wrangler reports the new version in its output file, as lines of JSON. */
async function upload(args: string[]): Promise<z.infer<typeof Deployed>> {
  const directory = mkdtempSync(join(tmpdir(), "qentrah-edge-deploy-"));
  const report = join(directory, "report.ndjson");
  try {
    writeFileSync(report, "");
    await showWrangler(args, {
      env: { WRANGLER_OUTPUT_FILE_PATH: report },
      failure: "The database is migrated, but the deploy did not finish. It is safe to run this again.",
    });
    const lines = readFileSync(report, "utf8").split("\n").filter(Boolean);
    const [deployed] = lines.flatMap((line) => Deployed.safeParse(JSON.parse(line)).data ?? []);
    if (!deployed) throw new CommandError(NOT_DEPLOYED);
    return deployed;
  } finally {
    rmSync(directory, { recursive: true });
  }
}

/** The version's bindings also hold what was set in the dashboard, which `wrangler secret list` leaves out. */
async function missingSettings(versionId: string, flags: string[]): Promise<string[]> {
  const failure = "The Worker is deployed, but its settings could not be listed.";
  const { resources } = await askJson(["versions", "view", versionId, ...flags], Version, failure);
  return requiredSettings().filter((setting) => !resources.bindings.some(({ name }) => name === setting));
}

export async function deploy({ dryRun, secretsFile, env }: DeployOptions): Promise<number> {
  const project = requireProject(env);
  const { database, configFile, envName } = project;
  const toCreate = database.database_id ? undefined : database.database_name;
  if (!toCreate && !database.database_id) throw new CommandError(`Give DB a database_name in ${configFile}.`);
  if (secretsFile && !existsSync(secretsFile)) throw new CommandError("The file given as --secrets-file is not there.");
  findWrangler();
  const flags = projectFlags(project);
  const deployArgs = ["deploy", ...flags, ...(secretsFile ? ["--secrets-file", secretsFile] : [])];

  const built = await askWrangler([...deployArgs, "--dry-run"], {
    offline: true,
    failure: "The Worker does not build, so nothing was changed.",
  });
  if (dryRun) {
    console.log(`${built.trim()}\n\nThe Worker builds. Cloudflare was not contacted. A real deploy goes on to:`);
    if (toCreate) console.log(`  - create the D1 database ${toCreate}, unless it exists`);
    console.log(`  - apply the new migrations to the database\n  - upload the Worker`);
    console.log(`  - say which of these are missing: ${requiredSettings().join(", ")}`);
    return 0;
  }

  copyNewMigrations(database.migrations_dir);
  if (toCreate) await provision(toCreate, database, flags);
  await askWrangler(["d1", "migrations", "apply", "DB", "--remote", ...flags], {
    failure: `The migrations could not be applied. ${NOT_DEPLOYED}`,
  });
  console.log("The D1 database is up to date.");
  const { version_id, targets } = await upload(deployArgs);

  const missing = await missingSettings(version_id, flags);
  const check = commandLine(`doctor ${targets.find((target) => target.startsWith("https://")) ?? "<url>"}`);
  if (missing.length === 0) {
    console.log(`\nDeployed, and every required setting is there. Check their values with:\n  ${check}`);
    return 0;
  }
  const cures = missing.map((name) => `  npx wrangler secret put ${name}${envName ? ` --env ${envName}` : ""}`);
  console.error(`\nDeployed, but it cannot serve until you set what is missing:\n${cures.join("\n")}`);
  console.error(`Then check it with:\n  ${check}`);
  return 1;
}
