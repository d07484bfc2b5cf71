import { createLocalJWKSet, errors, type JWTPayload, type JWTVerifyGetKey, jwtVerify } from "jose";
import type { ExternalIssuer } from "../config.ts";
import { EdgeError } from "../errors.ts";
import { splitScope } from "../grants/audiences.ts";
import { isId } from "../qentrah/ids.ts";
import { SECOND } from "../time.ts";
import { issuerKeys } from "./issuer-keys.ts";
import { teamIdIn } from "./members.ts";

/** Asymmetric only: with a shared-secret algorithm, a public key would be the secret. */
const ALGORITHMS = [
  "RS256",
  "RS384",
  "RS512",
  "PS256",
  "PS384",
  "PS512",
  "ES256",
  "ES384",
  "ES512",
  "EdDSA",
  "Ed25519",
];
/** For a token that is not valid yet by our clock. Expiry gets none. */
const CLOCK_TOLERANCE_SECONDS = 30;

export interface ExternalToken {
  organizationId: string;
  scopes: string[];
  /** When and for which team, for the organization's object to judge. A token that does not say when counts as old. */
  issued: { at: number; teamId?: string };
  expiresAt: number;
}

function refused(message?: string): EdgeError {
  return new EdgeError("invalid_token", { message });
}

function keyFrom(issuer: string): JWTVerifyGetKey {
  return async (header) => {
    let { jwks, fault } = await issuerKeys(issuer, { latest: false });
    const isKnown = (): boolean => jwks?.keys.some(({ kid }) => !header.kid || kid === header.kid) ?? false;
    if (!isKnown()) ({ jwks, fault } = await issuerKeys(issuer, { latest: true }));
    // While the provider is down, a token with a new key may well be good, so its client should not discard it.
    if (!jwks || (fault && !isKnown())) throw new EdgeError("unavailable", { message: fault ?? undefined });
    return createLocalJWKSet(jwks)(header);
  };
}

async function verify(jwt: string, issuer: string, audience: string): Promise<JWTPayload> {
  try {
    const rules = { issuer, audience, algorithms: ALGORITHMS, clockTolerance: CLOCK_TOLERANCE_SECONDS };
    return (await jwtVerify(jwt, keyFrom(issuer), { ...rules, requiredClaims: ["exp"] })).payload;
  } catch (thrown) {
    if (thrown instanceof EdgeError) throw thrown;
    const claim = thrown instanceof errors.JWTClaimValidationFailed && thrown.claim;
    throw refused(claim ? `The token's ${claim} claim is not accepted here.` : undefined);
  }
}

/** Checks a JWT of the company's own identity provider. `audience` is the URL of the resource that it was sent to. */
export async function verifyExternalToken(
  { url, organizationClaim, teamClaim }: ExternalIssuer,
  jwt: string,
  audience: string,
): Promise<ExternalToken> {
  const claims = await verify(jwt, url, audience);
  const { exp = 0, iat = 0, scope, [organizationClaim]: organizationId } = claims;
  if (exp * SECOND <= Date.now()) throw refused();
  if (!isId(organizationId)) throw refused("The token names no organization in the claim that this service reads.");
  const teamId = teamClaim && teamIdIn(claims[teamClaim]);
  if (teamClaim && !teamId) throw refused("The token names no team in the claim that this service reads.");
  const scopes = Array.isArray(scope) ? scope.map(String) : splitScope(typeof scope === "string" ? scope : "");
  return { organizationId, scopes, issued: { at: iat * SECOND, teamId }, expiresAt: exp * SECOND };
}
