import { EdgeError, toEdgeError } from "../errors.ts";
import type { KnownMember } from "../http/context.ts";
import { CACHE_BYTES } from "../platform/budgets.ts";
import type { Runtime } from "../platform/env.ts";
import { IsolateCache, type Loaded } from "../platform/isolate-cache.ts";
import { DAY } from "../time.ts";
import type { Holder } from "../vault/rules/admission.ts";
import { askTeam } from "../vault/team-role.ts";
import { type Caller, callerOf } from "./leases.ts";

export interface MemberCaller extends Caller {
  holder: Extract<Holder, { kind: "member" }>;
}

type TeamAndScopes = Pick<KnownMember, "teamId" | "scopes">;

/** Each team's organization. That organization's object admits the members, so an old entry can only be refused. */
const pointers = new IsolateCache<string | null>(CACHE_BYTES.teams);

async function organizationOf({ env, ctx }: Runtime, teamId: string): Promise<string | null> {
  const load = async (): Promise<Loaded<string | null>> => {
    const asking = askTeam(env, teamId, (stub) => stub.organizationOfTeam());
    ctx.waitUntil(asking.catch(() => {}));
    const value = await asking;
    return { value, keepMs: value ? DAY : 0, bytes: 100 };
  };
  return pointers.load(teamId, load);
}

export function forgetTeam(teamId: string): void {
  pointers.delete(teamId);
}

/** Members of one team with the same scopes are one caller. `named` is the organization that the request names. */
export async function memberCaller(runtime: Runtime, member: TeamAndScopes, named?: string): Promise<MemberCaller> {
  const { teamId, scopes } = member;
  if (named && named !== pointers.get(teamId)) forgetTeam(teamId);
  const organizationId = pointers.get(teamId) ?? (await organizationOf(runtime, teamId));
  if (!organizationId) throw new EdgeError("connection_not_found");
  if (named && named !== organizationId) {
    throw new EdgeError("wrong_organization", { message: "Your team has not connected that organization." });
  }
  return callerOf(organizationId, { kind: "member", teamId, scopes }) as MemberCaller;
}

/** The same, from the team's object. Another isolate may have just moved the team. */
export function freshMemberCaller(runtime: Runtime, member: TeamAndScopes, named?: string): Promise<MemberCaller> {
  forgetTeam(member.teamId);
  return memberCaller(runtime, member, named);
}

/** The caller to try again as, when a member was refused and their team has moved on. Otherwise it throws the refusal. */
export async function afterMove(runtime: Runtime, refused: Caller, thrown: unknown, named?: string): Promise<Caller> {
  const { holder, organizationId } = refused;
  const { code } = toEdgeError(thrown);
  if (holder.kind !== "member" || (code !== "connection_not_found" && code !== "connection_revoked")) throw thrown;
  const caller = await freshMemberCaller(runtime, holder, named);
  if (caller.organizationId === organizationId) throw thrown;
  return caller;
}
