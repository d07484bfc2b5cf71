import type { SessionState } from "qentrah-edge/client";
import { qentrah } from "./qentrah.ts";
import { queries } from "./queries.ts";

/** A session that has an organization. Every request names it, because another tab can change the default one. */
export type Connected = SessionState & { organizationId: string };

/** A session has `member` once the Worker uses `admitMembers`: see node_modules/qentrah-edge/docs/teams.md. */
export function mayConnect({ member }: SessionState): boolean {
  return member === undefined || Boolean(member?.manages);
}

/** Leaves for Qentrah for the team that this page shows. The Worker refuses if another tab has switched since. */
export function authorize({ move = false } = {}): void {
  qentrah.authorize({ move, openedFor: queries.getQueryData<SessionState>(["session"])?.member?.openedFor });
}
