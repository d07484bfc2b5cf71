import type { Watch } from "../config.ts";
import type { Connection, Status } from "../vault/rules/connection.ts";
import { nextLookAt } from "./plan.ts";
import type { WatchStore } from "./store.ts";

/** All that watching knows of a connection. `credential` tells its own credential from earlier ones. */
export interface Link {
  status: Status;
  credential: number;
}

export function linkOf(state: Connection | null): Link | null {
  return state && { status: state.status, credential: state.authorization.serial };
}

/** A paused connection is looked at too, since only an answer of Qentrah's shows that it has been resumed. */
function isInUse(link: Link | null): link is Link {
  return link?.status === "connected" || link?.status === "paused";
}

export function lookAt({ everyMs }: Watch, store: WatchStore, link: Link | null): number {
  if (!isInUse(link)) return Infinity;
  const plan = store.plan();
  return plan?.credential === link.credential ? nextLookAt(plan, everyMs) : 0;
}

/** When watching next has something to do. It may be `Infinity`, or in the past. */
export function dueAt(watch: Watch | undefined, store: WatchStore, link: Link | null): number {
  // An organization that was watched until now has to note that it no longer is.
  if (!watch) return typeof store.plan()?.credential === "number" ? 0 : Infinity;
  return Math.min(lookAt(watch, store, link), ...Array.from(store.queues().values(), ({ nextAt }) => nextAt));
}
