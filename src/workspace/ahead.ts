import type { Runtime } from "../platform/env.ts";
import { type ApiAnswer, callApi } from "../qentrah/api.ts";
import type { ApiRequest } from "../qentrah/requests.ts";
import { LEASE_MS, type Lease } from "../vault/rules/admission.ts";
import { type Reservation, release } from "./read-cache.ts";

/**
 * A GET that was sent to Qentrah with the caller's last lease, while the object checks that caller again. Its answer is
 * handed over only once the new lease has come.
 */
export class Ahead {
  readonly lease: Lease;
  readonly request: ApiRequest;
  readonly sentAt: number = Date.now();
  /** Its place in the read cache, for which other reads wait. Only a read with a `maxAge` has one. */
  readonly reservation: Reservation | undefined;
  #answer: Promise<ApiAnswer> | undefined;

  constructor(
    { config }: Runtime,
    organizationId: string,
    lease: Lease,
    request: ApiRequest,
    reservation?: Reservation,
  ) {
    this.lease = lease;
    this.request = request;
    this.reservation = reservation;
    this.#answer = callApi(config.qentrah, organizationId, lease, request);
    this.#answer.catch(() => {});
  }

  /** Ends its reservation. `false` if its answer must not be cached, since that could hide a write made meanwhile. */
  claimForCache(): boolean {
    return this.reservation !== undefined && release(this.reservation);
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
    if (this.reservation) release(this.reservation);
    this.#answer
      ?.then((answer) => (typeof answer === "object" && answer.ok ? answer.value.body?.cancel() : undefined))
      .catch(() => {});
    this.#answer = undefined;
  }
}
