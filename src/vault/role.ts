import { unwrap } from "../errors.ts";
import type { Env } from "../platform/env.ts";
import { type Ask, askObject } from "../platform/objects.ts";
import { logObjectFailure } from "../telemetry/log.ts";
import type { Keeper } from "./keeper.ts";
import { type Overview, overviewOf } from "./overview.ts";
import type { Holder } from "./rules/admission.ts";
import type { Consent, Report } from "./rules/lifecycle.ts";
import { enrol, type TokenHolding } from "./users.ts";

/** What an organization's object does for its connection. */
export class ConnectionRole implements TokenHolding {
  readonly #env: Env;
  readonly #keeper: () => Keeper;

  constructor(env: Env, keeper: () => Keeper) {
    this.#env = env;
    this.#keeper = keeper;
  }

  async authorize(consent: Consent): Promise<void> {
    const { user, organizationId } = consent;
    // D1 lists the user too, so a failure here does not have to cost the person their consent.
    const enrolling = user && enrol(this.#env, user, organizationId).catch(logObjectFailure);
    await Promise.all([this.#keeper().authorize(consent), enrolling]);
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
    return state && overviewOf(state);
  }

  reconcile(): Promise<void> {
    return this.#keeper().reconcile();
  }

  async holdsTokensOf(user: string): Promise<boolean> {
    const state = await this.#keeper().connection();
    return Boolean(state?.tokens) && state?.authorization.user === user;
  }
}

export const askConnection: Ask<ConnectionRole> = askObject;
