import { clientIdOf } from "../../qentrah/token-answers.ts";
import { DAY } from "../../time.ts";
import {
  type Authorization,
  type Connection,
  type Delivery,
  type Key,
  missingScopesOf,
  type Session,
  type Terms,
  type Tokens,
} from "./connection.ts";
import { keyGeneration } from "./keys.ts";

type Lacking<Whole, Member extends keyof Whole> = Omit<Whole, Member> & Partial<Pick<Whole, Member>>;

type StoredTokens = Lacking<Tokens, "spares" | "clientId">;

/** Formats 2 and 3. `reservedAt` is when a shared key was replaced, and `pastedIn` its last session. */
type EarlierKey = Omit<Key, "broughtBy" | "shared"> & { byOperator: boolean; pastedIn?: string; reservedAt?: number };

/** A connection as any release has stored it. */
export interface StoredConnection
  extends Omit<
    Lacking<Connection, "scopedIds" | "hadConsent">,
    "authorization" | "tokens" | "keys" | "sessions" | "outbox"
  > {
  authorization: Lacking<Authorization, "method" | "endsAt"> & { followsConsent?: boolean };
  tokens: StoredTokens | null;
  keys?: Key[] | EarlierKey[];
  sessions: Lacking<Session, "method">[];
  outbox: (Omit<Delivery, "data"> & { data: Lacking<Delivery["data"], "method" | "missingScopes"> })[];
}

/** Release 0.2.0 recorded the operator's key under a random id of this length, and a browser's under a longer hash. */
const OPERATOR_ID_LENGTH = 22;

/**
 * A release leaves a later format alone, so what it would misread is stored in one. Release 0.4.0 would erase a shared key,
 * and admit a manager's session anywhere. Release 0.2.0 takes what came from a key for a consent's.
 */
export function formatOf({ teamId, keys, authorization, sessions, earlierGrants }: Connection): Connection["format"] {
  if (teamId !== undefined || keys.length > 0 || authorization.method === "api_key") return 4;
  return earlierGrants || sessions.some(({ key }) => key !== undefined) ? 2 : 1;
}

export function isKnownFormat({ format }: StoredConnection): boolean {
  return [1, 2, 3, 4].includes(format);
}

/** The key in use and those in reserve are shared, in the order in which they were replaced. */
function upgradeKeys({ keys = [], authorization, teamId }: StoredConnection): Key[] {
  const rank = (key: EarlierKey): number => (key.serial === authorization.serial ? Infinity : (key.reservedAt ?? 0));
  const ranked = (keys as EarlierKey[]).toSorted((a, b) => rank(a) - rank(b));
  return ranked.map((earlier) => {
    const { byOperator, pastedIn, reservedAt, ...key } = earlier;
    const shared = rank(earlier) > 0;
    return { ...key, shared, broughtBy: byOperator ? "operator" : shared && teamId ? "team" : `browser ${pastedIn}` };
  });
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
    broughtBy: byOperator ? "operator" : `browser ${consents.at(-1)}`,
    shared: true,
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
  if (stored.format === 4) return stored as Connection;
  const { followsConsent, ...authorization } = { method: "oauth" as const, ...stored.authorization };
  const sessions = stored.sessions.map((session) => ({ method: "oauth" as const, ...session }));
  // Before 0.4.0, only a consent's session that is still there shows that a key followed a consent.
  const hadConsent = followsConsent ?? [authorization, ...sessions].some(({ method }) => method === "oauth");
  const state: Connection = {
    ...stored,
    scopedIds: stored.scopedIds ?? false,
    authorization: { endsAt: authorization.at + 14 * DAY, ...authorization },
    tokens: stored.tokens && upgradeTokens(stored.tokens, terms),
    keys: upgradeKeys(stored),
    hadConsent: hadConsent && stored.status !== "disconnected",
    sessions,
    outbox: stored.outbox.map(({ data, ...delivery }) => ({
      ...delivery,
      data: { method: "oauth", missingScopes: missingScopesOf(data.status, data.scopes, terms), ...data },
    })),
  };
  // What 0.2.0 made with a key before a consent replaced it uses the organization's credential until it expires.
  return authorization.method === "api_key" && !stored.keys ? bindToKey(state) : state;
}
