import { existsSync } from "node:fs";
import { parseSettings, type SettingName } from "../../config.ts";
import { CommandError } from "../command-error.ts";
import { chosenEnvironment, findProject, type Project } from "../project.ts";
import { SECRET_NAMES } from "../settings-rules.ts";
import { checkAuthSecret } from "./auth-secret.ts";
import { checkConfiguration } from "./bindings.ts";
import { decode, readLocalSettings, unreadLines } from "./dev-vars.ts";
import { type Finding, problem, type Report, warning } from "./findings.ts";
import { checkMigrations } from "./migrations.ts";
import { checkRouting } from "./routing.ts";
import { examineSettings, RANDOM } from "./settings.ts";
import { checkWebhook } from "./webhook.ts";

/** The configuration is committed, so nobody is sent there with a secret, or with a setting that is not there already. */
function whereToSet(setting: SettingName, value: unknown, files: string[], project: Project | undefined): string {
  const isFromVars = project && setting in project.vars && project.vars[setting] === value;
  if (isFromVars && !SECRET_NAMES.includes(setting)) return `Set it in ${project.configFile}.`;
  if (files.length > 0) return `Set it in ${files.join(" or ")}.`;
  return existsSync(".dev.vars.example")
    ? "Copy .dev.vars.example to .dev.vars, and set it there."
    : "Set it in a new file named .dev.vars.";
}

function checkLines(file: string): Finding[] {
  return unreadLines(decode(file) ?? "").map((line) =>
    warning(`Line ${line} of ${file} is ignored.`, "Write it as NAME=value, or begin it with a #."),
  );
}

export async function examineFolder(env: string | undefined, spa: string | undefined): Promise<Report> {
  const project = findProject(env);
  const { values, files, undecodable } = readLocalSettings(project ?? { vars: {}, envName: chosenEnvironment(env) });
  if (!project && files.length === 0) {
    throw new CommandError(
      "There is no wrangler.toml or .dev.vars here. Run this in your project's folder, or give the URL of a running Worker.",
    );
  }
  if (undecodable.length > 0) {
    const cure = "Save it again with the encoding UTF-8.";
    return { findings: undecodable.map((file) => problem(`${file} is not UTF-8, so wrangler cannot read it.`, cure)) };
  }

  const places = [...files, ...(project && Object.keys(project.vars).length > 0 ? [project.configFile] : [])];
  const cureFor = (setting: SettingName): string => whereToSet(setting, values[setting], files, project);
  const [report, migrations] = await Promise.all([
    examineSettings(values, { places, cureFor }, spa),
    project ? checkMigrations(project) : [],
  ]);
  const configuration = project
    ? [...checkConfiguration(project), ...checkRouting(project, parseSettings(values).doors)]
    : [];
  return {
    ...report,
    findings: [
      ...report.findings,
      ...checkAuthSecret(values, `${cureFor("SESSION_SECRET")} ${RANDOM}`),
      ...files.flatMap(checkLines),
      ...checkWebhook(values, project),
      ...configuration,
      ...migrations,
    ],
  };
}
