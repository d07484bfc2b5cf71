import type { Config } from "../config.ts";
import { resourceUrlOf, supportedScopesOf, workspaceScopesOf } from "../grants/audiences.ts";
import { AUTH_METHODS, GRANT_TYPES } from "../grants/client-metadata.ts";
import type { Audience } from "../grants/grant.ts";
import { PUBLISH_MS, publishedKeys, SIGNING_ALGORITHM, storedKeys } from "../grants/signing-keys.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import { answerUnclicked } from "../http/navigation.ts";
import type { JsonObject } from "../json.ts";
import { SECOND } from "../time.ts";
import { PATHS } from "./paths.ts";

function publish(c: AppContext, document: JsonObject): Response {
  return c.json(document, 200, { "Cache-Control": `public, max-age=${PUBLISH_MS / SECOND}` });
}

/** One document serves both RFC 8414 and OpenID Connect Discovery. */
export function serverMetadata(c: AppContext): Response {
  const { config } = runtimeOf(c);
  const issuer = config.appUrl;
  return publish(c, {
    issuer,
    authorization_endpoint: issuer + PATHS.authorize,
    token_endpoint: issuer + PATHS.token,
    device_authorization_endpoint: issuer + PATHS.deviceAuthorization,
    registration_endpoint: issuer + PATHS.register,
    revocation_endpoint: issuer + PATHS.revoke,
    introspection_endpoint: issuer + PATHS.introspect,
    userinfo_endpoint: issuer + PATHS.userinfo,
    jwks_uri: issuer + PATHS.jwks,
    scopes_supported: supportedScopesOf(config),
    response_types_supported: ["code"],
    response_modes_supported: ["query"],
    grant_types_supported: GRANT_TYPES,
    code_challenge_methods_supported: ["S256"],
    token_endpoint_auth_methods_supported: AUTH_METHODS,
    revocation_endpoint_auth_methods_supported: AUTH_METHODS,
    introspection_endpoint_auth_methods_supported: AUTH_METHODS.filter((method) => method !== "none"),
    subject_types_supported: ["public"],
    id_token_signing_alg_values_supported: [SIGNING_ALGORITHM],
    claims_supported: ["iss", "sub", "aud", "exp", "iat", "auth_time", "nonce", "organization_id"],
    // OpenID Connect Discovery takes its absence to mean true.
    request_uri_parameter_supported: false,
    authorization_response_iss_parameter_supported: true,
    client_id_metadata_document_supported: true,
    resource_indicators_supported: true,
    service_documentation: issuer + PATHS.documentation,
    protected_resources: [resourceUrlOf(config, "mcp"), resourceUrlOf(config, "api")],
  });
}

/** MCP clients take the first. */
function issuersOf({ appUrl, externalIssuer }: Config): string[] {
  if (!externalIssuer) return [appUrl];
  return externalIssuer.isFirst ? [externalIssuer.url, appUrl] : [appUrl, externalIssuer.url];
}

/** RFC 9728. */
export function resourceMetadata(c: AppContext, audience: Audience): Response {
  const { config } = runtimeOf(c);
  const scopes = workspaceScopesOf(config);
  return publish(c, {
    resource: resourceUrlOf(config, audience),
    resource_name: "Qentrah Workspace",
    authorization_servers: issuersOf(config),
    // Section 3.2 forbids an empty list.
    ...(scopes.length > 0 && { scopes_supported: scopes }),
    bearer_methods_supported: ["header"],
    resource_documentation: config.appUrl + PATHS.documentation,
  });
}

export async function jwks(c: AppContext): Promise<Response> {
  // A HEAD or a prefetch does not make the first signing key.
  const unclicked = answerUnclicked(c);
  const keys = await (unclicked ? storedKeys(c.env) : publishedKeys(runtimeOf(c)));
  if (unclicked && keys.length === 0) return unclicked;
  return publish(c, {
    keys: keys.map(({ kid, publicKey }) => ({ ...publicKey, kid, use: "sig", alg: SIGNING_ALGORITHM })),
  });
}
