import { type Context, Hono } from "hono";
import { ApiError } from "../api/api-error.ts";
import { API_BASE, bearerOf, bodyOf, serve } from "../api/serve.ts";
import type { Resource } from "../control-client.ts";
import { type Action, SINGULAR } from "../editions/edition.ts";
import { BUILD_RESOURCES } from "../editions/partners.ts";
import { fingerprint } from "../oauth/fingerprint.ts";
import type { Services } from "../services.ts";
import type { Database, Organization, PartnersAccessToken } from "../store/database.ts";
import { findOrganization } from "../tenants.ts";

const ON_A_LIST: Record<string, Action> = { GET: "read", POST: "create" };
const ON_A_ROW: Record<string, Action> = { GET: "read", PATCH: "update", PUT: "update", DELETE: "delete" };

type Call = { organization: Organization; resource: Resource; action: Action; id: string | undefined };

export function partnersApiRoutes(services: Services): Hono {
  return new Hono().all(`${API_BASE}/*`, (c) => serve(services, c, 400, () => answer(services, c)));
}

async function answer(services: Services, c: Context): Promise<object> {
  const { database } = services;
  // The first five are api, v1, partner, organizations and the organization's id.
  const [collection, id] = c.req.path.split("/").filter(Boolean).slice(5);
  const bearer = bearerOf(c);
  const token = database.partnersAccessTokens.get(fingerprint(bearer ?? ""));
  const build = database.oauthClient.get(token?.clientId ?? "")?.build ?? "both";

  const resource = BUILD_RESOURCES[build].find((name) => name === collection);
  if (!resource && (collection !== "me" || id)) throw new ApiError(404, "sandbox_route_not_found");
  const action = (id ? ON_A_ROW : ON_A_LIST)[c.req.method];
  if (!action) throw new ApiError(405, "sandbox_method_not_allowed");
  if (!bearer) throw new ApiError(401, "missing_bearer");
  const scope = `${resource ? SINGULAR[resource] : "organization"}:${action}`;
  const organization = checkToken(database, token, c.req.param("organizationId"), scope);

  if (resource) return { data: await act(services, c, { organization, resource, action, id }) };
  if (action !== "read") throw new Error("Use the sandbox read endpoint for this operation.");
  const { name, createdAt } = organization;
  return { id: organization.id, name, mode: "sandbox", createdAt, updatedAt: createdAt };
}

function checkToken(
  database: Database,
  token: PartnersAccessToken | undefined,
  organizationId: string | undefined,
  scope: string,
): Organization {
  // A refresh ends the access token that came with the refresh token.
  if (!token || database.oauthRefreshToken.get(token.refreshId)?.revoked) throw new ApiError(401, "invalid_token");
  if (token.referenceId !== organizationId) throw new ApiError(401, "wrong_organization");
  const organization = findOrganization(database, token.referenceId);
  if (token.expiresAt <= Date.now() || token.generation < organization.tokenGeneration)
    throw new ApiError(401, "token_expired");
  if (!token.scopes.includes(scope)) throw new ApiError(403, "scope_denied");
  return organization;
}

/** Unlike the Workspace, this host checks a row's kind, stores any field as it is sent, and filters no media. */
async function act(
  { records }: Services,
  c: Context,
  { organization, resource, action, id }: Call,
): Promise<object | null> {
  const body = action === "create" || action === "update" ? (((await bodyOf(c)) ?? {}) as object) : {};
  if (action === "create") return records.add(organization, resource, body, organization.createdBy);

  const rows = records.oldestFirst(organization, resource).filter(({ deleted }) => !deleted);
  if (!id) return rows.slice(0, limitOf(c.req.query("limit"))).map(({ record }) => record);
  const entry = rows.find(({ record }) => record.id === id);
  if (action === "read") return entry?.record ?? null;
  if (!entry) throw new Error("Sandbox resource was not found.");
  if (action === "update")
    return records.update(organization, entry, { data: { ...(entry.record.data as object), ...body } });
  records.delete(organization, entry);
  return { deleted: true, id };
}

function limitOf(text = "25"): number {
  const limit = Math.floor(Number(text));
  if (Number.isNaN(limit)) throw new Error("Argument `take` is missing.");
  return Math.min(Math.max(limit, 1), 100);
}
