import type { Attempts } from "../../events/retries.ts";
import type { RefreshOutcome } from "../../qentrah/token-answers.ts";
import { type Claim, claim, partiesOf, type Refused } from "./claims.ts";
import type { Connection, LapseReason } from "./connection.ts";
import type { Moment } from "./history.ts";
import { remainsOf, settleEvent, tick } from "./housekeeping.ts";
import { eraseUnusedKeys, giveUpKey, removeKey } from "./keys.ts";
import { emptyConnection, end, followEdition, lapse, type Report, reportOnTokens } from "./lifecycle.ts";
import { type Attempt, endRefresh, markPresented } from "./refresh.ts";
import { endSessions, logOut } from "./sessions.ts";
import { keepSpares, surelyLive, takeSpare } from "./spares.ts";

/** `mayHaveHistory`: the object is empty and D1 could not be read, so the organization may have connected before. */
type Arrival = Claim & { mayHaveHistory: boolean };

export type Event =
  | Arrival
  | { type: "key_given_up"; serial: number }
  | { type: "key_removed"; serial: number }
  | { type: "grants_ended" }
  | { type: "refresh_started" }
  | { type: "refresh_withdrawn" }
  | { type: "spare_taken" }
  | { type: "spares_given_up"; user: string }
  | { type: "refresh_ended"; attempt: Attempt; outcome: RefreshOutcome; jitter: number }
  | { type: "lapsed"; reason: LapseReason }
  | { type: "reported"; report: Report }
  | { type: "logged_out"; sessionId: string }
  | { type: "sessions_ended" }
  | { type: "disconnected"; by: "user" | "admin" }
  | { type: "ids_chosen"; scopedIds: boolean }
  | { type: "edition_changed" }
  | { type: "ticked" }
  | { type: "purged" }
  | { type: "event_settled"; id: string; retry: Attempts | null };

export interface Step {
  /** The same object when nothing changed. */
  state: Connection | null;
  /** Refresh tokens to revoke once the state is stored. No stored state holds them then, so each is sent at most once. */
  revoke?: string[];
  /** Why a claim was not taken. */
  refused?: Refused;
}

/** Every change to a connection: a pure function, with no clock, storage or network. */
export function step(state: Connection | null, event: Event, moment: Moment): Step {
  const before =
    state ?? (event.type === "authorized" || event.type === "key_offered" ? firstConnection(event, moment) : null);
  if (!before) return { state };
  const next = change(before, event, moment);
  if (next.refused) return { state, refused: next.refused };
  const mayFreeKeys = next.state !== before || event.type === "ticked" || event.type === "grants_ended";
  return mayFreeKeys ? { ...next, state: eraseUnusedKeys(next.state, moment) } : next;
}

function firstConnection(event: Arrival, moment: Moment): Connection {
  const { organizationId } = partiesOf(event);
  return emptyConnection({ organizationId, scopedIds: event.mayHaveHistory ? "pending" : true }, moment);
}

function applyReport(state: Connection, report: Report, moment: Moment): Connection {
  const { verdict, authorization } = report;
  if (!state.keys.some(({ serial }) => serial === authorization)) return reportOnTokens(state, report, moment);
  return verdict === "accepted" || verdict === "paused" ? state : removeKey(state, authorization, verdict, moment);
}

function revocable(state: Connection, moment: Moment): string[] {
  return surelyLive(state, moment).map(({ refresh }) => refresh);
}

function change(state: Connection, event: Event, moment: Moment): Step & { state: Connection } {
  switch (event.type) {
    case "authorized":
    case "key_offered":
    case "adopted": {
      const { displaces, ...claimed } = claim(state, event, moment);
      return { ...claimed, revoke: displaces ? revocable(state, moment) : [] };
    }
    case "key_given_up":
      return { state: giveUpKey(state, event.serial, moment) };
    case "key_removed":
      return { state: removeKey(state, event.serial, "admin", moment) };
    case "grants_ended":
      return { state };
    case "refresh_started":
      return { state: markPresented(state, true) };
    case "refresh_withdrawn":
      return { state: markPresented(state, false) };
    case "spare_taken":
      return { state: takeSpare(state, moment) ?? state };
    case "spares_given_up":
      return { state: keepSpares(state, ({ user }) => user !== event.user) };
    case "refresh_ended": {
      const { attempt, outcome, jitter } = event;
      // A disconnect cannot revoke a token whose refresh is under way, so the new token is revoked in its place.
      const orphan = state.status === "disconnected" && outcome.kind === "issued" ? outcome.tokens.refreshToken : null;
      return { state: endRefresh(state, attempt, outcome, jitter, moment), revoke: orphan ? [orphan] : [] };
    }
    case "lapsed":
      return { state: lapse(state, event.reason, moment) };
    case "reported":
      return { state: applyReport(state, event.report, moment) };
    case "logged_out":
      return { state: logOut(state, event.sessionId) };
    case "sessions_ended":
      return { state: endSessions(state, moment) };
    case "disconnected":
      return { state: end(state, event.by, moment), revoke: revocable(state, moment) };
    case "ids_chosen":
      return { state: state.scopedIds === event.scopedIds ? state : { ...state, scopedIds: event.scopedIds } };
    case "edition_changed":
      return { state: followEdition(state, moment) };
    case "purged":
      return { state: remainsOf(state, moment) };
    case "ticked":
      return { state: tick(state, moment) };
    case "event_settled":
      return { state: settleEvent(state, event.id, event.retry) };
  }
}
