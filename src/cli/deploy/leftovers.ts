import { SETTING_NAMES, type SettingName, type Settings } from "../../config.ts";
import type { Project } from "../project.ts";
import { isSet, SECRET_NAMES } from "../settings-rules.ts";
import type { SecretsFile } from "./secrets-file.ts";
import { HIDDEN, missingSettings } from "./settings.ts";

/**
 * A deploy keeps every secret and, with keep_vars, every variable. So a setting that was taken out of a file stays on.
 * Names each, with its remedy. Without `file`, nothing tells which secrets are meant. `target` is as for `wrangler secret`.
 */
export function leftovers(
  live: Settings,
  { vars, configFile }: Pick<Project, "vars" | "configFile">,
  file: Pick<SecretsFile, "path" | "values" | "empty"> | undefined,
  target: string,
): string | undefined {
  function remedyFor(name: SettingName): string | undefined {
    const { surely, perhaps } = missingSettings({ ...live, [name]: undefined });
    const isNeeded = [...surely, ...perhaps].includes(name);
    if (live[name] === HIDDEN) {
      if (!file || isNeeded) return undefined;
      const when = name === "SESSION_SECRET_PREVIOUS" ? " once /admin/rotation says remaining: 0" : "";
      return `To remove it${when}, run: npx wrangler secret delete ${name}${target}`;
    }
    if (SECRET_NAMES.includes(name)) return "The dashboard shows its value. Upload it with --secrets-file instead.";
    if (isNeeded) return "The Worker needs it. If it should change, set it under vars.";
    return `To remove it, delete it in the dashboard under the Worker's Settings, or deploy with ${name} = "" under vars.`;
  }

  const named = [...Object.keys({ ...vars, ...file?.values }), ...(file?.empty ?? [])];
  const kept = SETTING_NAMES.filter((name) => isSet(live[name]) && !named.includes(name));
  const rows = kept.flatMap((name) => {
    const remedy = remedyFor(name);
    return remedy ? [`  - ${name}. ${remedy}`] : [];
  });
  if (rows.length === 0) return undefined;
  const places = file ? `${configFile} or ${file.path}` : configFile;
  return `These settings are not in ${places}, but are still live from an earlier deploy or the dashboard:\n${rows.join("\n")}`;
}
