import type { Config } from "../config.ts";
import { EdgeError } from "../errors.ts";
import { operationsOf } from "../qentrah/operations.ts";
import type { Audience, Reach } from "./grant.ts";

export const AUDIENCE_PATHS: Record<Audience, string> = { api: "/api/qentrah", mcp: "/mcp" };
export const RESOURCE_METADATA_PATH = "/.well-known/oauth-protected-resource";

/** The scopes that are about the grant itself, and open no Workspace data. */
export const PROTOCOL_SCOPES: readonly string[] = ["openid", "offline_access"];

export function opensData(scope: string): boolean {
  return !PROTOCOL_SCOPES.includes(scope);
}

/** OpenID Connect Core section 5.4. Sign-in libraries ask for them by habit, and Qentrah tells us none of it. */
const PROFILE_SCOPES: readonly string[] = ["profile", "email", "address", "phone"];

/** The resource indicator (RFC 8707). */
export function resourceUrlOf({ appUrl }: Config, audience: Audience): string {
  return appUrl + AUDIENCE_PATHS[audience];
}

/**
 * What a resource indicator names, however it is spelled (RFC 3986 section 6.2). Clients send the URL that the person
 * gave them, so a trailing slash and a query make no difference either.
 */
export function reachOf({ appUrl }: Config, indicator: string): Reach | undefined {
  const url = URL.parse(indicator);
  if (url?.origin !== appUrl || url.username || url.password) return undefined;
  const letterOf = (escaped: string): string => String.fromCharCode(Number.parseInt(escaped.slice(1), 16));
  const path = url.pathname.replace(/%[67][0-9a-f]/gi, letterOf).replace(/\/+$/, "");
  return path === "" ? "both" : (["api", "mcp"] as const).find((audience) => AUDIENCE_PATHS[audience] === path);
}

/** The scopes that this deployment asks Qentrah for and has an operation for. */
export function workspaceScopesOf({ qentrah }: Config): string[] {
  return qentrah.scopes.filter((scope) => operationsOf(qentrah.edition).some((operation) => operation.scope === scope));
}

export function supportedScopesOf(config: Config): string[] {
  return [...PROTOCOL_SCOPES, ...workspaceScopesOf(config)];
}

export function splitScope(scope: string): string[] {
  return [...new Set(scope.split(/[\s,]+/).filter(Boolean))];
}

/** The same scopes without those that write. `null` when that changes nothing, or leaves nothing to read. */
export function readingPartOf(scopes: string[]): string[] | null {
  const part = scopes.filter((scope) => !opensData(scope) || scope.endsWith(":read"));
  return part.length < scopes.length && part.some(opensData) ? part : null;
}

export function withoutProfileScopes(scopes: string[]): string[] {
  return scopes.filter((scope) => !PROFILE_SCOPES.includes(scope));
}

/**
 * Whether a scope is meant to open Workspace data, even if it is misspelled: it has their form, or begins with a
 * resource's name. Assistants also send words of their own, such as `claudeai` and `mcp:tools`, which are not.
 */
export function isMeantForWorkspace({ qentrah }: Config, scope: string): boolean {
  const word = scope.toLowerCase();
  if (/^(?!mcp:)[\w-]*:[\w*-]*$/.test(word)) return true;
  return operationsOf(qentrah.edition).some(({ row, resource }) => word.startsWith(row.one) || word === resource);
}

export function otherAudience(): EdgeError {
  const message =
    "The token was issued for another resource. Ask for one with this resource as the resource parameter.";
  return new EdgeError("invalid_token", { message });
}
