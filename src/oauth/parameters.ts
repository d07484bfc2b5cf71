import type { Config } from "../config.ts";
import {
  PROTOCOL_SCOPES,
  resourceUrlOf,
  splitScope,
  supportedScopesOf,
  workspaceScopesOf,
} from "../grants/audiences.ts";
import type { Client } from "../grants/clients.ts";
import type { Audience } from "../grants/grant.ts";
import type { AppContext } from "../http/context.ts";
import { readBody } from "../http/limits.ts";
import { OAuthError } from "./errors.ts";

export async function readForm(c: AppContext): Promise<URLSearchParams> {
  const body = new TextDecoder().decode(await readBody(c.req.raw));
  if (body && !/^application\/x-www-form-urlencoded\s*(;|$)/i.test(c.req.header("Content-Type") ?? "")) {
    throw new OAuthError("invalid_request", "The body must be application/x-www-form-urlencoded.");
  }
  return new URLSearchParams(body);
}

/** RFC 6749 section 3.1: an empty parameter counts as absent, and none may be repeated. */
export function optional(parameters: URLSearchParams, name: string): string | undefined {
  const [value, ...more] = parameters.getAll(name);
  if (more.length > 0) throw new OAuthError("invalid_request", `${name} was given more than once.`);
  return value || undefined;
}

export function required(parameters: URLSearchParams, name: string): string {
  const value = optional(parameters, name);
  if (value === undefined) throw new OAuthError("invalid_request", `${name} is required.`);
  return value;
}

/** RFC 8707. A token is for one resource. */
export function audienceIn(parameters: URLSearchParams, config: Config): Audience | undefined {
  const [resource, ...more] = new Set(parameters.getAll("resource").filter(Boolean));
  if (resource === undefined) return undefined;
  const href = URL.parse(resource)?.href.replace(/\/$/, "");
  const audience = (["api", "mcp"] as const).find((known) => resourceUrlOf(config, known) === href);
  if (audience && more.length === 0) return audience;
  const choice = `${resourceUrlOf(config, "api")} or ${resourceUrlOf(config, "mcp")}`;
  throw new OAuthError("invalid_target", `resource must be either ${choice}.`);
}

/** With no `scope`, every Workspace scope that the client may have. */
export function scopesIn(parameters: URLSearchParams, config: Config, { metadata }: Client): string[] {
  const limit = metadata.scope === undefined ? undefined : [...PROTOCOL_SCOPES, ...splitScope(metadata.scope)];
  const mayHave = (scope: string): boolean => limit?.includes(scope) ?? true;
  const asked = splitScope(optional(parameters, "scope") ?? "");
  const scopes = asked.length > 0 ? asked : workspaceScopesOf(config).filter(mayHave);
  const allowed = supportedScopesOf(config).filter(mayHave);
  if (scopes.some((scope) => !allowed.includes(scope)) || scopes.every((scope) => scope === "offline_access")) {
    throw new OAuthError("invalid_scope", `This client may ask for these scopes: ${allowed.join(" ")}.`);
  }
  return metadata.grant_types.includes("refresh_token") ? scopes : scopes.filter((scope) => scope !== "offline_access");
}

export function requireGrantType({ metadata }: Client, grantType: string): void {
  if (metadata.grant_types.includes(grantType)) return;
  throw new OAuthError("unauthorized_client", `This client is not registered for the grant type ${grantType}.`);
}
