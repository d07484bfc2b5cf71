import type { Runtime } from "../platform/env.ts";
import { type ApiAnswer, callApi } from "../qentrah/api.ts";
import type { ApiRequest } from "../qentrah/requests.ts";
import { LEASE_MS, type Lease } from "../vault/rules/admission.ts";
import { writeCount } from "./read-cache.ts";

/**
 * A GET that left for Qentrah under a lease that is over, while the object checks its caller again. Its answer can be
 * had only in exchange for the new lease.
 */
export class Ahead {
  readonly lease: Lease;
  readonly sentAt: number = Date.now();
  readonly #writes = writeCount();
  #answer: Promise<ApiAnswer> | undefined;

  constructor({ config }: Runtime, organizationId: string, lease: Lease, request: ApiRequest) {
    this.lease = lease;
    this.#answer = callApi(config.qentrah, organizationId, lease, request);
    this.#answer.catch(() => {});
  }

  /** It has not crossed a write, which a cached answer would otherwise hide. */
  get isFitToKeep(): boolean {
    return this.#writes === writeCount();
  }

  /** Gives it once, and only if it was asked under the same authorization and is still young. */
  take(renewed: Lease): Promise<ApiAnswer> | undefined {
    if (renewed.authorization !== this.lease.authorization || Date.now() - this.sentAt > LEASE_MS) return undefined;
    const answer = this.#answer;
    this.#answer = undefined;
    return answer;
  }

  /** Lets go of an answer that was not taken. */
  drop(): void {
    this.#answer
      ?.then((answer) => (typeof answer === "object" && answer.ok ? answer.value.body?.cancel() : undefined))
      .catch(() => {});
    this.#answer = undefined;
  }
}
