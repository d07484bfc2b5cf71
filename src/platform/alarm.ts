import { toEdgeError } from "../errors.ts";
import { HOUR, MINUTE } from "../time.ts";

/** Cloudflare may ring this late. An alarm that is later still may be lost, although its time stays stored. */
const LATEST_RING_MS = MINUTE;

/** An object has one alarm. Each of its jobs asks for a time, and it rings at the earliest. */
export class Alarm<Job extends string> {
  readonly #storage: DurableObjectStorage;
  /** `undefined` for a job that has not asked since the object woke. The stored alarm may be its time. */
  readonly #times: Map<Job, number | undefined>;
  #retryAt = 0;
  #isRinging = false;

  constructor(storage: DurableObjectStorage, jobs: Job[]) {
    this.#storage = storage;
    this.#times = new Map(jobs.map((job) => [job, undefined]));
  }

  /** Replaces the job's earlier time. `Infinity` asks for none. */
  wakeAt(job: Job, time: number): Promise<void> {
    this.#times.set(job, time);
    return this.#set();
  }

  /**
   * Runs each step in turn, and the jobs ask for their times afresh. After a failure it rings again by itself, since
   * the platform would drop the alarm after a few tries.
   */
  async ring(steps: (() => Promise<void>)[], onFailure: (thrown: unknown) => void): Promise<void> {
    for (const job of this.#times.keys()) this.#times.set(job, Infinity);
    this.#retryAt = 0;
    this.#isRinging = true;
    for (const step of steps) {
      await step().catch((thrown: unknown) => {
        onFailure(thrown);
        this.#retryAt = Date.now() + (toEdgeError(thrown).code === "misconfigured" ? HOUR : MINUTE);
      });
    }
    this.#isRinging = false;
    await this.#set();
  }

  /** Each setting of the alarm is a written row, so none is made in vain. */
  async #set(): Promise<void> {
    const stored = (await this.#storage.getAlarm()) ?? Infinity;
    // If the object dies while it rings, the platform rings again.
    if (this.#isRinging) return;
    const now = Date.now();
    const earliest = Math.min(...Array.from(this.#times.values(), (time) => time ?? stored));
    const time = this.#retryAt || earliest;
    const mayBeLost = stored < now - LATEST_RING_MS;
    if (!mayBeLost && Math.max(time, now) === Math.max(stored, now)) return;
    await (Number.isFinite(time) ? this.#storage.setAlarm(Math.max(time, now)) : this.#storage.deleteAlarm());
  }
}
