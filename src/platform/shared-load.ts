import { SECOND, sleep } from "../time.ts";

/*
 * A promise belongs to the request that made it, and never settles if that request's caller hangs up. So other requests
 * poll for a load's outcome. The request that loads shows that it is alive with a timer, which ends when it does.
 */

const BEAT_MS = 250;
/** A load that has missed its beats for this long was abandoned. */
const SILENCE_MS = SECOND;
/** Two calls to Qentrah in a row end sooner, so a load that lasts longer is stuck. */
const LONGEST_LOAD_MS = 25 * SECOND;
const LONGEST_PAUSE_MS = 32;

export type Outcome<Value> = { ok: true; value: Value } | { ok: false; thrown: unknown };

/** Work that one request does, and whose outcome others can wait for. */
export class SharedLoad<Value> {
  readonly startedAt: number = Date.now();
  #beats = 0;
  #outcome: Outcome<Value> | undefined;

  async run(work: () => Promise<Value>): Promise<Value> {
    const timer = setInterval(() => {
      if (++this.#beats * BEAT_MS >= LONGEST_LOAD_MS) clearInterval(timer);
    }, BEAT_MS);
    try {
      const value = await work();
      this.#outcome = { ok: true, value };
      return value;
    } catch (thrown) {
      this.#outcome = { ok: false, thrown };
      throw thrown;
    } finally {
      clearInterval(timer);
    }
  }

  /** Waits for the end. `undefined` if the load was abandoned, or if `isWanted` no longer holds. */
  async outcome(isWanted: () => boolean): Promise<Outcome<Value> | undefined> {
    let silentMs = 0;
    for (let poll = 1; !this.#outcome && silentMs < SILENCE_MS && isWanted(); poll++) {
      const [beats, pauseMs] = [this.#beats, Math.min(Math.ceil(poll / 2), LONGEST_PAUSE_MS)];
      await sleep(pauseMs);
      silentMs = this.#beats === beats ? silentMs + pauseMs : 0;
    }
    return this.#outcome;
  }
}
