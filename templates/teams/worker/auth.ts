import { drizzleAdapter } from "better-auth/adapters/drizzle";
import { createAuthMiddleware } from "better-auth/api";
import { betterAuth } from "better-auth/minimal";
import { drizzle } from "drizzle-orm/d1";
import { disconnectTeam, revokeGrants } from "qentrah-edge";
import { authOptions } from "./auth-options.ts";
import * as schema from "./auth-schema.ts";
import type { Env } from "./env.ts";

type Seat = { organizationId: string; userId: string };

/** Better Auth, which answers for accounts, teams and invitations. */
export function createAuth(env: Env) {
  // An assistant has a token of its own, which would outlive the seat of the person who approved it.
  const endAssistants = ({ member }: { member: Seat }): Promise<void> =>
    revokeGrants(env, { teamId: member.organizationId, accountId: member.userId });
  return betterAuth({
    ...authOptions({
      // Before, so that the owner can try again after a failure. After, for an assistant approved in between.
      beforeRemoveMember: endAssistants,
      afterRemoveMember: endAssistants,
      afterUpdateMemberRole: endAssistants,
      // Otherwise the Qentrah organization stays with a team that has nobody left to disconnect it.
      beforeDeleteOrganization: ({ organization }) => disconnectTeam(env, organization.id),
    }),
    hooks: {
      // Leaving a team runs none of the hooks above.
      after: createAuthMiddleware(async ({ path, context: { returned } }) => {
        const hasLeft = path === "/organization/leave" && !(returned instanceof Error);
        if (hasLeft) await endAssistants({ member: returned as Seat });
      }),
    },
    baseURL: env.PARTNER_APP_URL,
    secret: env.BETTER_AUTH_SECRET,
    database: drizzleAdapter(drizzle(env.DB), { provider: "sqlite", schema }),
  });
}
