import type { SessionState } from "qentrah-edge/client";

/** A session that has an organization. Every request names it, because another tab can change the default one. */
export type Connected = SessionState & { organizationId: string };

/** A session has `member` once the Worker uses `admitMembers`: see node_modules/qentrah-edge/docs/teams.md. */
export function mayConnect({ member }: SessionState): boolean {
  return member === undefined || Boolean(member?.manages);
}
