import { parseSettings } from "../../config.ts";
import { CommandError } from "../command-error.ts";
import { chosenEnvironment, findProject } from "../project.ts";
import { checkConfiguration, checkMigrations } from "./bindings.ts";
import { readLocalSettings } from "./dev-vars.ts";
import { problem, type Report } from "./findings.ts";
import { checkRouting } from "./routing.ts";
import { examineSettings } from "./settings.ts";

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
  const [report, migrations] = await Promise.all([
    examineSettings(values, places, spa),
    project ? checkMigrations(project) : [],
  ]);
  const configuration = project
    ? [...checkConfiguration(project), ...checkRouting(project, parseSettings(values).doors)]
    : [];
  return { ...report, findings: [...report.findings, ...configuration, ...migrations] };
}
