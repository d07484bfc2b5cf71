import { configOf } from "../config.ts";
import { unwrap } from "../errors.ts";
import type { Env } from "../platform/env.ts";
import { type Ask, askObject } from "../platform/objects.ts";
import type { Disconnector, Keeper } from "./keeper.ts";
import { type Overview, overviewOf } from "./overview.ts";
import type { Claim, ClaimAnswer } from "./rules/claims.ts";
import { removeKey } from "./rules/credentials.ts";
import type { Report } from "./rules/lifecycle.ts";
import { type Consent, endSessions, logOut, type OfferedKey } from "./rules/sessions.ts";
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

  /** During a deploy, an object that still runs an earlier release gives no answer. */
  async authorize(consent: Consent & { method?: string }): Promise<ClaimAnswer | undefined> {
    // During a deploy, a Worker of release 0.2.0 sends a key this way.
    if (consent.method === "api_key") {
      return this.claim({ type: "key_offered", key: { ...consent, secret: consent.tokens.accessToken, name: null } });
    }
    const [answer] = await Promise.all([
      this.#keeper().claim({ type: "authorized", consent }),
      consent.user && this.#otherOrganizations.enrol(consent.user),
    ]);
    return answer;
  }

  /** Release 0.3.0 expects only a boolean, which says whether there was room for the key. */
  async addKey(key: OfferedKey): Promise<ClaimAnswer | boolean> {
    const answer = await this.claim({ type: "key_offered", key });
    return answer.refusal !== "too_many_keys" && answer;
  }

  /** A team's sign-ins use this method. An object of release 0.3.0 lacks it, and so fails rather than ignore the team. */
  async claim(claim: Claim): Promise<ClaimAnswer> {
    const answer = await this.#keeper().claim(claim);
    const user = claim.type === "authorized" && !answer.refusal && claim.consent.user;
    if (user) await this.#otherOrganizations.enrol(user);
    return answer;
  }

  team(): Promise<string | undefined> {
    return this.#keeper().team();
  }

  removeKey(serial: number): Promise<void> {
    return this.#keeper().change((state, moment) => removeKey(state, serial, "admin", moment));
  }

  report(report: Report): Promise<void> {
    return this.#keeper().report(report);
  }

  logOut(sessionId: string): Promise<void> {
    return this.#keeper().change((state) => logOut(state, sessionId));
  }

  endSessions(): Promise<void> {
    return this.#keeper().change(endSessions);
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
    return this.#keeper().change((state) => (state.scopedIds === scopedIds ? state : { ...state, scopedIds }));
  }

  holdsTokensOf(user: string, giveUpSpares = false): Promise<boolean> {
    return this.#keeper().dependsOn(user, giveUpSpares);
  }

  shareUser(user: string): void {
    this.#otherOrganizations.share(user);
  }
}

export const askConnection: Ask<ConnectionRole> = askObject;
