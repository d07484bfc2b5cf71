import type { Connection, Status } from "../vault/rules/connection.ts";
import type { WatchStore } from "./store.ts";

/** All that watching knows of a connection. */
export interface Link {
  status: Status;
  /** The serial of the credential in use, by which a new one is noticed. */
  credential: number;
  teamId?: string;
  /** The ids of its `connection.disconnected` events that the receiver has yet to acknowledge. */
  disconnects: string[];
}

export function disconnectsIn(events: { id: string; type: string }[]): string[] {
  return events.filter(({ type }) => type === "connection.disconnected").map(({ id }) => id);
}

export function linkOf(state: Connection | null): Link | null {
  if (!state) return null;
  const { status, authorization, teamId, outbox } = state;
  return { status, credential: authorization.serial, teamId, disconnects: disconnectsIn(outbox) };
}

/**
 * Erases the hashes and the events of a connection that has ended. The next one may have begun already, as when another
 * team takes the organization over, and then only the disconnect's event or the change of team shows the end.
 */
export function forgetIfEnded(store: WatchStore, link: Link): void {
  const plan = store.plan();
  const hasLeftTeam = plan?.teamId !== undefined && plan.teamId !== link.teamId;
  const hasEndedSince = plan !== undefined && link.disconnects.some((id) => !plan.disconnects?.includes(id));
  if (link.status === "disconnected" || hasLeftTeam || hasEndedSince) store.erase();
}

/** A disconnect has the receiver empty its copy, so nothing that came after it may arrive before it. */
export function mayDeliver(link: Link | null): boolean {
  return link?.disconnects.length === 0;
}
