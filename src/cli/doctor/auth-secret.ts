import { AUTH_SECRET, isAuthSecret, needsAuthSecret, usesBetterAuth } from "../auth-secret.ts";
import { type Finding, problem, warning } from "./findings.ts";

/** `cure` says where and how to set a secret. */
export function checkAuthSecret(values: Record<string, unknown>, cure: string): Finding[] {
  if (!usesBetterAuth() || isAuthSecret(values[AUTH_SECRET])) return [];
  const text = `${AUTH_SECRET} is not set to a secret of your own, of 32 characters or more.`;
  if (needsAuthSecret()) return [problem(text, cure)];
  return [warning(`${text} Unless you pass it another, Better Auth signs cookies with a published one.`, cure)];
}
