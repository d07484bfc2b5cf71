import { organizationIn, STATUSES, type Status } from "./api.ts";

/** What is on show: one connection, or else the overview with its list narrowed by a status and a search. */
export interface Place {
  organizationId?: string;
  status?: Status;
  search?: string;
}

/** It is in the fragment, which a browser sends to no server, since a search holds a customer's name. */
export function addressOf({ organizationId, status, search }: Place): string {
  const parts = Object.entries({ connection: organizationId, status, search }).filter(([, value]) => value);
  return location.pathname + (parts.length > 0 ? `#${new URLSearchParams(parts as [string, string][])}` : "");
}

export function currentPlace(): Place {
  const parts = new URLSearchParams(location.hash.slice(1));
  return {
    organizationId: organizationIn(parts.get("connection") ?? ""),
    status: STATUSES.find((status) => status === parts.get("status")),
    search: parts.get("search") ?? undefined,
  };
}
