import { kindOf } from "../telemetry/log.ts";
import { MINUTE, SECOND } from "../time.ts";
import type { Ports, SealedConnection } from "./ports.ts";
import type { Connection } from "./rules/connection.ts";
import { dueTimeOf } from "./rules/housekeeping.ts";

/** Keeps a connection in two places, the object and D1, and lets the higher version win. */
export class Copies {
  readonly #ports: Ports;
  #state: Connection | null = null;
  /** The highest version seen anywhere, even on a copy that did not open. */
  #highest = 0;
  #stored: SealedConnection | null = null;
  #mirroredVersion = 0;
  #mirrorFailures = 0;
  /** The newest copy was sealed with a secret that we lack, or with the previous one. */
  #locked = false;
  #stale = false;
  /** D1 has been heard since the object woke, so nothing newer can be waiting there. */
  #confirmed = false;
  #waking: Promise<void> | undefined;
  #comparing: Promise<void> | undefined;
  #saving: Promise<void> = Promise.resolve();
  #mirroring: Promise<void> = Promise.resolve();

  constructor(ports: Ports) {
    this.#ports = ports;
  }

  get state(): Connection | null {
    return this.#state;
  }

  get locked(): boolean {
    return this.#locked;
  }

  /** An object that is replaced loses its storage first, so the answer to its refresh may be in D1 alone. */
  get mayBeBehind(): boolean {
    return !this.#confirmed && (this.#state?.tokens?.presented ?? !this.#state);
  }

  /** Time keeps versions rising even when an empty object must write while D1 is down. */
  nextVersion(): number {
    return Math.max(this.#highest + 1, this.#ports.now());
  }

  /** Enough for a read: it waits for D1 only when the object's own copy may not do. */
  async load(): Promise<void> {
    this.#waking ??= this.#wake();
    await this.#waking;
    if (!this.mayBeBehind) return;
    await this.compare().catch((thrown: unknown) => {
      if (!this.#state) throw thrown;
    });
  }

  /** Needed before a change, which would otherwise bury a newer copy in D1 under a higher version. */
  async loadForChange(): Promise<void> {
    await this.load();
    if (!this.#confirmed) await this.#comparing?.catch(() => {});
  }

  /** Reads D1, and brings whichever side is behind up to date. Throws when D1 cannot be read. */
  compare(): Promise<void> {
    this.#comparing ??= this.#compare().finally(() => {
      this.#comparing = undefined;
    });
    return this.#comparing;
  }

  /** The new state holds at once in memory; the promise resolves when it is durable in the object. */
  commit(next: Connection): Promise<void> {
    const state = { ...next, version: this.nextVersion() };
    this.#state = state;
    this.#highest = state.version;
    this.#locked = false;
    this.#stale = false;
    return this.#inTurn(async () => {
      const copy = await this.#ports.seal(state);
      this.#stored = copy;
      this.#push(copy, state);
      await this.#saveLocally(copy);
    });
  }

  /** Resolves when every commit so far is durable in the object. */
  saved(): Promise<void> {
    return this.#saving;
  }

  /** Resolves when D1 has taken the latest commit or failed to; the alarm repeats a failure. */
  async mirrored(): Promise<void> {
    await this.#saving;
    await this.#mirroring;
  }

  /** Forgets the connection in both places, unless it changes meanwhile. */
  async erase(): Promise<void> {
    const version = this.#highest;
    await this.#ports.mirror.erase(version);
    if (version !== this.#highest) return;
    this.#state = null;
    this.#stored = null;
    this.#locked = false;
    await this.#inTurn(() => this.#ports.local.erase());
  }

  /** Sets the alarm: for the next thing due, or sooner while D1 is behind. */
  async scheduleWake(): Promise<void> {
    if (!this.#state) return;
    const retry = this.#ports.now() + Math.min(5 * SECOND * 2 ** Math.max(0, this.#mirrorFailures - 1), MINUTE);
    const due = dueTimeOf(this.#state);
    const behind = this.#mirroredVersion < this.#state.version || this.#mirrorFailures > 0;
    // Nothing that is due can be done while the state is unsure, and an alarm in the past would spin.
    await this.#ports.wakeAt(this.mayBeBehind ? retry : Math.min(due, behind ? retry : Infinity));
  }

  async #wake(): Promise<void> {
    const copy = await this.#ports.local.read();
    if (copy) await this.#adopt(copy);
    if (!this.mayBeBehind) this.#ports.defer(this.compare());
  }

  async #adopt(copy: SealedConnection): Promise<boolean> {
    const opened = await this.#ports.open(copy);
    if (copy.version <= this.#highest && this.#state) return false;
    this.#highest = Math.max(this.#highest, copy.version);
    if (opened.ok && opened.value.version === copy.version) {
      if (opened.value.format !== 1) return this.#lock();
      this.#state = opened.value;
      this.#stored = copy;
      this.#stale = opened.stale;
      this.#locked = false;
      return true;
    }
    if (!opened.ok && opened.reason === "unknown_key") return this.#lock();
    this.#ports.log("error", "connection.copy_invalid", { version: copy.version });
    return false;
  }

  /** A copy that another secret or a later release wrote must be left as it is. */
  #lock(): false {
    this.#locked = true;
    this.#state = null;
    return false;
  }

  async #compare(): Promise<void> {
    const copy = await this.#ports.mirror.read().catch((thrown: unknown) => {
      this.#mirrorFailed(thrown);
      throw thrown;
    });
    if (copy && copy.version > this.#highest && (await this.#adopt(copy))) {
      await this.#inTurn(() => this.#saveLocally(this.#stored ?? copy));
    }
    this.#confirmed = true;
    this.#mirrorFailures = 0;
    await this.#saving;
    const state = this.#state;
    const stored = this.#stored;
    if (!state || stored?.version !== state.version) return;
    if (this.#stale || state.version < this.#highest) return this.commit(state);
    if (copy?.sealed === stored.sealed) {
      this.#mirroredVersion = stored.version;
      return;
    }
    this.#mirroredVersion = 0;
    this.#push(stored, state);
    await this.scheduleWake();
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    this.#saving = this.#saving.then(work, work);
    return this.#saving;
  }

  async #saveLocally(copy: SealedConnection): Promise<void> {
    await Promise.all([this.#ports.local.write(copy), this.scheduleWake()]);
  }

  #push(copy: SealedConnection, state: Connection): void {
    this.#mirroring = this.#ports.mirror.write(copy, state).then(
      () => {
        this.#mirroredVersion = Math.max(this.#mirroredVersion, copy.version);
        this.#mirrorFailures = 0;
        return this.scheduleWake();
      },
      (thrown: unknown) => this.#mirrorFailed(thrown),
    );
    this.#ports.defer(this.#mirroring);
  }

  #mirrorFailed(thrown: unknown): void {
    this.#mirrorFailures += 1;
    this.#ports.log("warn", "database.failed", { kind: kindOf(thrown), failures: this.#mirrorFailures });
  }
}
