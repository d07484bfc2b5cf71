import type { RefreshOutcome } from "../../qentrah/token-answers.ts";
import type { Connection, LapseReason } from "./connection.ts";
import type { Moment } from "./history.ts";
import { endDelivery, remainsOf, tick } from "./housekeeping.ts";
import {
  applyReport,
  authorize,
  type Consent,
  end,
  endSessions,
  fitEdition,
  lapse,
  logOut,
  type Report,
} from "./lifecycle.ts";
import { type Attempt, endRefresh, markPresented } from "./refresh.ts";
import { keepSpares, surelyLive, takeSpare } from "./spares.ts";

export type Event =
  | { type: "authorized"; consent: Consent; unheard: boolean }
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
  | { type: "delivery_ended"; id: string; delivered: boolean };

export interface Step {
  /** The same object when nothing changed. */
  state: Connection | null;
  /** Refresh tokens to revoke once the state is stored. No stored state holds them then, so each is sent at most once. */
  revoke?: string[];
}

/** Every change to a connection: a pure function, with no clock, storage or network. */
export function step(state: Connection | null, event: Event, moment: Moment): Step {
  if (event.type === "authorized") return { state: authorize(state, event.consent, event.unheard, moment) };
  if (!state) return { state };
  switch (event.type) {
    case "refresh_started":
      return { state: markPresented(state, true) };
    case "refresh_withdrawn":
      return { state: markPresented(state, false) };
    case "spare_taken":
      return { state: takeSpare(state, moment.now) ?? state };
    case "spares_given_up":
      return { state: keepSpares(state, ({ user }) => user !== event.user) };
    case "refresh_ended": {
      const { attempt, outcome, jitter } = event;
      // The disconnect could not revoke a token that was in flight, so it falls to its successor.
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
      return {
        state: end(state, event.by, moment),
        revoke: surelyLive(state, moment.now).map(({ refresh }) => refresh),
      };
    case "ids_chosen":
      return { state: state.scopedIds === event.scopedIds ? state : { ...state, scopedIds: event.scopedIds } };
    case "edition_changed":
      return { state: fitEdition(state, moment) };
    case "purged":
      return { state: remainsOf(state, moment) };
    case "ticked":
      return { state: tick(state, moment) };
    case "delivery_ended":
      return { state: endDelivery(state, event.id, event.delivered, moment) };
  }
}
