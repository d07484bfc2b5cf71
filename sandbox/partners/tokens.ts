import { hash } from "node:crypto";
import { Hono } from "hono";
import { fingerprint } from "../oauth/fingerprint.ts";
import { DAY } from "../records/seed.ts";
import type { Services } from "../services.ts";
import type { Grant } from "../store/database.ts";
import { findOrganization } from "../tenants.ts";
import { intercept } from "../traffic/intercept.ts";
import { type Code, opaque } from "./authorize.ts";

type Field = (name: string) => string;

/** The host checks no client secret and no `resource`, and on a refresh not even the client id. */
export function partnersTokenRoute(services: Services): Hono {
  return new Hono().post("/sandbox/oauth/token", async (c) => {
    const form = new URLSearchParams(await c.req.text());
    const field: Field = (name) => form.get(name)?.trim() ?? "";
    const refreshing = field("grant_type") === "refresh_token";
    const organization = services.ledger.ownerOf(field(refreshing ? "refresh_token" : "code"));
    return intercept(services, c, organization, refreshing ? "refresh" : "exchange", async () => {
      if (refreshing) return refresh(services, field("refresh_token"));
      return field("grant_type") === "authorization_code"
        ? exchange(services, field)
        : failure("unsupported_grant_type");
    });
  });
}

function exchange(services: Services, field: Field): Response {
  const { verification } = services.database;
  if (!["code", "client_id", "redirect_uri", "code_verifier"].every(field)) return failure("invalid_request");
  const row = verification.get(fingerprint(field("code")));
  const code = row && (JSON.parse(row.value) as Code);
  if (!row || code?.clientId !== field("client_id") || code.redirectUri !== field("redirect_uri")) {
    return failure("invalid_grant", "Sandbox authorization code is invalid.");
  }
  if (code.expiresAt <= Date.now())
    return failure("invalid_grant", "Sandbox authorization code is expired or already used.");
  if (code.challenge !== hash("sha256", field("code_verifier"), "base64url")) {
    return failure("invalid_grant", "PKCE verification failed.");
  }
  verification.put({ ...row, value: JSON.stringify({ ...code, expiresAt: 0 }) });
  return issue(services, code);
}

function refresh(services: Services, token: string): Response {
  if (!token) return failure("invalid_request");
  const { oauthRefreshToken } = services.database;
  const row = oauthRefreshToken.get(fingerprint(token));
  if (row) services.ledger.notePresented(row.referenceId, token);
  if (!row || row.revoked || Date.parse(row.expiresAt) <= Date.now()) {
    return failure("invalid_grant", "Sandbox refresh token is invalid or expired.");
  }
  oauthRefreshToken.put({ ...row, revoked: new Date().toISOString() });
  return issue(services, row);
}

function issue({ database, ledger }: Services, { referenceId, clientId, scopes }: Grant): Response {
  const grant = { referenceId, clientId, scopes };
  const organization = findOrganization(database, referenceId);
  const seconds = organization.accessTokenSeconds ?? 3600;
  const [accessToken, refreshToken] = [opaque("access"), opaque("refresh")];
  const refreshId = fingerprint(refreshToken);
  // In the library's table, so that the ledger and the controls treat both hosts alike.
  database.oauthRefreshToken.put({
    ...grant,
    id: refreshId,
    token: refreshId,
    expiresAt: new Date(Date.now() + 30 * DAY).toISOString(),
  });
  database.partnersAccessTokens.put({
    ...grant,
    id: fingerprint(accessToken),
    refreshId,
    expiresAt: Date.now() + seconds * 1000,
    generation: organization.tokenGeneration,
  });
  ledger.noteIssued(referenceId, accessToken);
  ledger.noteIssued(referenceId, refreshToken);
  return Response.json({
    access_token: accessToken,
    refresh_token: refreshToken,
    token_type: "Bearer",
    expires_in: seconds,
    scope: scopes.join(" "),
    organization_id: referenceId,
    mode: "sandbox",
  });
}

function failure(error: string, description?: string): Response {
  return Response.json({ error, error_description: description }, { status: 400 });
}
