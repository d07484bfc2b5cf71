import { existsSync, readFileSync } from "node:fs";
import { parse } from "dotenv";

/** Better Auth signs its cookies with this setting. A project from `init --teams` does not run without it. */
export const AUTH_SECRET = "BETTER_AUTH_SECRET";

/** The start of the value that Better Auth falls back to. */
const PUBLISHED = "better-auth-secret";

function textOf(file: string): string {
  return existsSync(file) ? readFileSync(file, "utf8") : "";
}

/** A project says so by listing it in .dev.vars.example, since another may give Better Auth a secret by any name. */
export function needsAuthSecret(): boolean {
  return AUTH_SECRET in parse(textOf(".dev.vars.example"));
}

export function usesBetterAuth(): boolean {
  return needsAuthSecret() || /"dependencies"\s*:\s*\{[^}]*"better-auth"/.test(textOf("package.json"));
}

/** By the rule of templates/teams/worker/index.ts. */
export function isAuthSecret(value: unknown): boolean {
  const secret = String(value ?? "").trim();
  return secret.length >= 32 && !secret.startsWith(PUBLISHED);
}
