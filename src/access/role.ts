import { EdgeError, type Result, unwrap } from "../errors.ts";
import { otherAudience } from "../grants/audiences.ts";
import { type Grant, holderOf, isFor, type Token, type TokenClaim } from "../grants/grant.ts";
import { GrantTables } from "../grants/object-tables.ts";
import { endOf } from "../grants/role.ts";
import { knownLists, NotesRole } from "../platform/notes.ts";
import { type Ask, askObject } from "../platform/objects.ts";
import type { HeldKey, Keeper } from "../vault/keeper.ts";
import type { Holder, Lease, Standing } from "../vault/rules/admission.ts";

export interface CallerLease extends Lease {
  /** The object last heard that this key has spent its quota, and wants to hear when Qentrah accepts it. */
  isRateLimited?: boolean;
}

export function withRateLimit(lease: Lease, notes: NotesRole): CallerLease {
  const isRateLimited = lease.method === "api_key" && notes.rateLimitedAt(lease.authorization) !== null;
  return isRateLimited ? { ...lease, isRateLimited } : lease;
}

/** What an organization's object does for a caller: one call checks both their token and the connection. */
export class CallerRole {
  readonly #tables: GrantTables;
  readonly #notes: NotesRole;
  readonly #keeper: () => Keeper;
  readonly #storage: DurableObjectStorage;

  constructor(storage: DurableObjectStorage, keeper: () => Keeper) {
    this.#tables = new GrantTables(storage);
    this.#notes = new NotesRole(storage);
    this.#keeper = keeper;
    this.#storage = storage;
  }

  /** `refused` is the serial of an access token that Qentrah has just refused. */
  async lease(claim: Holder | TokenClaim, refused: number | null): Promise<CallerLease> {
    const lease = await this.#ask(claim, (holder) => this.#keeper().lease(holder, refused));
    const grantId = claim.kind === "token" ? this.#accessToken(claim).grant.id : undefined;
    return { ...withRateLimit(lease, this.#notes), ...knownLists(this.#storage), grantId };
  }

  /** With `toShow` the answer is for a page: it is not "connected" on the day after the end, and names the session's key. */
  async standing(claim: Holder | TokenClaim, toShow = false): Promise<Standing & { key?: HeldKey }> {
    // A write that is refused must not take the page away.
    if (toShow)
      await this.#keeper()
        .askIfDue()
        .catch(() => {});
    const standing = await this.#ask(claim, (holder) => this.#keeper().standing(holder));
    return toShow && claim.kind === "session" ? { ...standing, key: await this.#keeper().keyOf(claim) } : standing;
  }

  /** Asks the connection's keeper in the name of whoever a claim turns out to be. */
  async #ask<Answer extends { reuseMs: number }>(
    claim: Holder | TokenClaim,
    question: (holder: Holder) => Promise<Result<Answer>>,
  ): Promise<Answer> {
    if (claim.kind !== "token") return unwrap(await question(claim));
    const { grant, token } = this.#accessToken(claim);
    const result = await question(holderOf(grant, token.scopes));
    if (!result.ok && !(await endOf(this.#keeper, grant))) {
      throw new EdgeError("invalid_token", { message: "The consent behind this token has ended." });
    }
    // The question may have waited for a refresh, and the token may have been revoked meanwhile.
    this.#accessToken(claim);
    const answer = unwrap(result);
    return { ...answer, reuseMs: Math.min(answer.reuseMs, token.expiresAt - Date.now()) };
  }

  #accessToken({ hash, audience }: TokenClaim): { grant: Grant; token: Token } {
    const found = this.#tables.find(hash, Date.now());
    if (found?.token.kind !== "access") throw new EdgeError("invalid_token");
    if (!isFor(found.token, audience)) throw otherAudience();
    return found;
  }
}

export const askAsCaller: Ask<CallerRole> = askObject;
