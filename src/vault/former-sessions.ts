import { type Holder, sessionOf } from "./rules/admission.ts";
import { type Connection, isRevocation, type Session } from "./rules/connection.ts";

const KEY = "former-sessions/1";
const MAX_KEPT = 500;

interface Note {
  /**
   * The connection's generation, which changes at a disconnect, with a new team, and when the operator ends the sessions.
   */
  generation: number;
  sessions: Pick<Session, "id" | "teamId">[];
}

function wasTakenAway({ keyEnd }: Session): boolean {
  return keyEnd === "user" || keyEnd === "admin";
}

/**
 * A connection drops a session that has expired or that Qentrah has revoked, but its browser is still asked to reconnect,
 * and should be told to which organization. This tells such a browser from one that was signed out. It admits nobody to data.
 */
export class FormerSessions {
  readonly #kv: SyncKvStorage;
  #last: Connection | null = null;

  constructor(storage: DurableObjectStorage) {
    this.#kv = storage.kv;
  }

  /** To be called with each state of the connection. */
  follow(state: Connection | null): void {
    const before = this.#last;
    this.#last = state;
    if (state?.purged) this.#kv.delete(KEY);
    if (!state || !before || state.purged || state.sessions === before.sessions) return;
    const isSameGeneration = state.generation === before.generation;
    const wasRevoked = !isSameGeneration && isRevocation(state.reason) && !isRevocation(before.reason);
    if (!isSameGeneration && !wasRevoked) return;
    const left = new Set(state.sessions.map(({ id }) => id));
    const lapsed = before.sessions
      .filter((session) => !left.has(session.id) && !wasTakenAway(session))
      .filter(({ expiresAt }) => wasRevoked || expiresAt <= Date.now());
    const earlier = this.#of(before);
    if (lapsed.length === 0 && isSameGeneration) return;
    const sessions = [...earlier, ...lapsed.map(({ id, teamId }) => ({ id, teamId }))].slice(-MAX_KEPT);
    this.#kv.put(KEY, { generation: state.generation, sessions } satisfies Note);
  }

  /** Whether this is a member of the connection's team, or a session of it that nobody here has ended. */
  belongs(state: Connection, holder: Holder): boolean {
    if (holder.kind === "member") return holder.teamId === state.teamId;
    if (holder.kind !== "session") return false;
    const session = sessionOf(state, holder);
    if (session) return !wasTakenAway(session);
    return this.#of(state).some(({ id, teamId }) => id === holder.id && (!teamId || teamId === holder.teamId));
  }

  #of({ generation }: Connection): Note["sessions"] {
    const note = this.#kv.get<Note>(KEY);
    return note?.generation === generation ? note.sessions : [];
  }
}
