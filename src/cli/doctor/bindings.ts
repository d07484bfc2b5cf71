import { committedSecrets } from "../committed-secrets.ts";
import { missingSweep } from "../cron.ts";
import { sharedDatabase } from "../environments.ts";
import { privateAssets } from "../private-assets.ts";
import { findDatabase, type Project } from "../project.ts";
import { usesVitePlugin } from "../vite.ts";
import { type Finding, problem, warning } from "./findings.ts";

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

function checkSecrets(project: Project): Finding[] {
  const committed = committedSecrets(project);
  return committed ? [problem(committed.text, committed.cure)] : [];
}

function checkCron(project: Project): Finding[] {
  const missing = missingSweep(project);
  return missing ? [warning(missing.text, missing.cure)] : [];
}

export function checkConfiguration(project: Project): Finding[] {
  const checks = [checkSecrets, checkStorage, checkRateLimits, checkCron, checkLogs, checkAssets];
  return checks.flatMap((check) => check(project));
}
