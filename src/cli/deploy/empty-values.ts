import { z } from "zod";
import { CommandError } from "../command-error.ts";
import { type Project, projectFlags } from "../project.ts";
import { isSet } from "../settings-rules.ts";
import { askWrangler, jsonIn } from "../wrangler.ts";
import type { SecretsFile } from "./secrets-file.ts";
import { HIDDEN } from "./settings.ts";
import { NOT_DEPLOYED, refuse } from "./steps.ts";

/* A CI system writes an empty value for a secret that it was never given, and Cloudflare cannot give a secret back. */

const Listing = z.array(z.object({ name: z.string() }));

async function liveSecrets(project: Project): Promise<string[]> {
  const failure = `The Worker's secrets could not be listed. ${NOT_DEPLOYED}`;
  const builtAs = process.env.WRANGLER_CI_OVERRIDE_NAME;
  const which = builtAs ? ["--name", builtAs, "--env="] : projectFlags(project);
  try {
    const printed = await askWrangler(["secret", "list", "--format", "json", ...which], { failure });
    return jsonIn(printed, Listing, failure).map(({ name }) => name);
  } catch (thrown) {
    if (thrown instanceof CommandError && /Worker .* not found/.test(thrown.message)) return [];
    throw thrown;
  }
}

/** An empty variable is how a variable is removed, but it would also take the place of a secret of its name. */
export async function refuseEmptyVars(project: Project, file: SecretsFile | undefined): Promise<void> {
  const { vars, configFile } = project;
  const empty = Object.keys(vars).filter((name) => !isSet(vars[name]) && !(name in (file?.values ?? {})));
  const [name] = empty.length > 0 ? (await liveSecrets(project)).filter((secret) => empty.includes(secret)) : [];
  if (!name) return;
  const byEnvironment = project.envName ? ` --env ${project.envName}` : "";
  refuse({
    text: `In ${configFile}, ${name} is empty under vars, and would replace the Worker's secret of that name.`,
    cure: `To keep the secret, take out that line. To remove it, first run: npx wrangler secret delete ${name}${byEnvironment}`,
  });
}

/** What became of each name that the file left empty. `target` is as for `wrangler secret`. */
export function reportEmpty({ path, empty }: SecretsFile, live: Record<string, unknown>, target: string): string {
  const rows = empty.map((name) => {
    if (!isSet(live[name])) return `  - ${name} is not set on the Worker.`;
    if (live[name] !== HIDDEN) return `  - ${name} keeps the value that it has as a variable.`;
    return `  - ${name} keeps its earlier value. To remove it, run: npx wrangler secret delete ${name}${target}`;
  });
  return `Warning: these are empty in ${path}, so they were not uploaded. If that is meant, take out their lines.\n${rows.join("\n")}`;
}
