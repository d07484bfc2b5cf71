import { EdgeError, toEdgeError } from "../errors.ts";
import { type AppContext, type KnownMember, runtimeOf } from "../http/context.ts";
import { isAllowed, type Standing } from "../vault/rules/admission.ts";
import { subjectOf, subjectOfMember } from "./approvals.ts";
import { askStanding, callerOf } from "./leases.ts";
import { requireManager } from "./members.ts";
import { type BrowserSession, chooseSession, readSessions } from "./session-cookie.ts";
import { freshMemberCaller, type MemberCaller } from "./teams.ts";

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

/** Whether an error says only that there is no live session or connection, which a visit to Qentrah would mend. */
export function needsSignIn(thrown: unknown): boolean {
  const { code, action } = toEdgeError(thrown);
  return code !== "scope_denied" && (action === "authorize" || action === "reconnect");
}

async function subjectOfSession(c: AppContext, organizationId: string): Promise<string | undefined> {
  try {
    const { session, standing } = await personIn(c, organizationId);
    return await subjectOf(session, standing);
  } catch (thrown) {
    if (needsSignIn(thrown)) return undefined;
    throw thrown;
  }
}

/**
 * What a member may do now, on the word of the partner's app alone. A manager whose browser has also been through
 * Qentrah keeps the `sub` of that session, by which clients may already know them.
 */
export async function memberIn(
  c: AppContext,
  member: KnownMember,
  named?: string,
): Promise<{ caller: MemberCaller; standing: Standing; subject: string }> {
  const runtime = runtimeOf(c);
  const caller = await freshMemberCaller(runtime, member, named);
  const [standing, known] = await Promise.all([
    askStanding(runtime, caller),
    member.manages ? subjectOfSession(c, caller.organizationId) : undefined,
  ]);
  return { caller, standing, subject: known ?? (await subjectOfMember(member)) };
}
