import { EdgeError } from "../errors.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import { isAllowed, type Standing } from "../vault/rules/admission.ts";
import { askStanding, callerOf } from "./leases.ts";
import { requireManager } from "./members.ts";
import { type BrowserSession, chooseSession, readSessions } from "./session-cookie.ts";
import { freshMemberCaller } from "./teams.ts";

/**
 * The browser's session, and what it may do now. A manager's counts only for their team's organization, and within
 * their own scopes. Under `admitMembers` it throws for anyone else.
 */
export async function personIn(
  c: AppContext,
  named?: string,
): Promise<{ session: BrowserSession; standing: Standing }> {
  const runtime = runtimeOf(c);
  const manager = await requireManager(c);
  const team = manager && (await freshMemberCaller(runtime, manager, named));
  const chosen = chooseSession(await readSessions(c, runtime.config), team?.organizationId ?? named);
  const holder = { ...chosen.holder, teamId: manager?.teamId };
  const session = { ...chosen, ...callerOf(chosen.organizationId, holder), holder };
  const standing = await askStanding(runtime, session);
  if (!team) return { session, standing };
  if (standing.teamId !== team.holder.teamId) throw new EdgeError("connection_not_found");
  return { session, standing: { ...standing, scopes: standing.scopes.filter((one) => isAllowed(team.holder, one)) } };
}
