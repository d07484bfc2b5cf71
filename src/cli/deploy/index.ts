import { parseSettings, type Settings } from "../../config.ts";
import { warn } from "../clash.ts";
import { CommandError } from "../command-error.ts";
import { committedSecrets, maskFor } from "../committed-secrets.ts";
import { missingSweep } from "../cron.ts";
import { checkRouting } from "../doctor/routing.ts";
import { sharedDatabase, wrongBuild } from "../environments.ts";
import { folderOf, missedMigrations } from "../migrations/folder.ts";
import { commandLine } from "../own-package.ts";
import { privateAssets } from "../private-assets.ts";
import { type Database, type Project, projectFlags, requireProject } from "../project.ts";
import { findWrangler } from "../wrangler.ts";
import { build } from "./build.ts";
import { parseLocation, placeOf, prepareDatabase } from "./database.ts";
import { refuseEmptyVars, reportEmpty } from "./empty-values.ts";
import { leftovers } from "./leftovers.ts";
import { readSecretsFile, warnOfReadings } from "./secrets-file.ts";
import { secretsToUpload } from "./session-secret.ts";
import { deployedSettings, missingSettings } from "./settings.ts";
import { refuse } from "./steps.ts";
import { upload } from "./upload.ts";
import { judgeValues } from "./values.ts";

export interface DeployOptions {
  dryRun: boolean;
  secretsFile: string | undefined;
  env: string | undefined;
  location?: string | undefined;
  /** Uploads the file's SESSION_SECRET whatever sealed the stored connections. */
  replaceSecret?: boolean;
}

function planOf({ database, others }: Project & { database: Database }, settings: Settings, location?: string): string {
  const { QENTRAH_EDITION, QENTRAH_CONNECT } = settings;
  const [, place] = placeOf(database, location);
  const steps = [
    others.length > 0 && "ask Cloudflare, if need be, whether another environment has the same database",
    !database.database_id &&
      `create the D1 database ${database.database_name} ${place ? `in ${place}` : "near this machine (see --location)"}, unless it exists`,
    "apply the new migrations to the database, unless one would lose rows",
    "upload the Worker",
    "name each setting that is still live although your files no longer have it",
    `say which of these are missing: ${missingSettings({ QENTRAH_EDITION, QENTRAH_CONNECT }).surely.join(", ")}`,
  ];
  return steps.flatMap((step) => (step ? [`  - ${step}`] : [])).join("\n");
}

/** `target` holds the flags by which `wrangler secret put` finds the Worker. Gives the exit code. */
function conclude(settings: Settings, target: string, url: string, hadEmpty: boolean): number {
  const { surely, perhaps } = missingSettings(settings);
  const check = commandLine(`doctor ${url}`);
  for (const name of perhaps) {
    console.log(`\n${name} is not set, which is right only if OAuth is off. A secret decides that, so ask doctor.`);
  }
  if (surely.length === 0) {
    const state = perhaps.length > 0 || hadEmpty ? "Check it" : "Every required setting is there. Check their values";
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

async function deployProject(project: Project & { database: Database }, options: DeployOptions): Promise<number> {
  const { dryRun, secretsFile, location, replaceSecret } = options;
  const mask = maskFor(project);
  const { database, configFile, envName } = project;
  if (!database.database_name && !database.database_id) {
    throw new CommandError(`Give DB a database_name in ${configFile}.`);
  }
  refuse(sharedDatabase(project) ?? wrongBuild(project, process.env.WRANGLER_CI_OVERRIDE_NAME));
  const file = secretsFile ? readSecretsFile(secretsFile, envName) : undefined;
  const { refusal, doubts } = judgeValues(project, file);
  refuse(refusal);
  findWrangler();

  const { args, assets, folder, printed } = await build(project);
  refuse(folder && privateAssets(folder, secretsFile));
  if (dryRun) console.log(`${mask?.(printed) ?? printed}\n`);
  const known = { ...project.vars, ...file?.values };
  for (const { level, text, cure = "" } of checkRouting({ assets, configFile }, parseSettings(known).doors)) {
    if (level === "problem") warn({ text, cure });
  }
  for (const doubt of [...doubts, committedSecrets(project), missingSweep(project)]) warn(doubt);
  warn(missedMigrations(folderOf(database)));
  const warning = file && warnOfReadings(file);
  if (warning) console.error(warning);
  if (dryRun) {
    if (file?.empty.length)
      console.error(`Warning: these are empty in ${file.path}, and would not be uploaded: ${file.empty.join(", ")}.`);
    console.log("The Worker builds. Cloudflare was not contacted. A real deploy goes on to:");
    console.log(planOf(project, known, location));
    return 0;
  }

  await refuseEmptyVars(project, file);
  const { isNew } = await prepareDatabase(project, location);
  const secrets = isNew || replaceSecret ? file?.values : await secretsToUpload(project, file);
  const { worker_name, version_id, targets } = await upload(args, secrets, mask);
  const settings = { ...(await deployedSettings(worker_name, version_id, projectFlags(project))), ...secrets };
  const byEnvironment = envName ? ` --env ${envName}` : "";
  const target = worker_name === project.name ? byEnvironment : ` --name ${worker_name}`;
  const kept = leftovers(settings, project, file && { ...file, values: secrets ?? {} }, target);
  if (kept) console.log(`\n${kept}`);
  const hadEmpty = file !== undefined && file.empty.length > 0;
  if (hadEmpty) console.error(`\n${reportEmpty(file, settings, target)}`);
  return conclude(settings, target, targets.find((address) => address.startsWith("https://")) ?? "<url>", hadEmpty);
}

export async function deploy(options: DeployOptions): Promise<number> {
  const location = options.location && parseLocation(options.location);
  const project = requireProject(options.env);
  try {
    return await deployProject(project, { ...options, location });
  } catch (thrown) {
    // A failure's message has all that wrangler printed.
    if (thrown instanceof CommandError) thrown.message = maskFor(project)?.(thrown.message) ?? thrown.message;
    throw thrown;
  }
}
