import { DAY } from "../../time.ts";
import type { Authorization, Connection, Delivery, Session, Tokens } from "./connection.ts";

type Lacking<Whole, Member extends keyof Whole> = Omit<Whole, Member> & Partial<Pick<Whole, Member>>;

/** A connection as any release has stored it. */
export interface StoredConnection
  extends Omit<Lacking<Connection, "scopedIds">, "authorization" | "tokens" | "sessions" | "outbox"> {
  authorization: Lacking<Authorization, "method" | "endsAt">;
  tokens: Lacking<Tokens, "spares"> | null;
  sessions: Lacking<Session, "method">[];
  outbox: (Omit<Delivery, "data"> & { data: Lacking<Delivery["data"], "method"> })[];
}

function upgradeTokens(tokens: Lacking<Tokens, "spares">): Tokens {
  if (tokens.spares) return { ...tokens, spares: tokens.spares };
  // Release 0.1.0 marked a token so after a server error, which is what being in doubt now covers.
  const presented = tokens.presented || (tokens.maybeSpent && tokens.backoff !== null);
  return { ...tokens, presented, spares: [] };
}

/** Fills in what release 0.1.0 did not store. It knew only OAuth with its 14 days, and bare external ids. */
export function upgrade(stored: StoredConnection): Connection {
  const { authorization, tokens, sessions, outbox } = stored;
  return {
    ...stored,
    scopedIds: stored.scopedIds ?? false,
    authorization: { method: "oauth", endsAt: authorization.at + 14 * DAY, ...authorization },
    tokens: tokens && upgradeTokens(tokens),
    sessions: sessions.map((session) => ({ method: "oauth", ...session })),
    outbox: outbox.map((delivery) => ({ ...delivery, data: { method: "oauth", ...delivery.data } })),
  };
}
