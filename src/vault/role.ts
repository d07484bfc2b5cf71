import { configOf } from "../config.ts";
import { unwrap } from "../errors.ts";
import type { Env } from "../platform/env.ts";
import { type Ask, askObject } from "../platform/objects.ts";
import type { Disconnector, Keeper } from "./keeper.ts";
import { type Overview, overviewOf } from "./overview.ts";
import type { OfferedKey } from "./rules/keys.ts";
import type { Consent, Report } from "./rules/lifecycle.ts";
import { termsOf } from "./terms.ts";
import type { OtherOrganizations, TokenHolding } from "./users.ts";

/** What an organization's object does for its connection. */
export class ConnectionRole implements TokenHolding {
  readonly #env: Env;
  readonly #keeper: () => Keeper;
  readonly #otherOrganizations: OtherOrganizations;

  constructor(env: Env, keeper: () => Keeper, otherOrganizations: OtherOrganizations) {
    this.#otherOrganizations = otherOrganizations;
    this.#env = env;
    this.#keeper = keeper;
  }

  async authorize(consent: Consent & { method?: string }): Promise<void> {
    // During a deploy, a Worker of release 0.2.0 sends a key this way.
    if (consent.method === "api_key") {
      await this.addKey({ ...consent, secret: consent.tokens.accessToken, name: null });
      return;
    }
    await Promise.all([
      this.#keeper().authorize(consent),
      consent.user && this.#otherOrganizations.enrol(consent.user),
    ]);
  }

  addKey(key: OfferedKey): Promise<boolean> {
    return this.#keeper().addKey(key);
  }

  removeKey(serial: number): Promise<void> {
    return this.#keeper().removeKey(serial);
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

  async disconnect(by: Disconnector): Promise<null> {
    return unwrap(await this.#keeper().disconnect(by));
  }

  async overview(): Promise<Overview | null> {
    const state = await this.#keeper().connection();
    return state && !state.purged ? overviewOf(state, termsOf(configOf(this.#env)), Date.now()) : null;
  }

  reconcile(): Promise<void> {
    return this.#keeper().reconcile();
  }

  chooseIds(scopedIds: boolean): Promise<void> {
    return this.#keeper().chooseIds(scopedIds);
  }

  holdsTokensOf(user: string, giveUpSpares = false): Promise<boolean> {
    return this.#keeper().dependsOn(user, giveUpSpares);
  }

  shareUser(user: string): void {
    this.#otherOrganizations.share(user);
  }
}

export const askConnection: Ask<ConnectionRole> = askObject;
