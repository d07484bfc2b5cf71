import type { Holder } from "../vault/rules/admission.ts";
import type { Approval } from "../vault/rules/connection.ts";

/** The two things that a token can be for (RFC 8707). */
export type Audience = "api" | "mcp";

/** What a request asks a token for. */
export type Reach = Audience | "both";

/** A `Reach` as it is stored. Release 0.1.0 does not know `everywhere`, and reads such a token as one for the API. */
export interface Target {
  audience: Audience;
  /** It is for both resources, whatever `audience` says. */
  everywhere?: boolean;
}

export function targetOf(reach: Reach): Target {
  return reach === "both" ? { audience: "api", everywhere: true } : { audience: reach };
}

export function isFor({ audience, everywhere }: Target, resource: Audience): boolean {
  return everywhere === true || audience === resource;
}

interface GrantOfClient {
  id: string;
  clientId: string;
  clientName: string;
  scopes: string[];
  createdAt: number;
  /** When the record is swept. */
  expiresAt: number;
}

/** A person as the partner's app names them, under `admitMembers`. */
export interface TeamAccount {
  teamId: string;
  accountId: string;
}

/** A person's approval of an app, and the family of all the tokens that came from it. */
export interface PersonGrant extends GrantOfClient {
  type: "person";
  subject: string;
  /** Who approved it, under `admitMembers`. Releases before 0.5.0 did not record this. */
  member?: TeamAccount;
  /** A copy of the client's secret hash, so that a refresh can authenticate the client while D1 is down. */
  clientSecretHash: string | null;
  refreshable: boolean;
  consent: Approval;
  /** Redemptions so far. A code or refresh token is live only while its own serial equals this. */
  serial: number;
  /** How often a replaced refresh token was answered again. */
  shares?: number;
  /** The consent was for both resources, so any redemption may name either. */
  everywhere?: boolean;
  /**
   * The last redemption, with the hash of the access token that it issued and, after a refresh, the new refresh token
   * sealed under the one that it replaced.
   */
  redeemed: { at: number; for: string; successor?: string } | null;
}

/** Holds all the tokens of one client's credentials. */
export interface ServiceGrant extends GrantOfClient {
  type: "service";
  /** `null` is every organization. */
  organizations: string[] | null;
}

export type Grant = PersonGrant | ServiceGrant;

export interface Token extends Target {
  hash: string;
  grantId: string;
  kind: "code" | "device" | "refresh" | "access";
  serial: number;
  scopes: string[];
  issuedAt: number;
  expiresAt: number;
  /** What an authorization code is bound to. */
  request?: { redirectUri: string; challenge: string; nonce: string | undefined };
}

/** A bearer as a door presents it. The object turns it into a `Holder`. */
export interface TokenClaim {
  kind: "token";
  hash: string;
  audience: Audience;
}

/** What is known of a live token. */
export interface TokenFacts extends Target, Pick<Token, "kind" | "scopes" | "issuedAt" | "expiresAt"> {
  grantId: string;
  clientId: string;
  /** `null` for a service. */
  subject: string | null;
  organizations: string[] | null;
}

export interface GrantSummary extends GrantOfClient {
  type: Grant["type"];
  accountId?: string;
}

/**
 * Whether a grant is this person's. Where both name an account, that decides: one account can have two subjects, and
 * two managers who pasted the same key have one between them.
 */
export function isApprovedBy(grant: Grant, subject: string | undefined, member?: TeamAccount): boolean {
  if (grant.type !== "person") return false;
  if (!member || !grant.member) return grant.subject === subject;
  return grant.member.teamId === member.teamId && grant.member.accountId === member.accountId;
}

export function holderOf(grant: Grant, scopes: string[]): Holder {
  return grant.type === "person" ? { kind: "grant", ...grant.consent, scopes } : { kind: "service", scopes };
}
