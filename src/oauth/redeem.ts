import { SignJWT } from "jose";
import { newCredential } from "../grants/credentials.ts";
import type { Redemption } from "../grants/redemption.ts";
import type { Issued, Redeemed } from "../grants/role.ts";
import { askGrants } from "../grants/role.ts";
import { ID_TOKEN_MS, SIGNING_ALGORITHM, signingKey } from "../grants/signing-keys.ts";
import { type AppContext, note, runtimeOf } from "../http/context.ts";
import type { Runtime } from "../platform/env.ts";
import { forgetOrganization } from "../platform/organization-caches.ts";
import { digest, openUnder, sealUnder } from "../platform/sealing.ts";
import { log } from "../telemetry/log.ts";
import { SECOND } from "../time.ts";
import { OAuthError } from "./errors.ts";

/** RFC 6749 section 5.1. */
export interface TokenResponse {
  access_token: string;
  token_type: "Bearer";
  expires_in: number;
  scope: string;
  refresh_token?: string;
  id_token?: string;
}

export function seconds(ms: number): number {
  return Math.floor(ms / SECOND);
}

export function invalidGrant(): OAuthError {
  return new OAuthError(
    "invalid_grant",
    "The grant is unknown, spent, expired or revoked, or does not match the request.",
  );
}

function errorFor(refusal: Exclude<Redeemed, Issued>): OAuthError {
  if (refusal === "invalid_scope")
    return new OAuthError(
      refusal,
      "scope holds none of the Workspace scopes that were granted. Check its spelling, or leave it out.",
    );
  if (refusal === "invalid_target") return new OAuthError(refusal, "resource must be the one that was authorized.");
  return invalidGrant();
}

async function idToken(runtime: Runtime, clientId: string, organizationId: string, issued: Issued): Promise<string> {
  const { kid, privateKey } = await signingKey(runtime);
  const now = Date.now();
  return new SignJWT({ nonce: issued.nonce, auth_time: seconds(issued.consentedAt), organization_id: organizationId })
    .setProtectedHeader({ alg: SIGNING_ALGORITHM, typ: "JWT", kid })
    .setIssuer(runtime.config.appUrl)
    .setSubject(issued.subject)
    .setAudience(clientId)
    .setIssuedAt(seconds(now))
    .setExpirationTime(seconds(now + ID_TOKEN_MS))
    .sign(privateKey);
}

/** Has the organization's object spend a code, device code or refresh token, and gives its successors. */
export async function redeem(
  c: AppContext,
  organizationId: string | null | undefined,
  presented: string,
  terms: Omit<Redemption, "hash" | "successors">,
): Promise<TokenResponse> {
  if (!organizationId) throw invalidGrant();
  const runtime = runtimeOf(c);
  const access = await newCredential(runtime.config, "access", organizationId);
  const refresh = await newCredential(runtime.config, "refresh", organizationId);
  const sealed = terms.kind === "refresh" ? await sealUnder(presented, refresh) : undefined;
  const successors = { access: await digest(access), refresh: await digest(refresh), sealed };
  const offer = { ...terms, hash: await digest(presented), successors };
  const issued = await askGrants(c.env, organizationId, (stub) => stub.redeem(offer));
  if (issued === "grant_ended") {
    forgetOrganization(organizationId);
    log("warn", "grant.replayed", { organizationId, clientId: offer.client.id, kind: offer.kind });
  }
  if (typeof issued === "string") throw errorFor(issued);

  note(c, { organizationId, clientId: offer.client.id });
  const successor = issued.sharedSuccessor ? await openUnder(presented, issued.sharedSuccessor) : refresh;
  const signing = issued.scopes.includes("openid")
    ? idToken(runtime, offer.client.id, organizationId, issued)
    : undefined;
  return {
    access_token: access,
    token_type: "Bearer",
    expires_in: Math.ceil(issued.lifeMs / SECOND),
    scope: issued.scopes.join(" "),
    refresh_token: issued.refreshable ? successor : undefined,
    // A refresh need not bring one (OpenID Connect Core section 12.2), and its old token is spent by now.
    id_token: await (offer.kind === "refresh" ? signing?.catch(() => undefined) : signing),
  };
}
