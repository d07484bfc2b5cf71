import { kindOf } from "../telemetry/log.ts";
import { MINUTE, SECOND } from "../time.ts";
import type { Ports, SealedConnection } from "./ports.ts";
import type { Connection } from "./rules/connection.ts";
import { dueTimeOf } from "./rules/housekeeping.ts";
import { formatOf, isKnownFormat, upgrade } from "./rules/upgrade.ts";

/**
 * Whether a copy in the object's storage is certain to be the newest. It is not while a refresh is unanswered: an object
 * that a deploy replaces can no longer write its storage, so the answer may have reached D1 alone.
 */
function isSure(state: Connection | null): boolean {
  return state !== null && !state.tokens?.presented;
}

/**
 * Keeps a connection in two places, the object and D1, and lets the higher version win. While the object's own copy is
 * sure, a change goes to D1 only after it is durable here. So D1 is never ahead of a sure copy.
 */
export class Copies {
  readonly #ports: Ports;
  #state: Connection | null = null;
  /** The highest version seen anywhere, even on a copy that did not open. */
  #highest = 0;
  #stored: SealedConnection | null = null;
  /** What the object's storage is known to hold. */
  #durable: Connection | null = null;
  #mirroredVersion = 0;
  #mirrorFailures = 0;
  /** The newest copy was sealed with a secret that we lack, or written by a later release. */
  #locked = false;
  #sealedWithPreviousSecret = false;
  #mayBeBehind = true;
  #waking: Promise<void> | undefined;
  #firstComparison: Promise<void> | undefined;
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

  /** The object woke with a copy that is not sure, and has neither read D1 nor changed the connection since. */
  get mayBeBehind(): boolean {
    return this.#mayBeBehind;
  }

  /** Time keeps versions rising even when an empty object must write while D1 is down. */
  nextVersion(): number {
    return Math.max(this.#highest + 1, this.#ports.now());
  }

  /** Enough for a read: it waits for D1 only when the object's own copy is missing or not sure. */
  async load(): Promise<void> {
    this.#waking ??= this.#wake();
    await this.#waking;
    if (!this.mayBeBehind) return;
    await this.compare().catch((thrown: unknown) => {
      if (!this.#state) throw thrown;
    });
  }

  /** Gives D1 a moment even with a sure copy, in case the object's storage has been put back to an earlier time. */
  async loadForChange(): Promise<void> {
    await this.load();
    await this.#firstComparison;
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
    const state: Connection = { ...next, format: formatOf(next), version: this.nextVersion() };
    this.#state = state;
    this.#highest = state.version;
    this.#locked = false;
    this.#sealedWithPreviousSecret = false;
    this.#mayBeBehind = false;
    return this.#queueWrite(() => this.#store(state));
  }

  /** Resolves when every commit so far is durable in the object. It repeats a write that was refused. */
  saved(): Promise<void> {
    this.#saving = this.#saving.catch(() => (this.#state ? this.#store(this.#state) : undefined));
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
    this.#durable = null;
    this.#locked = false;
    await this.#queueWrite(() => this.#ports.local.erase());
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
    this.#durable = this.#state;
    this.#ports.changed(this.#state);
    this.#mayBeBehind = !isSure(this.#state);
    if (this.#mayBeBehind) return;
    const comparing = this.compare();
    this.#ports.defer(comparing);
    this.#firstComparison = this.#ports.waitBriefly(comparing);
  }

  async #adopt(copy: SealedConnection): Promise<boolean> {
    const opened = await this.#ports.open(copy);
    if (copy.version <= this.#highest && this.#state) return false;
    this.#highest = Math.max(this.#highest, copy.version);
    if (opened.ok && opened.value.version === copy.version) {
      if (!isKnownFormat(opened.value)) return this.#lock();
      this.#state = upgrade(opened.value, this.#ports.terms);
      this.#stored = copy;
      this.#sealedWithPreviousSecret = opened.stale;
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
    const before = this.#stored;
    const copy = await this.#ports.mirror.read().catch((thrown: unknown) => {
      this.#mirrorFailed(thrown);
      throw thrown;
    });
    if (copy && copy.version > this.#highest && (await this.#adopt(copy))) {
      const adopted = this.#state;
      this.#mayBeBehind = false;
      await this.#queueWrite(() => this.#saveLocally(copy, adopted));
    }
    this.#mayBeBehind = false;
    this.#mirrorFailures = 0;
    if (this.#state?.scopedIds === "pending") return this.#settleIds(copy);
    await this.saved();
    const state = this.#state;
    const stored = this.#stored;
    if (!state || stored?.version !== state.version || this.#durable !== state) return;
    if (this.#sealedWithPreviousSecret || state.version < this.#highest) return this.commit(state);
    if (copy?.sealed === stored.sealed) {
      this.#mirroredVersion = stored.version;
      return;
    }
    // A commit that came while D1 was being read has already started its own write to D1.
    if (stored !== before) return;
    this.#mirroredVersion = 0;
    this.#writeToDatabase(stored, state);
    await this.scheduleWake();
  }

  /** The organization connected while D1 was down. The row that was there says which external ids it has been using. */
  async #settleIds(copy: SealedConnection | null): Promise<void> {
    const opened = copy && (await this.#ports.open(copy));
    const earlier =
      opened?.ok && isKnownFormat(opened.value) ? upgrade(opened.value, this.#ports.terms).scopedIds : "unknown";
    if (this.#state?.scopedIds === "pending") await this.commit({ ...this.#state, scopedIds: copy ? earlier : true });
  }

  async #store(state: Connection): Promise<void> {
    // After a refused write, `saved` stores the newest state ahead of the older ones that are still queued.
    if (this.#durable && this.#durable.version > state.version) return;
    const copy = await this.#ports.seal(state);
    this.#stored = copy;
    const databaseFirst = !isSure(this.#durable);
    if (databaseFirst) this.#writeToDatabase(copy, state);
    await this.#saveLocally(copy, state);
    if (!databaseFirst) this.#writeToDatabase(copy, state);
  }

  #queueWrite(work: () => Promise<void>): Promise<void> {
    this.#saving = this.#saving.then(work, work);
    return this.#saving;
  }

  async #saveLocally(copy: SealedConnection, state: Connection | null): Promise<void> {
    await Promise.all([this.#ports.local.write(copy), this.scheduleWake()]);
    this.#durable = state;
    this.#ports.changed(state);
  }

  #writeToDatabase(copy: SealedConnection, state: Connection): void {
    // The row in D1 must be read by `#settleIds` before it is overwritten. The alarm sees to that.
    if (state.scopedIds === "pending") return;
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
