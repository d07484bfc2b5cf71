import type { Env } from "../platform/env.ts";
import { type Ask, askObject } from "../platform/objects.ts";
import { DAY } from "../time.ts";
import { organizationsOfUser } from "./rows.ts";

/*
 * Which organizations a Qentrah user has connected. D1 knows, but it may be behind after an outage or a restore,
 * and a wrong "no others" costs connections. So an object for each user keeps the list too.
 */

const KEY = "organizations";
const KEEP_MS = 60 * DAY;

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

  async enrol(organizationId: string): Promise<void> {
    this.#storage.kv.put(KEY, [...new Set([...this.enrolled(), organizationId])]);
    await this.#storage.setAlarm(Date.now() + KEEP_MS);
  }
}

/** What the list needs of an organization's object. */
export interface TokenHolding {
  holdsTokensOf(user: string): Promise<boolean>;
}

export const askUser: Ask<UserRole> = askObject;
const askHolding: Ask<TokenHolding> = askObject;

export function enrol(env: Env, user: string, organizationId: string): Promise<void> {
  return askUser(env, USER_OBJECT_PREFIX + user, (stub) => stub.enrol(organizationId));
}

/** The lists only name candidates. Each organization's own object says whose tokens it holds now. */
export async function userHasOthers(env: Env, user: string, organizationId: string): Promise<boolean> {
  const lists = await Promise.all([
    organizationsOfUser(env, user),
    askUser(env, USER_OBJECT_PREFIX + user, (stub) => stub.enrolled()),
  ]);
  for (const other of new Set(lists.flat())) {
    if (other !== organizationId && (await askHolding(env, other, (stub) => stub.holdsTokensOf(user)))) return true;
  }
  return false;
}
