import type { Connection, Session } from "./connection.ts";
import { type Moment, note } from "./history.ts";

/** Consents have this many between them, and so have keys. */
const MAX_SESSIONS = 500;
const MAX_SIGN_INS = 10;

/** What a consent and a key have in common when they arrive. */
export interface SignIn {
  organizationId: string;
  user: string | null;
  scopes: string[];
  /** With `expiresAt: 0` no session starts, and the id only tells a repeated call from a new one. */
  session: Pick<Session, "id" | "expiresAt" | "provedLogin">;
  /** The session that this browser had for the organization until now. */
  replaces: string | null;
  /** The team that it is brought for, by one of its managers or by the operator. */
  teamId?: string;
}

export function isByOperator({ session }: SignIn): boolean {
  return session.expiresAt === 0;
}

/** The Worker repeats a call when the object is reset under it, and by then the credential may be rotated or removed. */
export function isRepeated(state: Connection | null, { session }: SignIn): boolean {
  return state?.consents.includes(session.id) ?? false;
}

/** The session to drop when there are too many. A key that is pasted over and over pushes out only its own. */
function leastNeeded(sessions: Session[]): Session | undefined {
  const byKey = Map.groupBy(sessions, ({ key }) => key);
  const [most] = [...byKey.values()].sort((a, b) => b.length - a.length);
  return sessions.find(({ keyEnd }) => keyEnd) ?? most?.[0];
}

/** `key` is the serial of the key that it was made with. */
export function addSession(state: Connection, signIn: SignIn, key: number | undefined, { now }: Moment): Connection {
  const { session, user, scopes, replaces } = signIn;
  const sessions = state.sessions.filter(({ id }) => id !== replaces);
  const method = key === undefined ? "oauth" : "api_key";
  if (session.expiresAt > 0) sessions.push({ ...session, method, user, scopes, consentedAt: now, key });
  const alike = sessions.filter((other) => (other.key === undefined) === (key === undefined));
  const dropped = alike.length > MAX_SESSIONS ? leastNeeded(alike) : undefined;
  return {
    ...state,
    sessions: sessions.filter((other) => other !== dropped),
    consents: [...state.consents, session.id].slice(-MAX_SIGN_INS),
  };
}

export function logOut(state: Connection, sessionId: string): Connection {
  const sessions = state.sessions.filter(({ id }) => id !== sessionId);
  return sessions.length === state.sessions.length ? state : { ...state, sessions };
}

export function keyGeneration(serial: number, { version }: Pick<Moment, "version">): string {
  return `key ${serial} ${version}`;
}

/** Ends every session and grant, whichever credential it came from. */
export function endSessions(state: Connection, moment: Moment): Connection {
  const keys = state.keys.map((key) => ({ ...key, generation: keyGeneration(key.serial, moment) }));
  const next = { ...state, sessions: [], keys, generation: moment.version, earlierGrants: undefined };
  return note(next, "sessions.ended", null, moment.now);
}
