import { DAY } from "../time.ts";
import { organizationsOfUser } from "./database.ts";
import type { Env } from "./env.ts";
import { askObject } from "./objects.ts";

/*
 * Which organizations a Qentrah user has connected. D1 knows, but it may be behind after an outage or a restore,
 * and a wrong "no others" costs connections. So an object for each user keeps the list too.
 */

const KEY = "organizations";
const KEEP_MS = 60 * DAY;

export const USER_OBJECT_PREFIX = "user:";

export function enrolledIn(storage: DurableObjectStorage): string[] {
  return storage.kv.get<string[]>(KEY) ?? [];
}

export async function enrolIn(storage: DurableObjectStorage, organizationId: string): Promise<void> {
  storage.kv.put(KEY, [...new Set([...enrolledIn(storage), organizationId])]);
  await storage.setAlarm(Date.now() + KEEP_MS);
}

export function enrol(env: Env, user: string, organizationId: string): Promise<void> {
  return askObject(env, USER_OBJECT_PREFIX + user, (stub) => stub.enrol(organizationId));
}

/** The lists only name candidates. Each organization's own object says whose tokens it holds now. */
export async function userHasOthers(env: Env, user: string, organizationId: string): Promise<boolean> {
  const lists = await Promise.all([
    organizationsOfUser(env, user),
    askObject(env, USER_OBJECT_PREFIX + user, (stub) => stub.enrolled()),
  ]);
  for (const other of new Set(lists.flat())) {
    if (other !== organizationId && (await askObject(env, other, (stub) => stub.holdsTokensOf(user)))) return true;
  }
  return false;
}
