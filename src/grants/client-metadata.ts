import * as z from "zod/v4";
import type { Config } from "../config.ts";
import type { JsonObject } from "../json.ts";
import { lazy } from "../lazy.ts";
import { splitScope, supportedScopesOf, withoutProfileScopes } from "./audiences.ts";
import type { Client } from "./clients.ts";
import { isHttpsUrl, isRedirectUri } from "./redirect-uris.ts";
import type { ClientMetadata } from "./schema.ts";

export const DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code";
/** What a client that registers itself may use. */
export const PERSON_GRANTS: readonly string[] = ["authorization_code", "refresh_token", DEVICE_GRANT];
export const GRANT_TYPES: readonly string[] = [...PERSON_GRANTS, "client_credentials"];
export const AUTH_METHODS = ["none", "client_secret_basic", "client_secret_post"] as const;

const MAX_NAME_LENGTH = 100;

const RULES: Record<string, string> = {
  client_name: "must be text of at most 100 characters, with no control character",
  logo_uri: "must be an https URL",
  redirect_uris:
    "must list 1 to 20 URIs with no fragment, each https, http on localhost, 127.0.0.1 or [::1], or an app's own scheme",
  grant_types: `must list some of ${GRANT_TYPES.join(", ")}; client_credentials is only for the operator's clients`,
  response_types: "may list only code",
  token_endpoint_auth_method: `must be one of ${AUTH_METHODS.join(", ")}, and not none with client_credentials`,
  scope: "must be scopes from scopes_supported, split by spaces",
  id_token_signed_response_alg: "must be RS256",
};

/** Made on first use, so that a cold start does not pay for it. */
const metadataSchema = lazy(() =>
  z.object({
    // The direction overrides are refused too: they could make a name read as another on the consent page.
    client_name: z
      .string()
      .trim()
      .max(MAX_NAME_LENGTH)
      .regex(/^[^\p{Cc}\u202a-\u202e\u2066-\u2069]*$/u)
      .optional(),
    logo_uri: z.string().refine(isHttpsUrl).optional(),
    redirect_uris: z.array(z.string().refine(isRedirectUri)).max(20).default([]),
    grant_types: z.array(z.string()).default(["authorization_code", "refresh_token"]),
    response_types: z.array(z.literal("code")).optional(),
    token_endpoint_auth_method: z.enum(AUTH_METHODS).default("client_secret_basic"),
    scope: z.string().optional(),
    id_token_signed_response_alg: z.literal("RS256").optional(),
  }),
);

export type CheckedMetadata = { ok: true; metadata: ClientMetadata } | { ok: false; field: string; message: string };

function bad(field: string): CheckedMetadata {
  return { ok: false, field, message: `${field} ${RULES[field]}.` };
}

/** Unknown members are ignored (RFC 7591 section 2), and so are empty ones, which many clients send. */
export function checkMetadata(config: Config, raw: JsonObject, allowedGrants: readonly string[]): CheckedMetadata {
  const given = Object.entries(raw).filter(([, value]) => value !== null && value !== "");
  const parsed = metadataSchema().safeParse(Object.fromEntries(given));
  if (!parsed.success) return bad(String(parsed.error.issues[0]?.path[0]));
  const { client_name, logo_uri, redirect_uris, token_endpoint_auth_method } = parsed.data;
  const grants = [...new Set(parsed.data.grant_types)];
  const named = splitScope(parsed.data.scope ?? "");
  const scopes = withoutProfileScopes(named);
  const supported = supportedScopesOf(config);

  if (grants.some((grant) => !allowedGrants.includes(grant))) return bad("grant_types");
  if (grants.every((grant) => grant === "refresh_token")) return bad("grant_types");
  if (grants.includes("authorization_code") && redirect_uris.length === 0) return bad("redirect_uris");
  if (grants.includes("client_credentials") && token_endpoint_auth_method === "none") {
    return bad("token_endpoint_auth_method");
  }
  if (scopes.some((scope) => !supported.includes(scope))) return bad("scope");
  // With no scope at all, a client would have no limit.
  if (named.length > 0 && scopes.length === 0) return bad("scope");
  const optional = { client_name: client_name || undefined, logo_uri, scope: scopes.join(" ") || undefined };
  return { ok: true, metadata: { ...optional, redirect_uris, grant_types: grants, token_endpoint_auth_method } };
}

function only(list: unknown, isOurs: (item: string) => boolean): unknown {
  return Array.isArray(list) ? list.filter((item) => typeof item === "string" && isOurs(item)) : list;
}

/**
 * What a client says of itself, less what we do not support (RFC 7591 section 3.2.1). What is unsafe stays in, and so
 * does a list that would be left empty, for `checkMetadata` to refuse.
 */
export function supportedPartOf(config: Config, raw: JsonObject): JsonObject {
  const { client_name, logo_uri, redirect_uris, response_types, scope } = raw;
  const methods = raw.token_endpoint_auth_methods_supported;
  const method = raw.token_endpoint_auth_method;
  const mayBePublic = Array.isArray(methods) && methods.includes("none");
  const isOnlyDevice =
    !(Array.isArray(redirect_uris) && redirect_uris.length > 0) && [raw.grant_types].flat().includes(DEVICE_GRANT);
  const isGrantable = (grant: string): boolean =>
    PERSON_GRANTS.includes(grant) && !(isOnlyDevice && grant === "authorization_code");
  const supported = supportedScopesOf(config);
  return {
    client_name:
      typeof client_name === "string" ? client_name.trim().slice(0, MAX_NAME_LENGTH).toWellFormed() : client_name,
    logo_uri: typeof logo_uri === "string" && isHttpsUrl(logo_uri) ? logo_uri : null,
    redirect_uris,
    grant_types: only(raw.grant_types, isGrantable),
    response_types: isOnlyDevice || [response_types].flat().includes("code") ? null : response_types,
    token_endpoint_auth_method: mayBePublic && !AUTH_METHODS.some((ours) => ours === method) ? "none" : method,
    scope: splitScope(
      [scope]
        .flat()
        .filter((part) => typeof part === "string")
        .join(" "),
    )
      .filter((name) => supported.includes(name))
      .join(" "),
  };
}

/** A client as RFC 7591 section 3.2.1 shows it. */
export function informationOf({ id, metadata, createdAt }: Client, secret?: string): JsonObject {
  return {
    client_id: id,
    client_id_issued_at: Math.floor(createdAt / 1000),
    ...(secret && { client_secret: secret, client_secret_expires_at: 0 }),
    ...metadata,
    response_types: metadata.grant_types.includes("authorization_code") ? ["code"] : [],
  };
}
