import { clientIdOf } from "../../qentrah/token-answers.ts";
import { DAY } from "../../time.ts";
import type { Authorization, Connection, Delivery, Key, Session, Terms, Tokens } from "./connection.ts";
import { keyGeneration } from "./sessions.ts";

type Lacking<Whole, Member extends keyof Whole> = Omit<Whole, Member> & Partial<Pick<Whole, Member>>;

type StoredTokens = Lacking<Tokens, "spares" | "clientId">;

/** A connection as any release has stored it. */
export interface StoredConnection
  extends Omit<Lacking<Connection, "scopedIds" | "keys">, "authorization" | "tokens" | "sessions" | "outbox"> {
  authorization: Lacking<Authorization, "method" | "endsAt">;
  tokens: StoredTokens | null;
  sessions: Lacking<Session, "method">[];
  outbox: (Omit<Delivery, "data"> & { data: Lacking<Delivery["data"], "method"> })[];
}

/** Release 0.2.0 recorded the operator's key under a random id of this length, and a browser's under a longer hash. */
const OPERATOR_ID_LENGTH = 22;

/**
 * A release leaves a later format alone, so what it would misread is stored in one. Release 0.2.0 knows only format 1, and
 * takes what came from a key for a consent's. Release 0.3.0 would erase a reserve, and let anyone give a team a credential.
 */
export function formatOf({ teamId, keys, sessions, earlierGrants }: Connection): Connection["format"] {
  if (teamId !== undefined || keys.some(({ reservedAt }) => reservedAt)) return 3;
  return keys.length > 0 || earlierGrants || sessions.some(({ key }) => key !== undefined) ? 2 : 1;
}

export function isKnownFormat({ format }: StoredConnection): boolean {
  return format === 1 || format === 2 || format === 3;
}

/** Releases 0.1.0 and 0.2.0 stored no client id, so it is the access token's `azp`, or else the configured one. */
function upgradeTokens(tokens: StoredTokens, terms: Terms): Tokens {
  const clientId = tokens.clientId ?? clientIdOf(tokens.access) ?? terms.clientId;
  if (tokens.spares) return { ...tokens, clientId, spares: tokens.spares };
  // Release 0.1.0 set `maybeSpent` after a server error, where today the token is in doubt.
  const presented = tokens.presented || (tokens.maybeSpent && tokens.backoff !== null);
  return { ...tokens, clientId, presented, spares: [] };
}

/**
 * Release 0.2.0 stored the one key as an access token, and did not record which key a session or a grant came from.
 * All that may have come from a key is bound to this one. If it has expired, they have ended with it. The key has no
 * name until it is pasted again, and its sessions keep their `sub`.
 */
function bindToKey(state: Connection): Connection {
  const { authorization, tokens, generation, sessions, consents } = state;
  const { serial, scopes, at } = authorization;
  const byOperator = consents.at(-1)?.length === OPERATOR_ID_LENGTH;
  const key: Key | null = tokens && {
    serial,
    generation: keyGeneration(serial, { version: serial }),
    secret: tokens.access,
    name: null,
    scopes,
    addedAt: at,
    byOperator,
    keptUntil: null,
  };
  const binding: Partial<Session> = key ? { key: serial } : { key: serial, keyEnd: "expired" };
  const exceptAt = sessions.filter(({ method }) => method === "oauth").map(({ consentedAt }) => consentedAt);
  return {
    ...state,
    tokens: null,
    keys: key ? [key] : [],
    earlierGrants: { generation, key: serial, upTo: at, exceptAt },
    sessions: sessions.map((session) => (session.method === "api_key" ? { ...session, ...binding } : session)),
  };
}

/** Fills in what earlier releases did not store. Release 0.1.0 knew only OAuth with its 14 days, and bare external ids. */
export function upgrade(stored: StoredConnection, terms: Terms): Connection {
  const { authorization, tokens, sessions, outbox } = stored;
  const state: Connection = {
    ...stored,
    scopedIds: stored.scopedIds ?? false,
    authorization: { method: "oauth", endsAt: authorization.at + 14 * DAY, ...authorization },
    tokens: tokens && upgradeTokens(tokens, terms),
    keys: stored.keys ?? [],
    sessions: sessions.map((session) => ({ method: "oauth", ...session })),
    outbox: outbox.map((delivery) => ({ ...delivery, data: { method: "oauth", ...delivery.data } })),
  };
  // What 0.2.0 made with a key before a consent replaced it uses the organization's own credential until it expires.
  if (authorization.method !== "api_key") return state;
  // Before 0.4.0, only a consent's session that is still there shows that the key followed a consent.
  state.authorization.followsConsent ??= state.sessions.some(({ method }) => method === "oauth");
  return stored.keys ? state : bindToKey(state);
}
