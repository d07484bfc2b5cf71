import { DurableObject } from "cloudflare:workers";
import { configOf } from "../config.ts";
import { EdgeError, type Result, success, toFailure, unwrap } from "../errors.ts";
import { kindOf, log } from "../telemetry/log.ts";
import type { Samples } from "../telemetry/metrics.ts";
import type { Holder, Lease, Standing } from "./admission.ts";
import type { Env } from "./env.ts";
import type { Grant, GrantSummary, Token, TokenClaim, TokenFacts } from "./grant.ts";
import { GrantKeeper, type Redeemed } from "./grant-keeper.ts";
import { GrantTables } from "./grant-tables.ts";
import { Keeper } from "./keeper.ts";
import type { Consent, Report } from "./lifecycle.ts";
import { objectPorts } from "./object-ports.ts";
import { type Overview, overviewOf } from "./overview.ts";
import type { Redemption } from "./redemption.ts";
import { addTo, totalsIn } from "./totals.ts";
import { enrol, enrolIn, enrolledIn, USER_OBJECT_PREFIX } from "./users.ts";

/**
 * The Durable Object behind the `ORGANIZATIONS` binding: the only place where an organization's tokens are
 * refreshed. Export it from the Worker's entry file. Its methods are internal and may change.
 */
export class Organization extends DurableObject<Env> {
  #keeper: Keeper | undefined;
  readonly #grants = new GrantKeeper(new GrantTables(this.ctx.storage), () => this.#keep());

  lease(claim: Holder | TokenClaim, refused: number | null): Promise<Result<Lease>> {
    return this.#answer(() => this.#grants.ask(claim, (holder) => this.#keep().lease(holder, refused)));
  }

  standing(claim: Holder | TokenClaim): Promise<Result<Standing>> {
    return this.#answer(() => this.#grants.ask(claim, (holder) => this.#keep().standing(holder)));
  }

  authorize(consent: Consent): Promise<Result<void>> {
    return this.#answer(async () => {
      const { user, organizationId } = consent;
      // D1 lists the user too, so a failure here does not have to cost the person their consent.
      const enrolling = user && enrol(this.env, user, organizationId).catch((thrown) => this.#logFailure(thrown));
      await Promise.all([this.#keep().authorize(consent), enrolling]);
    });
  }

  report(report: Report): Promise<Result<void>> {
    return this.#answer(() => this.#keep().report(report));
  }

  logOut(sessionId: string): Promise<Result<void>> {
    return this.#answer(() => this.#keep().logOut(sessionId));
  }

  endSessions(): Promise<Result<void>> {
    return this.#answer(() => this.#keep().endSessions());
  }

  disconnect(by: Holder | "admin"): Promise<Result<null>> {
    return this.#answer(async () => unwrap(await this.#keep().disconnect(by)));
  }

  overview(): Promise<Result<Overview | null>> {
    return this.#answer(async () => {
      const state = await this.#keep().connection();
      return state && overviewOf(state);
    });
  }

  tend(): Promise<Result<void>> {
    return this.#answer(() => this.#keep().tend());
  }

  addGrant(grant: Grant, token: Token): Promise<Result<boolean>> {
    return this.#answer(() => this.#grants.add(grant, token));
  }

  redeem(offer: Redemption): Promise<Result<Redeemed>> {
    return this.#answer(() => this.#grants.redeem(offer));
  }

  inspectToken(hash: string): Promise<Result<TokenFacts | null>> {
    return this.#answer(() => this.#grants.inspect(hash));
  }

  revokeToken(hash: string, clientId: string): Promise<Result<boolean>> {
    return this.#answer(() => this.#grants.revokeToken(hash, clientId));
  }

  grants(subject?: string): Promise<Result<GrantSummary[]>> {
    return this.#answer(() => this.#grants.list(subject));
  }

  endGrant(id: string, subject?: string): Promise<Result<boolean>> {
    return this.#answer(() => this.#grants.end(id, subject));
  }

  pruneGrants(): Promise<Result<void>> {
    return this.#answer(() => this.#grants.prune());
  }

  holdsTokensOf(user: string): Promise<Result<boolean>> {
    return this.#answer(async () => {
      const state = await this.#keep().connection();
      return Boolean(state?.tokens) && state?.authorization.user === user;
    });
  }

  enrol(organizationId: string): Promise<Result<void>> {
    return this.#answer(() => enrolIn(this.ctx.storage, organizationId));
  }

  enrolled(): Promise<Result<string[]>> {
    return this.#answer(() => enrolledIn(this.ctx.storage));
  }

  addSamples(batch: Samples): Promise<Result<void>> {
    return this.#answer(() => addTo(this.ctx.storage, batch));
  }

  totals(): Promise<Result<Samples>> {
    return this.#answer(() => totalsIn(this.ctx.storage));
  }

  override async alarm(): Promise<void> {
    if (this.#name().startsWith(USER_OBJECT_PREFIX)) return this.ctx.storage.deleteAll();
    // Throwing has the platform try again. It logs the error, so only one of ours is thrown.
    unwrap(await this.tend());
  }

  #name(): string {
    const name = this.ctx.id.name;
    if (name) return name;
    throw new EdgeError("misconfigured", { message: "An object of ORGANIZATIONS must be reached by its name." });
  }

  #keep(): Keeper {
    const { env, ctx } = this;
    this.#keeper ??= new Keeper(objectPorts({ env, ctx, config: configOf(env) }, ctx.storage, this.#name()));
    return this.#keeper;
  }

  async #answer<T>(work: () => T | Promise<T>): Promise<Result<T>> {
    try {
      return success(await work());
    } catch (thrown) {
      if (!(thrown instanceof EdgeError)) this.#logFailure(thrown);
      return toFailure(thrown);
    }
  }

  #logFailure(thrown: unknown): void {
    log("error", "object.failed", { kind: kindOf(thrown) });
  }
}
