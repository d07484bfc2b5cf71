import { errors, type JWTPayload, jwtVerify } from "jose";
import { findConnection, stateOf } from "../connections.ts";
import type { Services } from "../services.ts";
import type { App, Connection, Organization } from "../store/database.ts";

/** Answered with 403. Any other exception is a 401. */
export class Forbidden extends Error {}

export interface Access {
  organization: Organization;
  app: App;
  connection: Connection;
  user: string;
  scopes: string[];
}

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

export async function checkAccess(
  services: Services,
  request: { authorization: string | undefined; organizationId: string; scope: string },
): Promise<Access> {
  const { database } = services;
  const token = request.authorization?.match(/^Bearer +(\S+)$/i)?.[1];
  if (!token) throw new Error("Bearer token is required.");

  const claims = await verify(services, token);
  const organization = database.organizations.get(claims.organization_id);
  if (!organization) throw new Error("Token organization is missing.");
  if (claims.sandbox_generation < organization.tokenGeneration) throw new Error("token expired");

  const scopes = claims.scope.split(" ");
  if (!scopes.includes(request.scope)) throw new Forbidden(`invalid scope ${request.scope}`);
  if (organization.id !== request.organizationId) throw new Forbidden("Token organization does not match this route.");

  const app = database.oauthClient.get(claims.azp);
  if (app?.metadata.status !== "approved") throw new Error("app_not_approved");

  const connection = findConnection(database, organization.id, app.clientId);
  if (!connection) throw new Error(CONNECTION_ERRORS.missing);
  const state = stateOf(connection);
  if (state !== "active") throw new Error(CONNECTION_ERRORS[state]);
  if (!app.scopes.includes(request.scope)) throw new Error("scope_denied");

  return { organization, app, connection, user: claims.sub, scopes };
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
