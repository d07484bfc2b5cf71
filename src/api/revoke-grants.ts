import { changeConnection } from "../access/connections.ts";
import { type Member, parseTeamId, TEAM_ID_RULE, teamIdIn } from "../access/members.ts";
import { freshMemberCaller } from "../access/teams.ts";
import { invalidRequest, toEdgeError } from "../errors.ts";
import type { TeamAccount } from "../grants/grant.ts";
import type { GrantsRole } from "../grants/role.ts";
import type { Env } from "../platform/env.ts";
import { forApp } from "./workspace-for.ts";

function parseTeamAccount(named: unknown): TeamAccount {
  const given = Object(named) as Record<keyof TeamAccount, unknown>;
  const [teamId, accountId] = [parseTeamId(given.teamId), teamIdIn(given.accountId)];
  if (accountId === undefined) throw invalidRequest(`accountId ${TEAM_ID_RULE}.`);
  return { teamId, accountId };
}

/**
 * Ends the access of every assistant that a person has approved for a team. Call it once they have left the team, or
 * have lost a right. It does nothing for a person who has none. A failure is an `EdgeError`.
 *
 * @example
 * await revokeGrants(env, { teamId, accountId });
 */
export function revokeGrants(env: Env, person: Pick<Member, "teamId" | "accountId">): Promise<void> {
  return forApp(env, "revoke_grants", async (runtime) => {
    const member = parseTeamAccount(person);
    try {
      const { organizationId } = await freshMemberCaller(runtime, { teamId: member.teamId, scopes: null });
      await changeConnection<void, GrantsRole>(runtime, organizationId, (stub) => stub.endGrantsOf(member));
    } catch (thrown) {
      // A team's grants end with its connection.
      if (toEdgeError(thrown).code !== "connection_not_found") throw thrown;
    }
  });
}
