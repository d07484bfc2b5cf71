import type { Watch } from "../config.ts";
import { type Link, mayDeliver } from "./link.ts";
import { allowedAt, nextPollAt, wasWatched } from "./plan.ts";
import type { WatchStore } from "./store.ts";

/** A paused connection is polled too, since only an answer of Qentrah's shows that it has been resumed. */
function isInUse(link: Link | null): link is Link {
  return link?.status === "connected" || link?.status === "paused";
}

/** `firstPollAt` is the time for a credential or a resource that has not been polled yet. */
export function pollAt({ everyMs, resources }: Watch, store: WatchStore, link: Link | null, firstPollAt = 0): number {
  if (!isInUse(link)) return Infinity;
  const plan = store.plan();
  if (plan?.credential !== link.credential) return firstPollAt;
  if (store.reloads().count !== (plan.reloads ?? 0) || plan.teamId !== link.teamId) return allowedAt(plan, everyMs);
  const inTurn = nextPollAt(plan, everyMs);
  if (resources.every((resource) => wasWatched(plan, resource))) return inTurn;
  return Math.min(inTurn, Math.max(firstPollAt, allowedAt(plan, everyMs)));
}

/** When watching next has something to do. It may be `Infinity`, or in the past. */
export function dueAt(watch: Watch | undefined, store: WatchStore, link: Link | null, firstPollAt = 0): number {
  // An organization that was watched until now has to note that it no longer is.
  if (!watch) return typeof store.plan()?.credential === "number" ? 0 : Infinity;
  const deliveries = mayDeliver(link) ? Array.from(store.queues().values(), ({ nextAt }) => nextAt) : [];
  return Math.min(pollAt(watch, store, link, firstPollAt), ...deliveries);
}
