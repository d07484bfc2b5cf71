import {
  type Connection,
  type EndReason,
  isRevocation,
  type Key,
  type KeyEnd,
  keyInUse,
  type LapseReason,
  tokensInUse,
  withinTerms,
} from "./connection.ts";
import { type Moment, note } from "./history.ts";
import { afterLastKey, dropKeys, isLastHold, keyGeneration, neededKeys } from "./keys.ts";
import {
  connectWith,
  end,
  newGeneration,
  noteAnswer,
  type Report,
  requireReconnect,
  storeTokens,
} from "./lifecycle.ts";
import { addSession, type Consent, endOutsiders, type OfferedKey, type SignIn } from "./sessions.ts";
import { sparesAfterConsent } from "./spares.ts";

/* Which credential an organization uses, in five rules. */

const MAX_WAITING_KEYS = 3;
const MAX_PERSONAL_KEYS = 20;

/** Rule 1. A connection holds one consent and some keys, and knows who brought each. */
export function bringerOf({ session, teamId }: SignIn): Key["broughtBy"] {
  if (session.expiresAt === 0) return "operator";
  return teamId === undefined ? `browser ${session.id}` : "team";
}

/**
 * Rule 2. A consent and the operator's key are shared. So is a pasted key, unless the operator's is in use, if a manager
 * brought it, or nothing shared works, or it has every scope of the key in use. Any other key is personal.
 */
function isShared(state: Connection, offered: OfferedKey): boolean {
  const [bringer, used] = [bringerOf(offered), keyInUse(state)];
  if (bringer === "operator" || used?.secret === offered.secret) return true;
  if (used?.broughtBy === "operator") return false;
  if (bringer === "team") return true;
  return used ? used.scopes.every((scope) => offered.scopes.includes(scope)) : !tokensInUse(state);
}

/** Rule 3. A credential works until Qentrah says that it has ended. A pause is not that. */
export function applyReport(state: Connection, report: Report, moment: Moment): Connection {
  const { verdict, authorization } = report;
  const isOnConsent = tokensInUse(state) && authorization === state.authorization.serial;
  if (verdict === "accepted" || verdict === "paused") return isOnConsent ? noteAnswer(state, report, moment) : state;
  if (!isOnConsent) return removeKey(state, authorization, verdict, moment);
  return verdict === "expired" ? lapse(state, verdict, moment) : endConsent(state, verdict, moment);
}

/**
 * Rule 4. The organization uses the newest shared credential that works, so this runs when the one in use has gone. With
 * no shared key left, the personal key with the most scopes steps in, unless there has been a consent or a team.
 */
function useNext(state: Connection, reason: LapseReason | EndReason, moment: Moment): Connection {
  const waiting = state.keys.findLast(({ shared }) => shared);
  if (waiting) return useKey(note(state, "key.returned", reason, moment.now), waiting, moment);
  const width = ({ scopes }: Key): number => withinTerms("api_key", scopes, moment.terms).length;
  const widest = state.keys.toSorted((a, b) => width(a) - width(b)).at(-1);
  if (widest && !state.hadConsent && state.teamId === undefined) return useKey(state, widest, moment);
  return requireReconnect({ ...state, tokens: null }, reason, moment);
}

/** Makes a key the newest shared credential, which ends the consent. */
function useKey(state: Connection, key: Key, moment: Moment): Connection {
  const { serial, scopes } = key;
  const keys = [...state.keys.filter((other) => other.serial !== serial), { ...key, shared: true }];
  return connectWith({ ...state, keys, tokens: null }, { serial, method: "api_key", user: null, scopes }, moment);
}

/**
 * Rule 5. A new shared credential makes the earlier key of the same operator or browser personal. Other shared keys wait:
 * the two newest, and the earliest, so that a few short-lived keys cannot push out one that never expires.
 */
function makeWay(state: Connection, signIn: SignIn, arriving?: Key): Connection {
  const previous = state.sessions.find(({ id }) => id === signIn.replaces);
  const isReplaced = ({ broughtBy, serial }: Key): boolean =>
    broughtBy === "operator"
      ? bringerOf(signIn) === broughtBy
      : broughtBy === `browser ${signIn.replaces}` || (broughtBy !== "team" && serial === previous?.key);
  const others = state.keys.filter((key) => key.shared && key.serial !== arriving?.serial && !isReplaced(key));
  const waiting = [others[0], ...others.slice(1 - MAX_WAITING_KEYS)];
  return { ...state, keys: state.keys.map((key) => ({ ...key, shared: waiting.includes(key) })) };
}

/** A team has no personal keys, so those that it replaces or loses go at once. */
function dropTeamKeys(state: Connection, why: KeyEnd, except?: Key): Connection {
  return dropKeys(state, ({ broughtBy, serial }) => broughtBy === "team" && serial !== except?.serial, why);
}

export function addConsent(state: Connection, consent: Consent, moment: Moment): Connection {
  const { user, scopes, clientId = moment.terms.clientId } = consent;
  const spares = sparesAfterConsent(state, { scopes, clientId }, moment.now);
  const tokens = storeTokens(consent.tokens, { clientId, spares }, moment);
  const next = addSession({ ...makeWay(state, consent), tokens, hadConsent: true }, consent, "oauth", moment);
  return connectWith(next, { serial: moment.version, method: "oauth", user, scopes }, moment);
}

/** `null` when there is no room for another personal key. Nobody's key is pushed out to make some. */
export function addKey(state: Connection, offered: OfferedKey, moment: Moment): Connection | null {
  const { now, version } = moment;
  const { secret, name, scopes } = offered;
  const [bringer, shared] = [bringerOf(offered), isShared(state, offered)];
  const known = state.keys.find((key) => key.secret === secret);
  const fresh = { serial: version, generation: keyGeneration(version, moment), addedAt: now, keptUntil: null };
  const broughtBy = known?.shared && known.broughtBy === "operator" ? known.broughtBy : bringer;
  const key: Key = { ...fresh, shared: false, ...known, secret, name, scopes, broughtBy };
  if (bringer === "team") {
    const signedIn = addSession(state, offered, "api_key", moment);
    if (!shared) return signedIn;
    return useKey(makeWay(endOutsiders(dropTeamKeys(signedIn, "user", key)), offered, key), key, moment);
  }

  const keys = known ? state.keys.map((other) => (other === known ? key : other)) : [...state.keys, key];
  const stored = shared ? makeWay(state, offered, key) : { ...state, keys };
  const added = addSession(stored, offered, "api_key", moment, key.serial);
  const next = shared ? useKey(added, key, moment) : known ? added : note(added, "key.added", null, now);
  const personal = neededKeys(next, moment).filter((held) => !held.shared);
  return known || bringer === "operator" || personal.length <= MAX_PERSONAL_KEYS ? next : null;
}

/** Drops a consent's tokens. Its sessions and grants go on with the next credential. */
export function lapse(state: Connection, reason: LapseReason, moment: Moment): Connection {
  return state.tokens ? useNext(state, reason, moment) : state;
}

/** The owner means to cut access, so the consent's sessions and grants end, and the team's keys go too. */
function endConsent(state: Connection, reason: EndReason, moment: Moment): Connection {
  const left = dropTeamKeys(state, reason);
  if (left.keys.length === 0) return end(state, reason, moment);
  const sessions = left.sessions.filter(({ key }) => key !== undefined);
  const authorization = { ...state.authorization, user: null };
  return useNext({ ...left, ...newGeneration(moment), sessions, authorization }, reason, moment);
}

/** The key's sessions and grants end with it. An expired key is expected to be replaced, so it never ends the connection. */
export function removeKey(state: Connection, serial: number, why: KeyEnd, moment: Moment): Connection {
  const key = state.keys.find((held) => held.serial === serial);
  if (!key) return state;
  const wasInUse = key === keyInUse(state);
  const left = dropKeys({ ...state, keys: neededKeys(state, moment) }, (held) => held.serial === serial, why);
  // The operator's key stands for the whole organization, as a consent does.
  const revokesAll = wasInUse && key.broughtBy === "operator" && left.keys.length === 0 && isRevocation(why);
  if (why !== "expired" && (revokesAll || isLastHold(state, serial, moment))) return end(state, why, moment);
  const next = note(left, "key.removed", why, moment.now);
  return wasInUse ? useNext(next, why === "expired" ? why : "key_removed", moment) : afterLastKey(next, moment);
}

/** What `disconnect` does in a session that was made with a key. */
export function giveUpKey(state: Connection, serial: number, moment: Moment): Connection {
  if (state.keys.some((key) => key.serial === serial)) return removeKey(state, serial, "user", moment);
  // The key has expired already, and may have left a connection that only waits for another.
  const waitsInVain = state.authorization.serial === serial && isLastHold(state, serial, moment);
  return waitsInVain ? end(state, "user", moment) : state;
}
