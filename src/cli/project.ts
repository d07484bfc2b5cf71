import { existsSync, readFileSync } from "node:fs";
import { type ParseError, parse as parseJsonc } from "jsonc-parser";
import { parse as parseToml, TomlError } from "smol-toml";
import { z } from "zod";
import { CommandError } from "./command-error.ts";

/** In wrangler's order of preference. */
const CONFIG_FILES = ["wrangler.json", "wrangler.jsonc", "wrangler.toml"];

const Database = z.object({
  binding: z.string(),
  database_name: z.string().optional(),
  database_id: z.string().optional(),
  jurisdiction: z.string().optional(),
  migrations_dir: z.string().default("migrations"),
  migrations_pattern: z.string().optional(),
  migrations_table: z.string().optional(),
});

const Bindings = z.array(z.object({ name: z.string() })).default([]);
const Switch = z.object({ enabled: z.boolean().optional() });

const Assets = z.object({
  directory: z.string().optional(),
  not_found_handling: z.string().optional(),
  run_worker_first: z.union([z.boolean(), z.array(z.string())]).optional(),
});

/** An environment inherits from the top level only the keys above `vars`. */
const Environment = z.object({
  name: z.string().optional(),
  main: z.string().optional(),
  triggers: z.object({ crons: z.array(z.string()).optional() }).optional(),
  account_id: z.string().optional(),
  compatibility_flags: z.array(z.string()).optional(),
  assets: Assets.optional(),
  observability: Switch.extend({
    logs: Switch.optional(),
    traces: Switch.optional(),
    redact_query_string: z.boolean().optional(),
  }).optional(),
  vars: z.record(z.string(), z.unknown()).default({}),
  secrets: z.object({ required: z.array(z.string()).default([]) }).optional(),
  d1_databases: z.array(Database).default([]),
  durable_objects: z.object({ bindings: Bindings }).optional(),
  ratelimits: Bindings,
  unsafe: z.object({ bindings: Bindings }).optional(),
});

const WranglerConfig = Environment.extend({ env: z.record(z.string(), Environment).default({}) });

export type Assets = z.infer<typeof Assets>;
export type Database = z.infer<typeof Database>;

export interface Environment extends z.infer<typeof Environment> {
  /** The top level has none. */
  envName: string | undefined;
}

/** The chosen environment. */
export interface Project extends Environment {
  configFile: string;
  others: Environment[];
}

/** The parsers' own messages quote the file, which may hold a secret. */
export function parseFile(file: string): unknown {
  const text = new TextDecoder().decode(readFileSync(file));
  const invalid = (line: number): CommandError => new CommandError(`${file} has a syntax error on line ${line}.`);
  if (file.endsWith(".toml")) {
    try {
      return parseToml(text);
    } catch (thrown) {
      throw thrown instanceof TomlError ? invalid(thrown.line) : thrown;
    }
  }
  const errors: ParseError[] = [];
  const parsed = parseJsonc(text, errors, { allowTrailingComma: true });
  if (errors[0]) throw invalid(text.slice(0, errors[0].offset).split("\n").length);
  return parsed;
}

export function readConfig(file: string): z.infer<typeof WranglerConfig> {
  const { data, error } = WranglerConfig.safeParse(parseFile(file));
  if (error) throw new CommandError(`${file} has a missing or wrong value at ${error.issues[0]?.path.join(".")}.`);
  return data;
}

export function chosenEnvironment(env: string | undefined): string | undefined {
  return env ?? (process.env.CLOUDFLARE_ENV || undefined);
}

function environmentsOf({ env, ...top }: z.infer<typeof WranglerConfig>): Environment[] {
  const { name, main, triggers, account_id, compatibility_flags, assets, observability } = top;
  const inherited = { main, triggers, account_id, compatibility_flags, assets, observability };
  const named = Object.entries(env).map(([envName, own]) => {
    return { name: name && `${name}-${envName}`, ...inherited, ...own, envName };
  });
  return [{ ...top, envName: undefined }, ...named];
}

/** Reads this folder's wrangler configuration without wrangler, which does not load on Node 20. */
export function findProject(env: string | undefined): Project | undefined {
  const configFile = CONFIG_FILES.find((file) => existsSync(file));
  if (!configFile) return undefined;
  const envName = chosenEnvironment(env);
  const all = environmentsOf(readConfig(configFile));
  const chosen = all.find((environment) => environment.envName === envName);
  if (!chosen) {
    throw new CommandError(
      `${configFile} has no environment named ${envName}. The wrangler.toml that comes with qentrah-edge ends with an example.`,
    );
  }
  return { ...chosen, configFile, others: all.filter((environment) => environment !== chosen) };
}

export function findDatabase(environment: Pick<Environment, "d1_databases">): Database | undefined {
  return environment.d1_databases.find(({ binding }) => binding === "DB");
}

export function requireProject(env: string | undefined): Project & { database: Database } {
  const project = findProject(env);
  if (!project) throw new CommandError("There is no wrangler.toml here. Run this in your project's folder.");
  const database = findDatabase(project);
  if (!database) throw new CommandError(`${project.configFile} has no D1 binding named DB. Add one to d1_databases.`);
  return { ...project, database };
}

/** An empty name tells wrangler that the top level is meant, where it would warn, or heed a CLOUDFLARE_ENV in .env. */
export function projectFlags({ configFile, envName = "" }: Project): string[] {
  return ["--config", configFile, `--env=${envName}`];
}
