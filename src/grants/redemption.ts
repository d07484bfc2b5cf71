import { HOUR, SECOND } from "../time.ts";
import type { Audience, PersonGrant, Token } from "./grant.ts";

export const ACCESS_TOKEN_MS: number = HOUR;
/** A client that sends the token it has only just replaced is racing itself, and has not been robbed. */
const RACE_MS = 10 * SECOND;
/** Spent tokens are kept to recognize a replay, so their number is bounded: one every two minutes for 14 days. */
const MAX_REDEMPTIONS = 10_000;

/** A code, device code or refresh token, offered in exchange for its successors. Every secret in it is hashed. */
export interface Redemption {
  kind: "code" | "device" | "refresh";
  hash: string;
  client: { id: string; secretHash: string | null };
  challenge?: string;
  redirectUri?: string;
  audience?: Audience;
  scopes?: string[];
  successors: { access: string; refresh: string };
}

export type Refusal = "invalid_grant" | "invalid_scope" | "invalid_target";

/** `repeat`: this very call has been carried out before, and its answer was lost to a reset of the object. */
export type Verdict = "issue" | "repeat" | "end_grant" | Refusal;

function isRightful(grant: PersonGrant, { kind, request }: Token, offer: Redemption): boolean {
  if (kind !== offer.kind) return false;
  if (grant.clientId !== offer.client.id || grant.clientSecretHash !== offer.client.secretHash) return false;
  if (!request) return true;
  return request.challenge === offer.challenge && request.redirectUri === (offer.redirectUri ?? request.redirectUri);
}

/** Only an offer that would otherwise have been accepted counts as a replay, so a stranger can end nothing. */
export function judge(grant: PersonGrant, token: Token, offer: Redemption, now: number): Verdict {
  if (!isRightful(grant, token, offer)) return "invalid_grant";
  if (grant.redeemed && token.serial < grant.serial) {
    if (grant.redeemed.for === offer.successors.access) return "repeat";
    const racing = token.serial === grant.serial - 1 && now - grant.redeemed.at <= RACE_MS;
    // A device polls, so it may well ask once too often.
    return racing || token.kind === "device" ? "invalid_grant" : "end_grant";
  }
  if (offer.audience && offer.audience !== token.audience) return "invalid_target";
  if (offer.scopes?.some((scope) => !grant.scopes.includes(scope))) return "invalid_scope";
  return grant.serial < MAX_REDEMPTIONS ? "issue" : "end_grant";
}

export interface Succession {
  grant: PersonGrant;
  access: Token;
  /** The spent token, which now lasts as long as its grant, and the next refresh token. */
  others: Token[];
}

/** `consentEnd` is when the consent behind the grant ends under today's settings. */
export function succeed(
  grant: PersonGrant,
  spent: Token,
  { successors, scopes }: Redemption,
  now: number,
  consentEnd: number,
): Succession {
  const serial = spent.serial + 1;
  const accessEnd = Math.min(now + ACCESS_TOKEN_MS, consentEnd);
  const expiresAt = grant.refreshable ? consentEnd : accessEnd;
  const common = { grantId: grant.id, serial, audience: spent.audience, issuedAt: now };
  // A narrower scope is for the access token alone (RFC 6749 section 6).
  const refresh: Token = { ...common, hash: successors.refresh, kind: "refresh", scopes: grant.scopes, expiresAt };
  return {
    grant: { ...grant, serial, redeemed: { at: now, for: successors.access }, expiresAt },
    access: {
      ...common,
      hash: successors.access,
      kind: "access",
      scopes: scopes ?? grant.scopes,
      expiresAt: accessEnd,
    },
    others: [{ ...spent, expiresAt }, ...(grant.refreshable ? [refresh] : [])],
  };
}
