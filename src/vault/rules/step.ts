import type { RefreshOutcome } from "../../qentrah/token-answers.ts";
import type { Connection, LapseReason } from "./connection.ts";
import type { Moment } from "./history.ts";
import { endDelivery, tick } from "./housekeeping.ts";
import { applyReport, authorize, type Consent, end, endSessions, lapse, logOut, type Report } from "./lifecycle.ts";
import { type Attempt, endRefresh, revocableToken, startRefresh } from "./refresh.ts";

export type Event =
  | { type: "authorized"; consent: Consent }
  | { type: "refresh_started" }
  | { type: "refresh_ended"; attempt: Attempt; outcome: RefreshOutcome; jitter: number }
  | { type: "lapsed"; reason: LapseReason }
  | { type: "reported"; report: Report }
  | { type: "logged_out"; sessionId: string }
  | { type: "sessions_ended" }
  | { type: "disconnected"; by: "user" | "admin" }
  | { type: "ticked" }
  | { type: "delivery_ended"; id: string; delivered: boolean };

export interface Step {
  /** The same object when nothing changed. */
  state: Connection | null;
  /** A refresh token to revoke once the state is stored. No stored state holds it then, so it is sent at most once. */
  revoke?: string | null;
}

/** Every change to a connection: a pure function, with no clock, storage or network. */
export function step(state: Connection | null, event: Event, moment: Moment): Step {
  if (event.type === "authorized") return { state: authorize(state, event.consent, moment) };
  if (!state) return { state };
  switch (event.type) {
    case "refresh_started":
      return { state: startRefresh(state) };
    case "refresh_ended": {
      const { attempt, outcome, jitter } = event;
      // The disconnect could not revoke a token that was in flight, so it falls to its successor.
      const orphan = state.status === "disconnected" && outcome.kind === "issued" ? outcome.tokens.refreshToken : null;
      return { state: endRefresh(state, attempt, outcome, jitter, moment), revoke: orphan };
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
      return { state: end(state, event.by, moment), revoke: revocableToken(state) };
    case "ticked":
      return { state: tick(state, moment) };
    case "delivery_ended":
      return { state: endDelivery(state, event.id, event.delivered, moment) };
  }
}
