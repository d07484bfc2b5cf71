import { disconnect as disconnectOrganization, logOut } from "../access/connections.ts";
import { parseOrganizationId } from "../access/identify.ts";
import type { Caller } from "../access/leases.ts";
import { requireManager } from "../access/members.ts";
import { askAsCaller } from "../access/role.ts";
import {
  chooseSession,
  clearSessions,
  readAllSessions,
  readSessions,
  writeSessions,
} from "../access/session-cookie.ts";
import { forgetTeam, freshMemberCaller, memberCaller } from "../access/teams.ts";
import { EdgeError, invalidRequest, toEdgeError } from "../errors.ts";
import { type AppContext, type KnownMember, memberOf, note, runtimeOf } from "../http/context.ts";
import { readJsonBody } from "../http/json-body.ts";
import { requireOwnOrigin } from "../http/origins.ts";
import type { Runtime } from "../platform/env.ts";
import { isoTime } from "../time.ts";
import { NEVER } from "../vault/rules/connection.ts";
import { confirm } from "../workspace/confirm.ts";
import { clearFinished } from "./pending.ts";
import type { HeldOrganization, SessionState } from "./session-state.ts";

/** `null` for a session that has been ended. */
async function describe(runtime: Runtime, caller: Caller & { expiresAt?: number }): Promise<HeldOrganization | null> {
  const { organizationId } = caller;
  try {
    if (Date.now() >= (caller.expiresAt ?? NEVER)) throw new EdgeError("connection_expired");
    const { status, method, scopes, expiresAt, key } = await askAsCaller(runtime.env, organizationId, (stub) =>
      stub.standing(caller.holder, true),
    );
    return { organizationId, status, method, scopes, expiresAt: expiresAt === NEVER ? null : isoTime(expiresAt), key };
  } catch (thrown) {
    const action = thrown instanceof EdgeError ? thrown.action : undefined;
    if (action === "authorize") return null;
    if (action === "reconnect")
      return { organizationId, status: "reconnect_required", method: null, scopes: [], expiresAt: null };
    throw thrown;
  }
}

async function describeTeam(runtime: Runtime, member: KnownMember, isFresh = false): Promise<HeldOrganization | null> {
  const caller = await memberCaller(runtime, member).catch((thrown: unknown) => {
    if (toEdgeError(thrown).code !== "connection_not_found") throw thrown;
  });
  if (!caller) return null;
  const held = await describe(runtime, caller);
  if (!held?.method && !isFresh) {
    // That connection has ended, and the team may have another organization by now.
    forgetTeam(member.teamId);
    return describeTeam(runtime, member, true);
  }
  if (!held?.expiresAt || held.status === "reconnect_required" || Date.now() < Date.parse(held.expiresAt)) return held;
  // The consent's days are over by our estimate, and only Qentrah can say whether they really are.
  await confirm(runtime, caller);
  const latest = await describe(runtime, caller);
  return latest && { ...latest, expiresAt: null };
}

async function describeAll(
  c: AppContext,
  member: KnownMember | null | undefined,
): Promise<(HeldOrganization | null)[]> {
  const runtime = runtimeOf(c);
  if (member !== undefined) return member ? [await describeTeam(runtime, member)] : [];
  return Promise.all((await readSessions(c, runtime.config)).map((held) => describe(runtime, held)));
}

export async function session(c: AppContext): Promise<Response> {
  const { authorizeUrl } = runtimeOf(c).config;
  const member = await memberOf(c);
  const described = await describeAll(c, member);
  const state: SessionState = {
    status: "disconnected",
    organizationId: null,
    method: null,
    scopes: [],
    expiresAt: null,
    ...described[0],
    organizations: described.filter((held) => held !== null),
    authorizeUrl,
    member: member && { manages: member.manages },
  };
  return c.json(state);
}

export async function logout(c: AppContext): Promise<Response> {
  const runtime = runtimeOf(c);
  requireOwnOrigin(c);
  const sessions = await readAllSessions(c, runtime.config);
  await Promise.all(sessions.map((held) => logOut(runtime, held)));
  clearSessions(c);
  await clearFinished(c);
  return c.body(null, 204);
}

export async function disconnect(c: AppContext): Promise<Response> {
  const runtime = runtimeOf(c);
  requireOwnOrigin(c);
  const manager = await requireManager(c);
  const { organizationId, ...rest } = (await readJsonBody(c.req.raw)) ?? {};
  // A misspelled name must not fall back to disconnecting another organization.
  if (Object.keys(rest).length > 0) throw invalidRequest("The body may hold only organizationId.");
  const named = organizationId === undefined ? undefined : parseOrganizationId(organizationId);
  const sessions = await readSessions(c, runtime.config);
  const chosen = manager ? await freshMemberCaller(runtime, manager, named) : chooseSession(sessions, named);
  note(c, { organizationId: chosen.organizationId });
  await disconnectOrganization(runtime, chosen.organizationId, chosen.holder);
  await writeSessions(
    c,
    sessions.filter((held) => held.organizationId !== chosen.organizationId),
  );
  await clearFinished(c);
  return c.body(null, 204);
}
