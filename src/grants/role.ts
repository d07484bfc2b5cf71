import { type Ask, askObject } from "../platform/objects.ts";
import { logObjectFailure } from "../telemetry/log.ts";
import type { Keeper } from "../vault/keeper.ts";
import {
  type Grant,
  type GrantSummary,
  holderOf,
  isApprovedBy,
  type TeamAccount,
  type Token,
  type TokenFacts,
} from "./grant.ts";
import { GrantTables } from "./object-tables.ts";
import { judge, type Redemption, type Refusal, share, succeed } from "./redemption.ts";

/** A person's approval beyond this number ends their oldest. */
const MAX_GRANTS_OF_PERSON = 100;

export interface Issued {
  subject: string;
  scopes: string[];
  lifeMs: number;
  consentedAt: number;
  refreshable: boolean;
  nonce: string | undefined;
  /** The refresh token to answer with in place of the offered successor, sealed under the one that was presented. */
  sharedSuccessor?: string;
}

export type Redeemed = Issued | Refusal | "grant_ended";

/** When the right behind a grant ends, or `null` if it has. The connection's keeper says whether a consent stands. */
export async function endOf(keeper: () => Keeper, grant: Grant): Promise<number | null> {
  if (grant.type === "service") return grant.expiresAt;
  const standing = await keeper().standing(holderOf(grant, grant.scopes));
  return standing.ok ? standing.value.expiresAt : null;
}

/** What an object does for the grants that it holds. */
export class GrantsRole {
  readonly #tables: GrantTables;
  readonly #keeper: () => Keeper;

  constructor(storage: DurableObjectStorage, keeper: () => Keeper) {
    this.#tables = new GrantTables(storage);
    this.#keeper = keeper;
  }

  /** Stores a grant with its first token. `false` when that token already belongs to another grant. */
  addGrant(grant: Grant, token: Token): boolean {
    const now = Date.now();
    const known = this.#tables.find(token.hash, now);
    if (known) return known.grant.id === grant.id;
    if (grant.type === "person") {
      const held = this.#tables.grants(now, grant.subject).sort((a, b) => b.createdAt - a.createdAt);
      for (const { id } of held.slice(MAX_GRANTS_OF_PERSON - 1)) this.#tables.deleteGrant(id);
    }
    // A service's grant covers all its tokens.
    const earlier = (grant.type === "service" && this.#tables.grant(grant.id)) || grant;
    const scopes = [...new Set([...earlier.scopes, ...grant.scopes])];
    this.#tables.save({ ...grant, scopes, expiresAt: Math.max(grant.expiresAt, earlier.expiresAt) }, [token], now);
    return true;
  }

  async redeem(offer: Redemption): Promise<Redeemed> {
    const seen = this.#tables.find(offer.hash, Date.now());
    const consentEnd = seen && (await endOf(this.#keeper, seen.grant));

    // From here to the write there is no await, which is what makes a token work once.
    const now = Date.now();
    const { grant, token } = this.#tables.find(offer.hash, now) ?? {};
    if (!consentEnd || !token || grant?.type !== "person") return "invalid_grant";
    const decision = judge(grant, token, offer, now);
    if (decision === "end_grant") {
      await this.#end(grant);
      return "grant_ended";
    }
    if (decision !== "issue" && decision !== "repeat" && decision !== "share") return decision;
    const next = (decision === "share" ? share : succeed)(grant, token, offer, now, consentEnd);
    this.#tables.save(next.grant, [next.access, ...next.others], now);
    const { subject, refreshable, consent } = grant;
    const { scopes, expiresAt } = next.access;
    return {
      subject,
      scopes,
      lifeMs: expiresAt - now,
      consentedAt: consent.consentedAt,
      refreshable,
      nonce: token.request?.nonce,
      sharedSuccessor: decision === "share" ? grant.redeemed?.successor : undefined,
    };
  }

  /** `null` for anything but a live access or refresh token. */
  async inspectToken(hash: string): Promise<TokenFacts | null> {
    const { grant, token } = this.#tables.find(hash, Date.now()) ?? {};
    if (!grant || !token) return null;
    const { kind, audience, everywhere, scopes, issuedAt } = token;
    const isPerson = grant.type === "person";
    const isLive = kind === "access" || (kind === "refresh" && isPerson && token.serial === grant.serial);
    const end = isLive && (await endOf(this.#keeper, grant));
    if (!end) return null;
    return {
      kind,
      audience,
      everywhere,
      scopes,
      issuedAt,
      expiresAt: Math.min(token.expiresAt, end),
      grantId: grant.id,
      clientId: grant.clientId,
      subject: isPerson ? grant.subject : null,
      organizations: isPerson ? null : grant.organizations,
    };
  }

  /** RFC 7009 section 2.1: a refresh token takes its grant with it. `false` when the client has no such token. */
  async revokeToken(hash: string, clientId: string): Promise<boolean> {
    const found = this.#tables.find(hash, Date.now());
    if (found?.grant.clientId !== clientId) return false;
    if (found.token.kind === "access") this.#tables.deleteToken(hash);
    else await this.#end(found.grant);
    return true;
  }

  /** The grants in use: everyone's, unless a person is given. */
  async grants(subject?: string, member?: TeamAccount): Promise<GrantSummary[]> {
    const summaries: GrantSummary[] = [];
    for (const grant of this.#tables.grants(Date.now(), member ? undefined : subject)) {
      if (member && !isApprovedBy(grant, subject, member)) continue;
      const { id, type, clientId, clientName, scopes, createdAt } = grant;
      const end = (grant.type === "service" || grant.redeemed) && (await endOf(this.#keeper, grant));
      if (!end) continue;
      const accountId = grant.type === "person" ? grant.member?.accountId : undefined;
      const expiresAt = Math.min(grant.expiresAt, end);
      summaries.push({ id, type, clientId, clientName, accountId, scopes, createdAt, expiresAt });
    }
    return summaries.sort((a, b) => b.createdAt - a.createdAt);
  }

  /** With a subject, only that person's grant is ended. `false` when there was none. */
  async endGrant(id: string, subject?: string, member?: TeamAccount): Promise<boolean> {
    const grant = this.#tables.grant(id);
    if (!grant || (subject !== undefined && !isApprovedBy(grant, subject, member))) return false;
    await this.#end(grant);
    return true;
  }

  /** Each grant names its team, so a team that has lost the organization can end nothing of the next one's. */
  async endGrantsOf(member: TeamAccount): Promise<void> {
    const theirs = this.#tables.grants(Date.now()).filter((grant) => isApprovedBy(grant, undefined, member));
    await Promise.all(theirs.map((grant) => this.#end(grant)));
  }

  /** The id of the grant that a code opens or has opened, or `null` if that has ended. */
  grantOfCode(hash: string): string | null {
    return this.#tables.find(hash, Date.now())?.grant.id ?? null;
  }

  pruneGrants(): void {
    this.#tables.prune(Date.now());
  }

  /** The grant is deleted before the first await. If the vault cannot be told, it erases the key at its next change. */
  async #end(grant: Grant): Promise<void> {
    this.#tables.deleteGrant(grant.id);
    if (grant.type === "person") await this.#keeper().grantsEnded().catch(logObjectFailure);
  }
}

export const askGrants: Ask<GrantsRole> = askObject;
