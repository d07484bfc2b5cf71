import { HOUR, SECOND } from "../time.ts";
import { opensData } from "./audiences.ts";
import { type Audience, isFor, type PersonGrant, type Target, type Token } from "./grant.ts";

export const ACCESS_TOKEN_MS: number = HOUR;
/** Processes that share a refresh token, or a retry after a lost answer, may bring the replaced one this late. */
const SHARE_MS = HOUR;
/**
 * A code that comes again this soon is the client's own duplicate request, so it does not end the grant as a theft would.
 */
const RACE_MS = 10 * SECOND;
/** Spent tokens are kept to recognize a replay, so their number is bounded: one every two minutes for 14 days. */
const MAX_REDEMPTIONS = 10_000;

/** A code, device code or refresh token, offered in exchange for its successors. Every secret in it is hashed or sealed. */
export interface Redemption {
  kind: "code" | "device" | "refresh";
  hash: string;
  client: { id: string; secretHash: string | null };
  challenge?: string;
  redirectUri?: string;
  audience?: Audience;
  scopes?: string[];
  /** `sealed` is the new refresh token under the offered one. A Worker of release 0.1.0 does not send it. */
  successors: { access: string; refresh: string; sealed?: string };
}

export type Refusal = "invalid_grant" | "invalid_scope" | "invalid_target";

/**
 * `repeat`: this very call has been carried out before, and its answer was lost to a reset of the object.
 * `share`: the token was just replaced, and gets a new access token with the same successor.
 */
export type Decision = "issue" | "repeat" | "share" | "end_grant" | Refusal;

function isRightful(grant: PersonGrant, { kind, request }: Token, offer: Redemption): boolean {
  if (kind !== offer.kind) return false;
  if (grant.clientId !== offer.client.id || grant.clientSecretHash !== offer.client.secretHash) return false;
  if (!request) return true;
  return request.challenge === offer.challenge && request.redirectUri === (offer.redirectUri ?? request.redirectUri);
}

/** The overlap of what is asked and what was granted. As in a consent, `openid` alone does not cost MCP its tools. */
function scopesFor(grant: PersonGrant, token: Token, { scopes, audience = token.audience }: Redemption): string[] {
  const wantsAll = !scopes || (audience === "mcp" && !scopes.some(opensData));
  return wantsAll ? grant.scopes : scopes.filter((scope) => grant.scopes.includes(scope));
}

/** Whether the overlap holds nothing of what the client is after. */
function leavesNothing(grant: PersonGrant, token: Token, offer: Redemption): boolean {
  const left = scopesFor(grant, token, offer);
  return offer.scopes?.some(opensData) ? !left.some(opensData) : left.every((scope) => scope === "offline_access");
}

function judgeSpent({ redeemed, serial }: PersonGrant, token: Token, offer: Redemption, now: number): Decision {
  if (redeemed?.for === offer.successors.access) return "repeat";
  const age = redeemed && token.serial === serial - 1 ? now - redeemed.at : Infinity;
  if (age <= SHARE_MS && redeemed?.successor && offer.successors.sealed) return "share";
  // A device polls, so a repeat of its spent code is no sign of theft.
  return age <= RACE_MS || token.kind === "device" ? "invalid_grant" : "end_grant";
}

/** Only an offer that would otherwise have been accepted counts as a replay, so a stranger can end nothing. */
export function judge(grant: PersonGrant, token: Token, offer: Redemption, now: number): Decision {
  if (!isRightful(grant, token, offer)) return "invalid_grant";
  const decision = token.serial < grant.serial ? judgeSpent(grant, token, offer, now) : "issue";
  if (decision !== "issue" && decision !== "share") return decision;
  if (offer.audience && !grant.everywhere && !isFor(token, offer.audience)) return "invalid_target";
  if (leavesNothing(grant, token, offer)) return "invalid_scope";
  return grant.serial + (grant.shares ?? 0) < MAX_REDEMPTIONS ? decision : "end_grant";
}

export interface Succession {
  grant: PersonGrant;
  access: Token;
  /** The spent token, which now lasts as long as its grant, and the next refresh token. */
  others: Token[];
}

function targetIn({ audience, everywhere }: Target, named?: Audience): Target {
  return named ? { audience: named } : { audience, everywhere };
}

function accessFor(grant: PersonGrant, spent: Token, offer: Redemption, now: number, consentEnd: number): Token {
  return {
    ...targetIn(spent, offer.audience),
    hash: offer.successors.access,
    grantId: grant.id,
    kind: "access",
    serial: spent.serial + 1,
    scopes: scopesFor(grant, spent, offer),
    issuedAt: now,
    expiresAt: Math.min(now + ACCESS_TOKEN_MS, consentEnd),
  };
}

/** `consentEnd` is when the consent behind the grant ends under today's settings. */
export function succeed(
  grant: PersonGrant,
  spent: Token,
  offer: Redemption,
  now: number,
  consentEnd: number,
): Succession {
  const { successors } = offer;
  const access = accessFor(grant, spent, offer, now, consentEnd);
  const { serial, grantId } = access;
  const expiresAt = grant.refreshable ? consentEnd : access.expiresAt;
  // What a refresh narrows is for its access token alone (RFC 6749 section 6, RFC 8707 section 2.2). The resource that
  // came with the code stays the default.
  const refresh: Token = {
    ...targetIn(spent, spent.kind === "refresh" ? undefined : offer.audience),
    hash: successors.refresh,
    grantId,
    kind: "refresh",
    serial,
    scopes: grant.scopes,
    issuedAt: now,
    expiresAt,
  };
  return {
    grant: { ...grant, serial, redeemed: { at: now, for: access.hash, successor: successors.sealed }, expiresAt },
    access,
    others: [{ ...spent, expiresAt }, ...(grant.refreshable ? [refresh] : [])],
  };
}

/** Nothing rotates, and the hour goes on counting from the first refresh. */
export function share(
  grant: PersonGrant,
  spent: Token,
  offer: Redemption,
  now: number,
  consentEnd: number,
): Succession {
  const access = accessFor(grant, spent, offer, now, consentEnd);
  return { grant: { ...grant, shares: (grant.shares ?? 0) + 1 }, access, others: [] };
}
