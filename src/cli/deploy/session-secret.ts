import { keyIdOf } from "../../platform/sealing.ts";
import { CommandError } from "../command-error.ts";
import type { Project } from "../project.ts";
import { storedKeyIds } from "./database.ts";
import type { Secrets, SecretsFile } from "./secrets-file.ts";
import { NOT_DEPLOYED } from "./steps.ts";

const NAMES = ["SESSION_SECRET", "SESSION_SECRET_PREVIOUS"];

const WOULD_LOSE = `${NOT_DEPLOYED} Stored connections were sealed with a SESSION_SECRET that this deploy does not have, so uploading another could lose them.
  - To leave the Worker's secrets as they are, deploy without --secrets-file, or take SESSION_SECRET and SESSION_SECRET_PREVIOUS out of the file, and out of vars.
  - To change the secret, add the one in use to the file as SESSION_SECRET_PREVIOUS. An earlier deploy may have taken it from a variable of the shell.
  - If that secret is lost for good, add --replace-secret. Every organization must then connect again.`;

/** The Worker trims its settings. */
async function keyIdsOf(secrets: (string | undefined)[]): Promise<(string | undefined)[]> {
  return Promise.all(secrets.map((secret) => (secret?.trim() ? keyIdOf(secret.trim()) : undefined)));
}

/**
 * Gives the secrets to upload, such that all that is stored still opens, or throws. `inUse` are the ids of the secrets
 * that sealed it. If one is wrangler's reading of the same file, that value stays on as SESSION_SECRET_PREVIOUS.
 */
export async function keepingConnections(
  { values, wranglerReadings }: Pick<SecretsFile, "values" | "wranglerReadings">,
  inUse: string[],
): Promise<Secrets> {
  const given = await keyIdsOf(NAMES.map((name) => values[name]));
  const [missing, ...more] = inUse.filter((keyId) => !given.includes(keyId));
  if (!missing) return values;
  if (more.length > 0) throw new CommandError(WOULD_LOSE);
  // The Worker keeps the SESSION_SECRET that it has.
  if (!("SESSION_SECRET" in values)) return values;

  const earlier = wranglerReadings.flatMap((reading) => NAMES.map((name) => reading[name]));
  const previous = earlier[(await keyIdsOf(earlier)).indexOf(missing)];
  const isPreviousNeeded = inUse.some((keyId) => keyId === given[1]);
  if (!previous || isPreviousNeeded) throw new CommandError(WOULD_LOSE);
  console.error(
    "Warning: stored connections were sealed with the SESSION_SECRET that an earlier deploy made of this file. That value is uploaded as SESSION_SECRET_PREVIOUS, so nothing is lost. Leave it there until /admin/rotation says remaining: 0.",
  );
  return { ...values, SESSION_SECRET_PREVIOUS: previous };
}

/** The file's secrets, once it is sure that the deploy loses nothing. A variable replaces the Worker's secret too. */
export async function secretsToUpload(project: Project, file: SecretsFile | undefined): Promise<Secrets | undefined> {
  const fromVars = NAMES.filter((name) => name in project.vars && !(name in (file?.values ?? {})));
  const values = { ...Object.fromEntries(fromVars.map((name) => [name, String(project.vars[name])])), ...file?.values };
  if (!NAMES.some((name) => name in values)) return file?.values;
  const wranglerReadings = file?.wranglerReadings ?? [];
  const safe = await keepingConnections({ values, wranglerReadings }, await storedKeyIds(project));
  return (
    file &&
    Object.fromEntries(
      Object.entries(safe).filter(([name, value]) => !fromVars.includes(name) || value !== values[name]),
    )
  );
}
