import { keyIdOf } from "../../platform/sealing.ts";
import { CommandError } from "../command-error.ts";
import type { Secrets, SecretsFile } from "./secrets-file.ts";
import { NOT_DEPLOYED } from "./steps.ts";

const NAMES = ["SESSION_SECRET", "SESSION_SECRET_PREVIOUS"];

const WOULD_LOSE = `${NOT_DEPLOYED} Stored connections were sealed with a SESSION_SECRET that the secrets file does not hold, so uploading it could lose them.
  - To leave the Worker's secrets as they are, deploy without --secrets-file, or take SESSION_SECRET and SESSION_SECRET_PREVIOUS out of the file.
  - To change the secret, add the one in use to the file as SESSION_SECRET_PREVIOUS. An earlier deploy may have taken it from a variable of the shell.
  - If that secret is lost for good, add --replace-secret. Every organization must then connect again.`;

export function setsSessionSecret({ values }: SecretsFile): boolean {
  return NAMES.some((name) => name in values);
}

/** The Worker trims its settings. */
async function keyIdsOf(secrets: (string | undefined)[]): Promise<(string | undefined)[]> {
  return Promise.all(secrets.map((secret) => (secret?.trim() ? keyIdOf(secret.trim()) : undefined)));
}

/**
 * Gives the secrets to upload, such that all that is stored still opens, or throws. `inUse` are the ids of the secrets
 * that sealed it. If one is wrangler's reading of the same file, that value stays on as SESSION_SECRET_PREVIOUS.
 */
export async function keepingConnections({ values, wranglerReadings }: SecretsFile, inUse: string[]): Promise<Secrets> {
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
