import type { Config } from "../config.ts";
import { EdgeError } from "../errors.ts";
import { operationsOf } from "../qentrah/operations.ts";
import type { Audience } from "./grant.ts";

export const AUDIENCE_PATHS: Record<Audience, string> = { api: "/api/qentrah", mcp: "/mcp" };
export const RESOURCE_METADATA_PATH = "/.well-known/oauth-protected-resource";

/** The scopes that are about the grant itself, and open no Workspace data. */
export const PROTOCOL_SCOPES: readonly string[] = ["openid", "offline_access"];

/** The resource indicator (RFC 8707). */
export function resourceUrlOf({ appUrl }: Config, audience: Audience): string {
  return appUrl + AUDIENCE_PATHS[audience];
}

/** The scopes that this deployment asks Qentrah for and has an operation for. */
export function workspaceScopesOf({ qentrah }: Config): string[] {
  return qentrah.scopes.filter((scope) => operationsOf(qentrah.edition).some((operation) => operation.scope === scope));
}

export function supportedScopesOf(config: Config): string[] {
  return [...PROTOCOL_SCOPES, ...workspaceScopesOf(config)];
}

export function splitScope(scope: string): string[] {
  return [...new Set(scope.split(" ").filter(Boolean))];
}

export function otherAudience(): EdgeError {
  const message =
    "The token was issued for another resource. Ask for one with this resource as the resource parameter.";
  return new EdgeError("invalid_token", { message });
}
