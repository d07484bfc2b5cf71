import { errors, type JWTPayload, jwtVerify } from "jose";
import { findConnection, stateOf } from "../connections.ts";
import { KEY_PREFIX, spendKey } from "../keys/keys.ts";
import type { Services } from "../services.ts";
import type { App, Organization } from "../store/database.ts";
import { findOrganization } from "../tenants.ts";
import { ApiError } from "./api-error.ts";

export interface Access {
  organization: Organization;
  /** Absent over an API key. */
  app?: App;
  /** The members of `/me` that say who is calling. */
  identity: object;
  scopes: string[];
  /** Who a new row is by, and the name of a client that was given none. */
  author: { id: string; clientName: string };
  defaultLimit: number;
}

type Attempt = { token: string | undefined; organizationId: string; scope: string };

type Claims = JWTPayload & {
  sub: string;
  azp: string;
  scope: string;
  organization_id: string;
  sandbox_generation: number;
};

const CONNECTION_ERRORS = {
  expired: "connection_expired",
  paused: "paused",
  revoked: "revoked",
  missing: "connection_not_found",
};

export async function checkAccess(services: Services, attempt: Attempt): Promise<Access> {
  const { token } = attempt;
  if (token?.startsWith(KEY_PREFIX)) return checkKey(services, token, attempt);
  if (!services.edition.takesPartnerTokens) {
    throw new ApiError(410, "Legacy partner OAuth bearer tokens are no longer supported.");
  }
  if (!token) throw new Error("Bearer token is required.");
  return checkToken(services, token, attempt);
}

function checkKey(services: Services, secret: string, { organizationId, scope }: Attempt): Access {
  const key = spendKey(services, secret, organizationId, scope);
  return {
    organization: findOrganization(services.database, key.organization),
    identity: { apiKeyId: key.id, keyId: `key_${key.id}`, appName: key.name },
    scopes: key.scopes,
    author: { id: `apiKey:${key.id}`, clientName: "API client" },
    defaultLimit: 100,
  };
}

async function checkToken(services: Services, token: string, { organizationId, scope }: Attempt): Promise<Access> {
  const { database } = services;
  const claims = await verify(services, token);
  const organization = database.organizations.get(claims.organization_id);
  if (!organization) throw new Error("Token organization is missing.");
  if (claims.sandbox_generation < organization.tokenGeneration) throw new Error("token expired");

  const scopes = claims.scope.split(" ").filter((granted) => granted.includes(":"));
  if (!scopes.includes(scope)) throw new Error(`invalid scope ${scope}`);
  if (organization.id !== organizationId) throw new ApiError(403, "Token organization does not match this route.");

  const app = database.oauthClient.get(claims.azp);
  if (app?.metadata.status !== "approved") throw new Error("app_not_approved");

  const connection = findConnection(database, organization.id, app.clientId);
  if (!connection) throw new Error(CONNECTION_ERRORS.missing);
  const state = stateOf(connection);
  if (state !== "active") throw new Error(CONNECTION_ERRORS[state]);
  if (!app.scopes.includes(scope) || connection.scopes?.includes(scope) === false)
    throw new ApiError(403, "scope_denied");

  return {
    organization,
    app,
    identity: { partnerAppId: app.id, connectionId: connection.id, appName: app.name },
    scopes,
    author: { id: `partner:${app.id}`, clientName: "Partner client" },
    defaultLimit: 25,
  };
}

async function verify({ library, publicKeys }: Services, token: string): Promise<Claims> {
  try {
    const expected = { issuer: library.issuer, audience: library.audience, algorithms: ["RS256"] };
    return (await jwtVerify<Claims>(token, publicKeys, expected)).payload;
  } catch (error) {
    // The library words these three itself, and lets jose's other messages through.
    if (error instanceof errors.JWTExpired) throw new Error("token expired");
    if (error instanceof errors.JWTInvalid) throw new Error("token invalid");
    if (error instanceof errors.JWSInvalid) throw new Error("no token payload");
    throw error;
  }
}
