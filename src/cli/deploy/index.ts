import { existsSync } from "node:fs";
import type { Settings } from "../../config.ts";
import { CommandError } from "../command-error.ts";
import { sharedDatabase, wrongBuild } from "../environments.ts";
import { commandLine } from "../own-package.ts";
import { type Database, type Project, projectFlags, requireProject } from "../project.ts";
import { askWrangler, findWrangler } from "../wrangler.ts";
import { prepareDatabase } from "./database.ts";
import { deployedSettings, missingSettings, readSecrets } from "./settings.ts";
import { refuse } from "./steps.ts";
import { UNREPORTED, upload } from "./upload.ts";

export interface DeployOptions {
  dryRun: boolean;
  secretsFile: string | undefined;
  env: string | undefined;
  location?: string | undefined;
  replaceSecret?: boolean;
}

function planOf({ database, vars, others }: Project & { database: Database }, secrets: Settings): string {
  const { QENTRAH_EDITION, QENTRAH_CONNECT } = { ...vars, ...secrets };
  const steps = [
    others.length > 0 && "ask Cloudflare, if need be, whether another environment has the same database",
    !database.database_id && `create the D1 database ${database.database_name}, unless it exists`,
    "apply the new migrations to the database",
    "upload the Worker",
    `say which of these are missing: ${missingSettings({ QENTRAH_EDITION, QENTRAH_CONNECT }).surely.join(", ")}`,
  ];
  return steps.flatMap((step) => (step ? [`  - ${step}`] : [])).join("\n");
}

/** `target` holds the flags by which `wrangler secret put` finds the Worker. Gives the exit code. */
function conclude(settings: Settings, target: string, url: string): number {
  const { surely, perhaps } = missingSettings(settings);
  const check = commandLine(`doctor ${url}`);
  for (const name of perhaps) {
    console.log(`\n${name} is not set, which is right only if OAuth is off. A secret decides that, so ask doctor.`);
  }
  if (surely.length === 0) {
    const state = perhaps.length > 0 ? "Check it" : "Every required setting is there. Check their values";
    console.log(`\nDeployed. ${state} with:\n  ${check}`);
    return 0;
  }
  const cures = surely.map((name) => `  npx wrangler secret put ${name}${target}`);
  console.error(`\nDeployed, but it cannot serve until you set what is missing:\n${cures.join("\n")}`);
  if (surely.includes("SESSION_SECRET")) {
    console.error("Keep a copy of SESSION_SECRET first: Cloudflare never shows it again, and rotating it needs it.");
  }
  console.error(`Or put them in a file that you keep, and deploy with --secrets-file. Then check it with:\n  ${check}`);
  return 1;
}

export async function deploy({ dryRun, secretsFile, env }: DeployOptions): Promise<number> {
  const project = requireProject(env);
  const { database, configFile, envName } = project;
  if (!database.database_name && !database.database_id) {
    throw new CommandError(`Give DB a database_name in ${configFile}.`);
  }
  refuse(sharedDatabase(project) ?? wrongBuild(project, process.env.WRANGLER_CI_OVERRIDE_NAME));
  if (secretsFile && !existsSync(secretsFile)) throw new CommandError("The file given as --secrets-file is not there.");
  const secrets = secretsFile ? readSecrets(secretsFile) : {};
  findWrangler();
  const flags = projectFlags(project);
  // An empty name tells wrangler that the top level is meant, where it would warn that there are others.
  const topLevel = !envName && project.others.length > 0 ? ["--env="] : [];
  const deployArgs = ["deploy", ...flags, ...topLevel, ...(secretsFile ? ["--secrets-file", secretsFile] : [])];

  const built = await askWrangler([...deployArgs, "--dry-run"], {
    offline: true,
    env: UNREPORTED,
    failure: "The Worker does not build, so nothing was changed.",
  });
  if (dryRun) {
    console.log(`${built.trim()}\n\nThe Worker builds. Cloudflare was not contacted. A real deploy goes on to:`);
    console.log(planOf(project, secrets));
    return 0;
  }

  await prepareDatabase(project);
  const { worker_name, version_id, targets } = await upload(deployArgs);
  const settings = { ...(await deployedSettings(worker_name, version_id, flags)), ...secrets };
  const byEnvironment = envName ? ` --env ${envName}` : "";
  const target = worker_name === project.name ? byEnvironment : ` --name ${worker_name}`;
  return conclude(settings, target, targets.find((address) => address.startsWith("https://")) ?? "<url>");
}
