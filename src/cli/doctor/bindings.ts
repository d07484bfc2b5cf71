import { existsSync } from "node:fs";
import { CommandError } from "../command-error.ts";
import { sharedDatabase } from "../environments.ts";
import { migrationNames, migrationsMissingFrom } from "../migrations.ts";
import { commandLine } from "../own-package.ts";
import { privateAssets } from "../private-assets.ts";
import { findDatabase, type Project, projectFlags } from "../project.ts";
import { usesVitePlugin } from "../vite.ts";
import { askWrangler } from "../wrangler.ts";
import { type Finding, ok, problem, warning } from "./findings.ts";

const COPY = "Copy it from the wrangler.toml that comes with qentrah-edge.";

const LIMITED = {
  RATE_LIMITER: "sign-ins and guesses at a token",
  REGISTER_LIMITER: "registrations of OAuth clients",
};

function checkStorage(project: Project): Finding[] {
  const missing = [
    ...(findDatabase(project) ? [] : ["D1 binding named DB"]),
    ...(project.durable_objects?.bindings.some(({ name }) => name === "ORGANIZATIONS")
      ? []
      : ["Durable Object binding named ORGANIZATIONS"]),
  ];
  const shared = sharedDatabase(project);
  return [
    ...missing.map((binding) => problem(`${project.configFile} has no ${binding}.`, COPY)),
    ...(shared ? [problem(shared.text, shared.cure)] : []),
  ];
}

function checkRateLimits({ ratelimits, unsafe, configFile, envName }: Project): Finding[] {
  // Rate limits were declared under `unsafe` before they had a key of their own.
  const bound = [...ratelimits, ...(unsafe?.bindings ?? [])].map(({ name }) => name);
  const cure = envName ? `An environment inherits none, so add it to env.${envName}.ratelimits.` : COPY;
  return Object.entries(LIMITED)
    .filter(([name]) => !bound.includes(name))
    .map(([name, what]) => warning(`${configFile} has no rate limit named ${name}, so ${what} are not limited.`, cure));
}

function checkLogs({ observability, configFile }: Project): Finding[] {
  const { enabled, logs, traces, redact_query_string } = observability ?? {};
  if (redact_query_string || !((logs?.enabled ?? enabled) || traces?.enabled)) return [];
  const text = "Cloudflare's logs may keep each URL's query, which can hold a person's name or a sign-in code.";
  return [warning(text, `Set redact_query_string = true directly under observability in ${configFile}.`)];
}

/** Vite's plugin chooses the folder itself, as it builds. */
function checkAssets({ assets }: Project): Finding[] {
  const directory = usesVitePlugin() ? undefined : assets?.directory;
  const exposed = directory !== undefined && privateAssets({ directory, heedsIgnoreFile: true });
  return exposed ? [problem(exposed.text, exposed.cure)] : [];
}

export function checkConfiguration(project: Project): Finding[] {
  return [checkStorage, checkRateLimits, checkLogs, checkAssets].flatMap((check) => check(project));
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
