import {
  type Approval,
  type Connection,
  type Key,
  type KeyEnd,
  ownKey,
  type Session,
  type Terms,
  tokensInUse,
  withinTerms,
} from "./connection.ts";
import { type Moment, note } from "./history.ts";
import { end, loseCredential, makeOwn } from "./lifecycle.ts";
import { reserveOwnKey, reservesOf } from "./reserves.ts";
import { addSession, isByOperator, keyGeneration, type SignIn } from "./sessions.ts";

/* A key belongs to whoever pasted it. One of the keys may also serve as the organization's own credential. */

export const MAX_PERSONAL_KEYS = 20;

/** An API key that Qentrah has just accepted. Without a session it comes from the operator. */
export interface OfferedKey extends SignIn {
  secret: string;
  name: string | null;
}

/** The serial of the key that a grant is bound to, `own` for the organization's credential, or `null` if it has ended. */
export function credentialOfGrant(state: Connection, { generation, consentedAt }: Approval): number | "own" | null {
  const earlier = state.earlierGrants;
  if (generation === earlier?.generation && consentedAt <= earlier.upTo && !earlier.exceptAt.includes(consentedAt)) {
    return earlier.key;
  }
  if (generation === state.generation) return "own";
  return state.keys.find((key) => key.generation === generation)?.serial ?? null;
}

export function sessionsOf({ sessions }: Connection, key: number | undefined, now: number): Session[] {
  return sessions.filter((session) => session.key === key && now < session.expiresAt);
}

function isPersonal({ authorization }: Connection, { serial, reservedAt }: Key): boolean {
  return serial !== authorization.serial && !reservedAt;
}

/** When the last grant that is bound to a credential ends, or 0 if there is none. */
function lastGrantEnd(state: Connection, credential: number | "own", moment: Moment): number {
  const bound = moment.approvals().filter((approval) => credentialOfGrant(state, approval) === credential);
  return bound.reduce((last, { expiresAt }) => Math.max(last, expiresAt), 0);
}

/** The keys that are the organization's own or in reserve, or that a session or a grant still uses. */
function keysInUse(state: Connection, moment: Moment): Key[] {
  return state.keys.flatMap((key) => {
    const isNeeded = key === ownKey(state) || key.reservedAt || sessionsOf(state, key.serial, moment.now).length > 0;
    const keptUntil = isNeeded ? null : lastGrantEnd(state, key.serial, moment);
    if (keptUntil !== null && keptUntil <= moment.now) return [];
    return [keptUntil === key.keptUntil ? key : { ...key, keptUntil }];
  });
}

/** A connection whose consent was revoked lasts only as long as a personal key does. */
function afterLastKey(state: Connection, moment: Moment): Connection {
  if (state.keys.length > 0 || state.tokens) return state;
  if (state.reason === "revoked" || state.reason === "not_found") return end(state, state.reason, moment);
  // A connection is purged some time after this, and the purge must not come before a restore can no longer revive the key.
  return { ...state, statusSince: moment.now };
}

export function eraseUnusedKeys(state: Connection, moment: Moment): Connection {
  const keys = keysInUse(state, moment);
  const isSame = keys.length === state.keys.length && keys.every((key, index) => key === state.keys[index]);
  return isSame ? state : afterLastKey({ ...state, keys }, moment);
}

/**
 * Whether a pasted key also becomes the organization's own. A team's manager decides for all who use that. Anyone
 * else's key must take nothing from them.
 */
function takesOver(state: Connection, key: Key): boolean {
  const own = ownKey(state);
  if (own?.byOperator) return own.serial === key.serial;
  if (state.teamId !== undefined) return true;
  if (!own) return !tokensInUse(state);
  return own.serial === key.serial || own.scopes.every((scope) => key.scopes.includes(scope));
}

/** `null` when the organization has no room for another personal key. Nobody's key is pushed out to make some. */
export function addKey(state: Connection, offered: OfferedKey, moment: Moment): Connection | null {
  const { now, version } = moment;
  const { secret, name, scopes } = offered;
  const byOperator = isByOperator(offered);
  const known = state.keys.find((key) => key.secret === secret);
  const key: Key = {
    ...(known ?? { serial: version, generation: keyGeneration(version, moment), addedAt: now, keptUntil: null }),
    secret,
    name,
    scopes,
    byOperator: byOperator || Boolean(known?.byOperator && !isPersonal(state, known)),
    pastedIn: offered.session.id,
  };
  const becomesOwn = byOperator || takesOver(state, key);
  const keys = known ? state.keys.map((other) => (other === known ? key : other)) : [...state.keys, key];
  const stored = { ...state, keys };
  const cleared = becomesOwn ? reserveOwnKey(stored, offered, key.serial, moment) : stored;
  const added = addSession(cleared, offered, key.serial, moment);
  const next = becomesOwn ? makeOwn(added, key, moment) : known ? added : note(added, "key.added", null, now);
  const personal = keysInUse(next, moment).filter((held) => isPersonal(next, held));
  return known || byOperator || personal.length <= MAX_PERSONAL_KEYS ? next : null;
}

/**
 * The personal key that takes the place of the organization's own: the widest by the scopes that may be used here, and
 * of equals the newest. Beside a consent or in a team, nobody has offered theirs for that.
 */
function personalSuccessor({ keys, authorization, teamId }: Connection, terms: Terms): Key | undefined {
  if (reservesOf({ keys }).length > 0 || authorization.followsConsent || teamId !== undefined) return undefined;
  const width = ({ scopes }: Key): number => withinTerms("api_key", scopes, terms).length;
  return keys.toSorted((a, b) => width(a) - width(b)).at(-1);
}

/**
 * Whether nothing but this key holds the connection. A consent that has lapsed still does, since a reconnect revives
 * its sessions and grants.
 */
export function isLastHold(state: Connection, serial: number, moment: Moment): boolean {
  if (keysInUse(state, moment).some((key) => key.serial !== serial)) return false;
  if (state.authorization.serial !== serial) return state.reason === "revoked" || state.reason === "not_found";
  return sessionsOf(state, undefined, moment.now).length === 0 && lastGrantEnd(state, "own", moment) <= moment.now;
}

/** Its sessions and grants end with it. If it was the organization's own, another may take its place. */
export function removeKey(state: Connection, serial: number, why: KeyEnd, moment: Moment): Connection {
  const key = state.keys.find((held) => held.serial === serial);
  if (!key) return state;
  const wasOwn = key === ownKey(state);
  const keys = keysInUse(state, moment).filter((held) => held.serial !== serial);
  // The operator's key stands for the whole organization, as a consent does.
  const revokesAll = wasOwn && key.byOperator && keys.length === 0 && (why === "revoked" || why === "not_found");
  if (why !== "expired" && (revokesAll || isLastHold(state, serial, moment))) return end(state, why, moment);

  const sessions = state.sessions.map((session) => (session.key === serial ? { ...session, keyEnd: why } : session));
  const next = note({ ...state, keys, sessions }, "key.removed", why, moment.now);
  if (!wasOwn) return afterLastKey(next, moment);
  const successor = personalSuccessor(next, moment.terms);
  if (successor) return makeOwn(next, successor, moment);
  return loseCredential(next, why === "expired" ? why : "key_removed", moment);
}

/** What `disconnect` does in a session that was made with a key. */
export function giveUpKey(state: Connection, serial: number, moment: Moment): Connection {
  if (state.keys.some((key) => key.serial === serial)) return removeKey(state, serial, "user", moment);
  // The key has expired already, and may have left a connection that only waits for another.
  const waitsInVain = state.authorization.serial === serial && isLastHold(state, serial, moment);
  return waitsInVain ? end(state, "user", moment) : state;
}
