import { stripVTControlCharacters } from "node:util";
import { AUTH_SECRET } from "./auth-secret.ts";
import type { Clash } from "./clash.ts";
import { labelOf } from "./environments.ts";
import type { Environment, Project } from "./project.ts";
import { isSet, meantBy, SECRET_NAMES } from "./settings-rules.ts";

/** A secret under a misspelled name is a secret all the same. */
function secretsIn({ vars }: Environment): string[] {
  const isSecret = (name: string): boolean =>
    [...SECRET_NAMES, AUTH_SECRET].some((secret) => secret === (meantBy(name) ?? name));
  return Object.keys(vars).filter((name) => isSecret(name) && isSet(vars[name]));
}

/** The whole file is committed, so every environment counts. */
export function committedSecrets(project: Project): Clash | undefined {
  const found = [project, ...project.others].flatMap((environment) => {
    const where = environment.envName === undefined ? "" : ` (${labelOf(environment)})`;
    return secretsIn(environment).map((name) => name + where);
  });
  if (found.length === 0) return undefined;
  return {
    text: `${project.configFile} has ${found.join(", ")} under vars, where anyone who can read your repository or Cloudflare's dashboard can read the value.`,
    cure: "Keep a secret in .dev.vars for this machine, and in the file that you deploy with --secrets-file for Cloudflare. If it was ever committed, replace it. SESSION_SECRET is replaced by a rotation, which the package's docs/operations.md describes.",
  };
}

/** wrangler lists each variable with the start of its value. Gives a function that hides the secrets, if there are any. */
export function maskFor(environment: Environment): ((printed: string) => string) | undefined {
  const names = secretsIn(environment);
  if (names.length === 0) return undefined;
  const maskLine = (line: string): string => {
    const plain = stripVTControlCharacters(line);
    // Any line with the name may hold its value: a row of that list, a quoted line of the file, or a diff.
    const name = names.find((secret) => new RegExp(`\\b${secret}\\b"?\\s*[(=:]`).test(plain));
    return name ? `env.${name} (hidden)` : line;
  };
  return (printed) => printed.split("\n").map(maskLine).join("\n");
}
