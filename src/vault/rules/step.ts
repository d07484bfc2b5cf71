import type { Connection } from "./connection.ts";
import type { Moment } from "./history.ts";
import { eraseUnusedKeys } from "./keys.ts";

export interface Step {
  /** The same object when nothing changed. */
  state: Connection;
  /** Refresh tokens to revoke once the state is stored. No stored state holds them then, so each is sent at most once. */
  revoke?: string[];
}

/** Every change to a connection is a pure function, with no clock, storage or network. */
export type Rule = (state: Connection, moment: Moment) => Connection | Step;

export function step(state: Connection, rule: Rule, moment: Moment): Step {
  const result = rule(state, moment);
  const next = "state" in result ? result : { state: result };
  return next.state === state ? next : { ...next, state: eraseUnusedKeys(next.state, moment) };
}
