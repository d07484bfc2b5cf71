import { firstAttempt } from "../../events/retries.ts";
import { isoTime } from "../../time.ts";
import {
  type Approval,
  type Connection,
  type Delivery,
  type HistoryEntry,
  missingScopesOf,
  scopesOf,
  type Terms,
  tokensInUse,
} from "./connection.ts";

const MAX_HISTORY = 20;
const MAX_OUTBOX = 100;

/** What a rule knows beside the state. */
export interface Moment {
  now: number;
  /** The version that the next state will have. */
  version: number;
  /** Events are queued only while there is a webhook to send them to. */
  webhook: boolean;
  terms: Terms;
  /** Lists the live grants. They are stored apart from the connection, so call it only when needed. */
  approvals(): Approval[];
}

/** Adds to the recent events. A failure that repeats takes one line, so that it cannot push the others out. */
export function note(state: Connection, type: HistoryEntry["type"], reason: string | null, now: number): Connection {
  const last = state.history.at(-1);
  const repeats = type === "refresh.failed" && last?.type === type && last.reason === reason;
  const earlier = repeats ? state.history.slice(0, -1) : state.history;
  return { ...state, history: [...earlier, { type, at: now, reason }].slice(-MAX_HISTORY) };
}

/** Notes an event and queues it for the webhook. It is stored with its cause, so neither exists without the other. */
export function announce(state: Connection, type: Delivery["type"], moment: Moment): Connection {
  const { now, version, webhook, terms } = moment;
  const noted = note(state, type, state.reason, now);
  if (!webhook) return noted;
  const { organizationId, teamId, status, reason } = state;
  const { method, endsAt } = state.authorization;
  const expiresAt = tokensInUse(state) && endsAt ? isoTime(endsAt) : null;
  const scopes = scopesOf(state, terms);
  const missingScopes = missingScopesOf(status, scopes, terms);
  const data = { organizationId, teamId, method, status, reason, scopes, missingScopes, expiresAt };
  const id = `evt_${organizationId}_${version}`;
  // One change can raise two events, and a receiver sorts them by their times.
  const last = state.outbox.at(-1);
  const at = Math.max(now, (last?.at ?? 0) + 1);
  const delivery = { id: last?.id === id ? `${id}_2` : id, type, at, data, ...firstAttempt(now) };
  return { ...noted, outbox: [...state.outbox, delivery].slice(-MAX_OUTBOX) };
}
