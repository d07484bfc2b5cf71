import { type Approval, type Connection, isRevocation, type Key, type KeyEnd, type Session } from "./connection.ts";
import type { Moment } from "./history.ts";
import { end } from "./lifecycle.ts";

/* Who uses a key, and so how long it is kept. */

export function keyGeneration(serial: number, { version }: Pick<Moment, "version">): string {
  return `key ${serial} ${version}`;
}

/** The serial of the key that a grant is bound to, `own` for the organization's credential, or `null` if it has ended. */
export function credentialOfGrant(state: Connection, { generation, consentedAt }: Approval): number | "own" | null {
  const earlier = state.earlierGrants;
  if (generation === earlier?.generation && consentedAt <= earlier.upTo && !earlier.exceptAt.includes(consentedAt)) {
    return earlier.key;
  }
  if (generation === state.generation || generation === state.generationBeforeTeam) return "own";
  return state.keys.find((key) => key.generation === generation)?.serial ?? null;
}

export function sessionsOf({ sessions }: Connection, key: number | undefined, now: number): Session[] {
  return sessions.filter((session) => session.key === key && now < session.expiresAt);
}

/** When the last grant that is bound to a credential ends, or 0 if there is none. */
function lastGrantEnd(state: Connection, credential: number | "own", moment: Moment): number {
  const bound = moment.approvals().filter((approval) => credentialOfGrant(state, approval) === credential);
  return bound.reduce((last, { expiresAt }) => Math.max(last, expiresAt), 0);
}

/** The shared keys, and the personal ones that a session or a grant still uses. */
export function neededKeys(state: Connection, moment: Moment): Key[] {
  return state.keys.flatMap((key) => {
    const isNeeded = key.shared || sessionsOf(state, key.serial, moment.now).length > 0;
    const keptUntil = isNeeded ? null : lastGrantEnd(state, key.serial, moment);
    if (keptUntil !== null && keptUntil <= moment.now) return [];
    return [keptUntil === key.keptUntil ? key : { ...key, keptUntil }];
  });
}

export function dropKeys(state: Connection, isDropped: (key: Key) => boolean, keyEnd: KeyEnd): Connection {
  const dropped = state.keys.filter(isDropped).map(({ serial }) => serial);
  const sessions = state.sessions.map((one) => (one.key && dropped.includes(one.key) ? { ...one, keyEnd } : one));
  return { ...state, keys: state.keys.filter((key) => !isDropped(key)), sessions };
}

/** A connection whose consent was revoked lasts only as long as a personal key does. */
export function afterLastKey(state: Connection, moment: Moment): Connection {
  if (state.keys.length > 0 || state.tokens) return state;
  if (isRevocation(state.reason)) return end(state, state.reason, moment);
  // The 45 days until the purge start now, so that they outlast every D1 backup that still holds the key.
  return { ...state, statusSince: moment.now };
}

export function eraseUnusedKeys(state: Connection, moment: Moment): Connection {
  const keys = neededKeys(state, moment);
  const isSame = keys.length === state.keys.length && keys.every((key, index) => key === state.keys[index]);
  return isSame ? state : afterLastKey({ ...state, keys }, moment);
}

/** Whether only this key holds the connection. A lapsed consent holds it too, while a reconnect would revive something. */
export function isLastHold(state: Connection, serial: number, moment: Moment): boolean {
  if (neededKeys(state, moment).some((key) => key.serial !== serial)) return false;
  if (state.authorization.serial !== serial) return isRevocation(state.reason);
  if (state.teamId !== undefined && !state.hadConsent) return true;
  const hasSessions = sessionsOf(state, undefined, moment.now).some(({ method }) => method === "oauth");
  return !hasSessions && lastGrantEnd(state, "own", moment) <= moment.now;
}
