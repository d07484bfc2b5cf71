import type { ErrorCode } from "../errors.ts";
import { HOUR, SECOND } from "../time.ts";
import { affordableAt } from "./quota.ts";

/** `odd_list` is an answer that is no list of rows, or that leaves out rows which still exist. */
export type PollFailure = ErrorCode | "odd_list";

/** What is known of one resource, apart from the hashes of its rows. */
export interface Watched {
  /** The last poll that succeeded. */
  lookedAt?: number;
  /** The credential that made it. */
  credential?: number;
  /** A hash of that whole list. While the list stays the same, no row is hashed and no row's hash is read. */
  listHash?: string;
  /** Its rows' hashes leave `null` fields out, as those of release 0.3.0 did not. */
  ignoresNulls?: boolean;
  /** The next poll that succeeds tells the receiver to load it afresh. */
  owesReload?: boolean;
  partial?: boolean;
  /** An event has told the receiver that the list is partial. */
  toldPartial?: boolean;
  /** Rows that were listed once still exist, but are listed no more. */
  narrowed?: boolean;
  /** The credential lacks the resource's scope. */
  skipped?: boolean;
  failure?: { at: number; error: PollFailure };
  /** When the polls began to fail, if the last one did. */
  failingSince?: number;
}

/** When an organization is polled, and how its last polls went. */
export interface Plan {
  /** The organization's own moment in each interval, from 0 to 1. It spreads the organizations' polls out. */
  phase: number;
  triedAt: number;
  /** The credential of the last try. Any other one is tried at once. */
  credential: number | null;
  /** The polls in a row that Qentrah answered with 429, and how long it last asked us to wait. */
  limited: { times: number; retryAfter: number } | null;
  /** What watching has spent of a key's quota; see `quota.ts`. */
  earnedAt: number;
  resources: Record<string, Watched>;
  /** The resources of the last try. Release 0.3.0 did not store them. */
  watched?: string[];
  /** How many reloads the operator had asked for by the last try. */
  reloads?: number;
  /** The team whose connection was polled. */
  teamId?: string;
  /** The ids of the undelivered disconnects that came before the last try. */
  disconnects?: string[];
}

export function newPlan(phase: number): Plan {
  return { phase, triedAt: 0, credential: null, limited: null, earnedAt: 0, resources: {} };
}

/** Each 429 in a row doubles the interval, up to an hour. */
function backOffMs({ limited }: Plan, everyMs: number): number {
  return limited ? Math.max(limited.retryAfter * SECOND, Math.min(everyMs * 2 ** limited.times, HOUR)) : 0;
}

/** The first time after `after` that lies at this phase of an interval. */
export function ownMoment(phase: number, intervalMs: number, after: number): number {
  const offset = Math.floor(phase * intervalMs);
  return offset + (Math.floor((after - offset) / intervalMs) + 1) * intervalMs;
}

/** Even a poll out of turn waits for a 429 to pass, and for a key's quota. */
export function allowedAt(plan: Plan, everyMs: number): number {
  return Math.max(plan.triedAt + backOffMs(plan, everyMs), affordableAt(plan.earnedAt));
}

export function nextPollAt(plan: Plan, everyMs: number): number {
  return Math.max(ownMoment(plan.phase, everyMs, plan.triedAt), allowedAt(plan, everyMs));
}

export function wasWatched({ watched, resources }: Plan, resource: string): boolean {
  return (watched ?? Object.keys(resources)).includes(resource);
}

/**
 * Notes a reload for each resource that has gone unwatched for a while, because watching was off, `WATCH` left it out
 * or its scope was missing. If the operator has asked, or the connection has gained a team, it notes one for all.
 */
export function withReloadsOwed(plan: Plan, reloads: number, teamId: string | undefined): Plan {
  const isForAll = plan.credential === null || reloads !== (plan.reloads ?? 0) || teamId !== plan.teamId;
  const resources = Object.entries(plan.resources).map(([resource, last]): [string, Watched] => [
    resource,
    isForAll || last.skipped || !wasWatched(plan, resource) ? { ...last, owesReload: true } : last,
  ]);
  return { ...plan, reloads, resources: Object.fromEntries(resources) };
}
