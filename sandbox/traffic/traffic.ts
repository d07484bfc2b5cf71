import type { Endpoint, Fault, SeenRequest } from "../control-client.ts";

const REQUESTS_KEPT = 2000;

/** One organization's requests, and the faults that wait for them. */
export class Traffic {
  readonly requests: SeenRequest[] = [];
  faults: (Fault & { times: number })[] = [];
  #gate = Promise.withResolvers<void>();

  record(request: SeenRequest): void {
    if (this.requests.push(request) > REQUESTS_KEPT) this.requests.shift();
  }

  takeFault(endpoint: Endpoint): Fault | undefined {
    const fault = this.faults.find((candidate) => candidate.endpoint === endpoint);
    if (fault && --fault.times === 0) this.faults.splice(this.faults.indexOf(fault), 1);
    return fault;
  }

  nextRelease(): Promise<void> {
    return this.#gate.promise;
  }

  release(): void {
    this.#gate.resolve();
    this.#gate = Promise.withResolvers();
  }
}
