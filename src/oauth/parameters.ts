import type { Config } from "../config.ts";
import {
  isMeantForWorkspace,
  PROTOCOL_SCOPES,
  reachOf,
  resourceUrlOf,
  splitScope,
  supportedScopesOf,
  withoutProfileScopes,
  workspaceScopesOf,
} from "../grants/audiences.ts";
import type { Client } from "../grants/clients.ts";
import type { Audience, Reach } from "../grants/grant.ts";
import type { AppContext } from "../http/context.ts";
import { readText } from "../http/limits.ts";
import { failed } from "./failures.ts";

export async function readForm(c: AppContext): Promise<URLSearchParams> {
  const body = await readText(c.req.raw);
  if (body && !/^application\/x-www-form-urlencoded\s*(;|$)/i.test(c.req.header("Content-Type") ?? "")) {
    throw failed("not_a_form");
  }
  return new URLSearchParams(body);
}

/** RFC 6749 section 3.1: an empty parameter counts as absent, and none may be repeated. */
export function optional(parameters: URLSearchParams, name: string): string | undefined {
  const [value, ...more] = parameters.getAll(name).filter(Boolean);
  if (more.length > 0) throw failed("repeated_parameter", name);
  return value;
}

export function required(parameters: URLSearchParams, name: string): string {
  const value = optional(parameters, name);
  if (value === undefined) throw failed("missing_parameter", name);
  return value;
}

/** RFC 8707. A request that names no resource, or both, asks for a token that works at both. */
export function reachIn(parameters: URLSearchParams, config: Config): Reach {
  const indicators = parameters.getAll("resource").filter((indicator) => indicator.trim());
  const named = new Set(indicators.map((indicator) => reachOf(config, indicator)));
  if (named.has(undefined)) {
    throw failed("wrong_resource", `${resourceUrlOf(config, "api")}, ${resourceUrlOf(config, "mcp")}`);
  }
  const [only] = named;
  return (named.size === 1 && only) || "both";
}

/** The one resource to which a redemption narrows its token. */
export function audienceIn(parameters: URLSearchParams, config: Config): Audience | undefined {
  const reach = reachIn(parameters, config);
  return reach === "both" ? undefined : reach;
}

function askedIn(parameters: URLSearchParams): string[] {
  return splitScope(optional(parameters, "scope") ?? "");
}

function asksNothing(scopes: string[]): boolean {
  return scopes.every((scope) => scope === "offline_access");
}

/** The scopes that we know among those asked for, or `undefined` when they ask for nothing in particular. */
function knownScopesIn(parameters: URLSearchParams, config: Config): string[] | undefined {
  const supported = supportedScopesOf(config);
  const known = askedIn(parameters).filter((scope) => supported.includes(scope));
  return asksNothing(known) ? undefined : known;
}

/** What a refresh narrows its token to. A misspelled scope stays in, so that it cannot pass for asking nothing. */
export function narrowedScopesIn(parameters: URLSearchParams, config: Config): string[] | undefined {
  const meant = askedIn(parameters).filter(
    (scope) => PROTOCOL_SCOPES.includes(scope) || isMeantForWorkspace(config, scope),
  );
  return asksNothing(meant) ? undefined : meant;
}

/** The operator's client is held to its `scope`. */
function strictScopesIn(parameters: URLSearchParams, config: Config, { metadata }: Client): string[] {
  const limit = metadata.scope === undefined ? undefined : [...PROTOCOL_SCOPES, ...splitScope(metadata.scope)];
  const mayHave = (scope: string): boolean => limit?.includes(scope) ?? true;
  const asked = askedIn(parameters);
  const scopes = asked.length > 0 ? withoutProfileScopes(asked) : workspaceScopesOf(config).filter(mayHave);
  const allowed = supportedScopesOf(config).filter(mayHave);
  if (scopes.some((scope) => !allowed.includes(scope)) || asksNothing(scopes)) {
    throw failed("wrong_scope", allowed.join(" "));
  }
  return scopes;
}

/**
 * Any other client is limited by the person's consent alone. What it registered is only its default, so that it can
 * later ask for a scope that a 403 names.
 */
function liberalScopesIn(parameters: URLSearchParams, config: Config, { metadata }: Client): string[] {
  const all = workspaceScopesOf(config);
  const known = knownScopesIn(parameters, config);
  // `openid` alone is a sign-in, but it would leave an MCP client with no tools.
  if (known && (known.some((scope) => all.includes(scope)) || reachIn(parameters, config) !== "mcp")) return known;
  const registered = splitScope(metadata.scope ?? "").filter((scope) => all.includes(scope));
  const protocol = askedIn(parameters).filter((scope) => PROTOCOL_SCOPES.includes(scope));
  return [...protocol, ...(registered.length > 0 ? registered : all)];
}

export function scopesIn(parameters: URLSearchParams, config: Config, client: Client): string[] {
  const scopes = (client.source === "operator" ? strictScopesIn : liberalScopesIn)(parameters, config, client);
  const isRefreshable = client.metadata.grant_types.includes("refresh_token");
  return isRefreshable ? scopes : scopes.filter((scope) => scope !== "offline_access");
}

export function requireGrantType({ metadata }: Client, grantType: string): void {
  if (!metadata.grant_types.includes(grantType)) throw failed("wrong_grant_type", grantType);
}
