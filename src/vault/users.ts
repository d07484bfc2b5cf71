import type { Env } from "../platform/env.ts";
import { type Ask, askObject } from "../platform/objects.ts";
import { logObjectFailure } from "../telemetry/log.ts";
import { DAY } from "../time.ts";
import { organizationsOfUser } from "./rows.ts";

/*
 * Which organizations a Qentrah user has connected. D1 knows, but it may be behind after an outage or a restore,
 * and a wrong "no others" costs connections. So an object for each user keeps the list too.
 */

const KEY = "organizations";
const KEEP_MS = 60 * DAY;
const NOTE_KEY = "user/1";
/**
 * How long an organization trusts its note that it is the user's only one. It must be shorter than `KEEP_MS`, for which
 * the user's list is kept.
 */
const NOTE_MS = 30 * DAY;

export const USER_OBJECT_PREFIX = "user:";

/** What a user's object does. */
export class UserRole {
  readonly #storage: DurableObjectStorage;

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage;
  }

  enrolled(): string[] {
    return this.#storage.kv.get<string[]>(KEY) ?? [];
  }

  /** Gives the list, earliest first. */
  async enrol(organizationId: string): Promise<string[]> {
    const organizations = [...new Set([...this.enrolled(), organizationId])];
    this.#storage.kv.put(KEY, organizations);
    await this.#storage.setAlarm(Date.now() + KEEP_MS);
    return organizations;
  }
}

/** What the list needs of an organization's object. */
export interface TokenHolding {
  holdsTokensOf(user: string, giveUpSpares?: boolean): Promise<boolean>;
  shareUser(user: string): void;
}

export const askUser: Ask<UserRole> = askObject;
const askHolding: Ask<TokenHolding> = askObject;

/** Whether this is the user's only organization, stored so that a read need not ask. */
interface Note {
  user: string;
  alone: boolean;
  until: number;
}

/** What one organization's object knows of its user's other organizations. */
export class OtherOrganizations {
  readonly #env: Env;
  readonly #state: DurableObjectState;
  readonly #organizationId: string;
  /** Counts the calls of `share`. A list that was fetched before one of them is out of date. */
  #reports = 0;

  constructor(env: Env, state: DurableObjectState, organizationId: string) {
    this.#env = env;
    this.#state = state;
    this.#organizationId = organizationId;
  }

  /** D1 lists the user too, so a failure here does not have to cost the person their consent. */
  enrol(user: string): Promise<void> {
    return this.#enrol(user).catch(logObjectFailure);
  }

  /** From the object's own note. Without one the answer is no, and a note is made for the next time. */
  isAlone(user: string): boolean {
    const note = this.#state.storage.kv.get<Note>(NOTE_KEY);
    if (note?.user === user && Date.now() < note.until) return note.alone;
    this.#state.waitUntil(this.enrol(user));
    return false;
  }

  /** The user has just connected another organization. */
  share(user: string): void {
    this.#reports += 1;
    const note = this.#state.storage.kv.get<Note>(NOTE_KEY);
    if (note?.user === user && note.alone) this.#state.storage.kv.put(NOTE_KEY, { ...note, alone: false });
  }

  /** The lists only name candidates. Each organization's own object says whose tokens it holds now. */
  async hasOthers(user: string): Promise<boolean> {
    const lists = await Promise.all([
      organizationsOfUser(this.#env, user),
      askUser(this.#env, USER_OBJECT_PREFIX + user, (stub) => stub.enrolled()),
    ]);
    const others = [...new Set(lists.flat())].filter((id) => id !== this.#organizationId);
    // First ask them all, and only then have them give up their spare tokens, so that none is given up for a retry that is
    // not made.
    for (const giveUpSpares of [false, true]) {
      for (const other of others) {
        if (await askHolding(this.#env, other, (stub) => stub.holdsTokensOf(user, giveUpSpares))) return true;
      }
    }
    return false;
  }

  async #enrol(user: string): Promise<void> {
    const own = this.#organizationId;
    const reports = this.#reports;
    const listing = organizationsOfUser(this.#env, user).catch(() => null);
    // An object that still runs release 0.1.0 gives no list.
    const enrolled: string[] | undefined = await askUser(this.#env, USER_OBJECT_PREFIX + user, (stub) =>
      stub.enrol(own),
    );
    // Only the user's first organization can hold a note that says `alone`, so only it is told.
    const [first = own] = enrolled ?? [];
    if (first !== own) await askHolding(this.#env, first, (stub) => stub.shareUser(user));
    const listed = await listing;
    if (!enrolled || !listed) return;
    const alone = reports === this.#reports && [...enrolled, ...listed].every((id) => id === own);
    this.#state.storage.kv.put(NOTE_KEY, { user, alone, until: Date.now() + NOTE_MS });
  }
}
