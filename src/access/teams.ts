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

type TeamAndScopes = Pick<KnownMember, "teamId" | "scopes"> & { accountId?: string };

/** Each team's organization. An entry that is out of date is harmless, since that organization's object checks the team. */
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
  const { teamId, scopes, accountId } = member;
  if (named && named !== pointers.get(teamId)) forgetTeam(teamId);
  const organizationId = pointers.get(teamId) ?? (await organizationOf(runtime, teamId));
  if (!organizationId) throw new EdgeError("connection_not_found");
  if (named && named !== organizationId) {
    throw new EdgeError("wrong_organization", { message: "Your team has not connected that organization." });
  }
  const caller = callerOf(organizationId, { kind: "member", teamId, scopes }) as MemberCaller;
  caller.accountId = accountId;
  return caller;
}

/** The same, from the team's object. Another isolate may have just moved the team. */
export function freshMemberCaller(runtime: Runtime, member: TeamAndScopes, named?: string): Promise<MemberCaller> {
  forgetTeam(member.teamId);
  return memberCaller(runtime, member, named);
}

/**
 * Does `work` as the caller. This isolate may not know yet that a member's team has moved to another organization, so
 * when a member finds the connection gone and the team has indeed moved, `work` is done once more, there.
 */
export function withCurrentTeam<T>(
  runtime: Runtime,
  caller: Caller,
  work: (caller: Caller) => Promise<T>,
  named?: string,
): Promise<T> {
  const { holder, organizationId } = caller;
  if (holder.kind !== "member") return work(caller);
  return work(caller).catch(async (thrown: unknown) => {
    const { code } = toEdgeError(thrown);
    if (code !== "connection_not_found" && code !== "connection_revoked") throw thrown;
    const moved = await freshMemberCaller(runtime, { ...holder, accountId: caller.accountId }, named);
    if (moved.organizationId === organizationId) throw thrown;
    return work(moved);
  });
}
