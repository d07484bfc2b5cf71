import type { Method } from "../../editions/edition.ts";
import type { IssuedTokens } from "../../qentrah/token-answers.ts";
import type { Connection, Session } from "./connection.ts";
import { type Moment, note } from "./history.ts";
import { keyGeneration } from "./keys.ts";
import { newGeneration } from "./lifecycle.ts";

/** The most sessions that use the organization's credential, and also the most that use keys of their own. */
const MAX_SESSIONS = 500;
const MAX_SIGN_INS = 10;

/** What a consent and a key have in common when they arrive. */
export interface SignIn {
  organizationId: string;
  user: string | null;
  scopes: string[];
  /** The operator's has `expiresAt: 0`. No session starts then, and the id only tells a repeated call from a new one. */
  session: Pick<Session, "id" | "expiresAt" | "provedLogin">;
  /** The session that this browser had for the organization until now. */
  replaces: string | null;
  /** The team that it is brought for, by one of its managers or by the operator. */
  teamId?: string;
}

export interface Consent extends SignIn {
  tokens: IssuedTokens;
  /** The client that exchanged the code. A Worker of an earlier release does not say. */
  clientId?: string;
  /** Its owner has been told that another team holds the organization, and has chosen to move it. */
  move?: boolean;
}

/** An API key that Qentrah has just accepted. */
export interface OfferedKey extends SignIn {
  secret: string;
  name: string | null;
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

export function addSession(
  state: Connection,
  signIn: SignIn,
  method: Method,
  moment: Moment,
  key?: number,
): Connection {
  const { session, user, scopes, replaces, teamId } = signIn;
  const sessions = state.sessions.filter(({ id }) => id !== replaces);
  if (session.expiresAt > 0) sessions.push({ ...session, method, user, scopes, consentedAt: moment.now, key, teamId });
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

/** A key that a manager pastes is for the team, so the sessions and grants from before the team must not come to use it. */
export function endOutsiders(state: Connection): Connection {
  const sessions = state.sessions.filter(({ key, teamId }) => key !== undefined || teamId !== undefined);
  return { ...state, sessions, generationBeforeTeam: undefined };
}

/** Ends every session and grant, whichever credential it came from. */
export function endSessions(state: Connection, moment: Moment): Connection {
  const keys = state.keys.map((key) => ({ ...key, generation: keyGeneration(key.serial, moment) }));
  return note(
    { ...state, ...newGeneration(moment), sessions: [], keys, earlierGrants: undefined },
    "sessions.ended",
    null,
    moment.now,
  );
}
