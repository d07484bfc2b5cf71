import type { Runtime } from "../platform/env.ts";
import { type ApiAnswer, callApi } from "../qentrah/api.ts";
import type { ApiRequest } from "../qentrah/requests.ts";
import { LEASE_MS, type Lease } from "../vault/rules/admission.ts";
import { writeCount } from "./read-cache.ts";

/**
 * A GET that was sent to Qentrah with the caller's last lease, while the object checks that caller again. Its answer is
 * handed over only once the new lease has come.
 */
export class Ahead {
  readonly lease: Lease;
  readonly request: ApiRequest;
  readonly sentAt: number = Date.now();
  readonly #writes = writeCount();
  #answer: Promise<ApiAnswer> | undefined;

  constructor({ config }: Runtime, organizationId: string, lease: Lease, request: ApiRequest) {
    this.lease = lease;
    this.request = request;
    this.#answer = callApi(config.qentrah, organizationId, lease, request);
    this.#answer.catch(() => {});
  }

  /** No write has gone through this isolate since it was sent, so caching its answer hides none. */
  get isFitToKeep(): boolean {
    return this.#writes === writeCount();
  }

  /** Gives the answer once, and only if the new lease is for the same credential and the request is recent. */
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
