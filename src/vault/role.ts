import { configOf } from "../config.ts";
import { unwrap } from "../errors.ts";
import type { Env } from "../platform/env.ts";
import { type Ask, askObject } from "../platform/objects.ts";
import type { Keeper } from "./keeper.ts";
import { type Overview, overviewOf } from "./overview.ts";
import type { Holder } from "./rules/admission.ts";
import type { Consent, Report } from "./rules/lifecycle.ts";
import { termsOf } from "./terms.ts";
import type { OtherOrganizations, TokenHolding } from "./users.ts";

/** What an organization's object does for its connection. */
export class ConnectionRole implements TokenHolding {
  readonly #env: Env;
  readonly #keeper: () => Keeper;
  readonly #otherOrganizations: () => OtherOrganizations;

  constructor(env: Env, keeper: () => Keeper, otherOrganizations: () => OtherOrganizations) {
    this.#otherOrganizations = otherOrganizations;
    this.#env = env;
    this.#keeper = keeper;
  }

  async authorize(consent: Consent): Promise<void> {
    await Promise.all([
      this.#keeper().authorize(consent),
      consent.user && this.#otherOrganizations().enrol(consent.user),
    ]);
  }

  report(report: Report): Promise<void> {
    return this.#keeper().report(report);
  }

  logOut(sessionId: string): Promise<void> {
    return this.#keeper().logOut(sessionId);
  }

  endSessions(): Promise<void> {
    return this.#keeper().endSessions();
  }

  async disconnect(by: Holder | "admin"): Promise<null> {
    return unwrap(await this.#keeper().disconnect(by));
  }

  async overview(): Promise<Overview | null> {
    const state = await this.#keeper().connection();
    return state && !state.purged ? overviewOf(state, termsOf(configOf(this.#env))) : null;
  }

  reconcile(): Promise<void> {
    return this.#keeper().reconcile();
  }

  chooseIds(scopedIds: boolean): Promise<void> {
    return this.#keeper().chooseIds(scopedIds);
  }

  holdsTokensOf(user: string, giveUpSpares = false): Promise<boolean> {
    return this.#keeper().restsOn(user, giveUpSpares);
  }

  shareUser(user: string): void {
    this.#otherOrganizations().share(user);
  }
}

export const askConnection: Ask<ConnectionRole> = askObject;
