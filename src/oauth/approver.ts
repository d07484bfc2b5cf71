import { type GrantOwner, subjectOf } from "../access/approvals.ts";
import { type Caller, callerOf } from "../access/leases.ts";
import { memberIn, needsSignIn, personIn } from "../access/person.ts";
import { toEdgeError } from "../errors.ts";
import { opensData } from "../grants/audiences.ts";
import { type AppContext, type KnownMember, memberOf, runtimeOf } from "../http/context.ts";
import { isJsonObject } from "../json.ts";
import { me } from "../qentrah/operations.ts";
import { SECOND, withDeadline } from "../time.ts";
import type { Standing } from "../vault/rules/admission.ts";
import { performJson } from "../workspace/perform.ts";
import { failed } from "./failures.ts";

/** The signed-in person who is asked for consent. */
export interface Approver extends GrantOwner {
  /** Their browser's session, or else a member for whom the partner's app vouches. */
  caller: Caller;
  standing: Standing;
}

/** The member who is asked, or `undefined` without `admitMembers`. It throws for one who may not approve, and for nobody. */
export async function approvingMember(c: AppContext): Promise<KnownMember | undefined> {
  const member = await memberOf(c);
  if (member === null) throw failed("signed_out");
  if (member && !member.assistants) throw failed("assistants_not_allowed");
  return member;
}

/**
 * A team with no working connection must be connected at Qentrah first. A manager gets `null` and is sent there, and
 * anyone else gets an error.
 */
function withoutConnection(member: KnownMember | undefined, thrown?: unknown): null {
  if (thrown && !needsSignIn(thrown)) throw thrown;
  if (!member || member.manages) return null;
  throw failed(thrown && toEdgeError(thrown).code === "connection_not_found" ? "team_not_connected" : "team_lapsed");
}

/** The browser's session, or `null` when the person must go through Qentrah first. The object is asked afresh. */
export async function findSessionApprover(c: AppContext, organizationId?: string): Promise<Approver | null> {
  const member = await approvingMember(c);
  if (member && !member.manages) throw failed("login_needs_manager");
  try {
    const { session, standing } = await personIn(c, organizationId);
    if (standing.status === "reconnect_required") return null;
    const account = member && { teamId: member.teamId, accountId: member.accountId };
    return { caller: session, standing, subject: await subjectOf(session, standing), member: account };
  } catch (thrown) {
    return withoutConnection(member, thrown);
  }
}

/** For a request that asks for no proof of a login. Under `admitMembers` the partner's word is then enough. */
export async function findApprover(c: AppContext): Promise<Approver | null> {
  const member = await approvingMember(c);
  if (!member) return findSessionApprover(c);
  const found = await memberIn(c, member).catch((thrown: unknown) => withoutConnection(member, thrown));
  if (!found || found.standing.status === "reconnect_required") return withoutConnection(member);
  // A member has no session of ours, so their grant lasts SESSION_HOURS from now, even through a lapse of the connection.
  const consentedAt = Date.now();
  const standing = { ...found.standing, consentedAt, expiresAt: consentedAt + runtimeOf(c).config.sessionMs };
  return { ...found, standing, member: { teamId: member.teamId, accountId: member.accountId } };
}

/** A person can pass on only what they may do themselves. Empty when that leaves nothing that the client is after. */
export function grantable({ standing }: Approver, asked: string[]): string[] {
  const scopes = asked.filter((scope) => !opensData(scope) || standing.scopes.includes(scope));
  return asked.some(opensData) && !scopes.some(opensData) ? [] : scopes;
}

/** The organization's name, or its id if Qentrah gives none. `null` when asking shows that the connection is dead. */
export async function organizationNameOf(c: AppContext, { caller }: Approver): Promise<string | null> {
  const { organizationId, holder } = caller;
  // Whatever a member's scopes, they must see which organization they are opening.
  const reader = holder.kind === "member" ? callerOf(organizationId, { ...holder, scopes: [me.scope] }) : caller;
  try {
    const { organization } = await withDeadline(3 * SECOND, performJson(runtimeOf(c), reader, me, {}));
    const name = isJsonObject(organization) && typeof organization.name === "string" && organization.name.trim();
    return name || organizationId;
  } catch (thrown) {
    return needsSignIn(thrown) ? withoutConnection(await approvingMember(c)) : organizationId;
  }
}
