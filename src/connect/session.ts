import { changeConnection, logOut } from "../access/connections.ts";
import { parseOrganizationId } from "../access/identify.ts";
import type { Caller } from "../access/leases.ts";
import { requireManager } from "../access/members.ts";
import { openedFor } from "../access/opened-for.ts";
import { askAsCaller } from "../access/role.ts";
import {
  type BrowserSession,
  chooseSession,
  clearSessions,
  readAllSessions,
  readSessions,
  writeSessions,
} from "../access/session-cookie.ts";
import { freshMemberCaller, memberCaller, withCurrentTeam } from "../access/teams.ts";
import { EdgeError, invalidRequest, toEdgeError } from "../errors.ts";
import { type AppContext, type KnownMember, memberOf, note, runtimeOf } from "../http/context.ts";
import { readJsonBody } from "../http/json-body.ts";
import { requireOwnOrigin } from "../http/origins.ts";
import type { Runtime } from "../platform/env.ts";
import { isoTime } from "../time.ts";
import { NEVER } from "../vault/rules/connection.ts";
import { askName } from "../workspace/organization-name.ts";
import { clearFinished } from "./pending.ts";
import type { HeldOrganization, SessionState } from "./session-state.ts";

type Access = Omit<HeldOrganization, "organizationName">;

async function describe({ env }: Runtime, { organizationId, holder }: Caller): Promise<Access> {
  const standing = await askAsCaller(env, organizationId, (stub) => stub.standing(holder, true));
  // During a deploy, an object that still runs release 0.4.0 gives no `missingScopes`.
  const { status, method, scopes, missingScopes = [], expiresAt, key } = standing;
  // A consent that Qentrah still takes after our estimate has no known end.
  const isEndKnown = expiresAt !== NEVER && (expiresAt > Date.now() || status === "reconnect_required");
  return {
    organizationId,
    status,
    method,
    scopes,
    missingScopes,
    expiresAt: isEndKnown ? isoTime(expiresAt) : null,
    key,
  };
}

const NO_ACCESS = { method: null, scopes: [], missingScopes: [], expiresAt: null };

/** What is shown for a caller whom the object has refused. `null` where nothing is left to reconnect. */
function refused({ organizationId }: Caller, thrown: unknown): Access | null {
  const action = thrown instanceof EdgeError ? thrown.action : undefined;
  if (action === "authorize") return null;
  if (action === "reconnect") return { organizationId, status: "reconnect_required", ...NO_ACCESS };
  throw thrown;
}

/** A name is never worth an error, and during a deploy an object that still runs release 0.4.0 has none. */
async function nameFor({ env }: Runtime, { organizationId, holder }: Caller): Promise<string | null> {
  if (holder.kind === "token") return null;
  return askName(env, organizationId, (stub) => stub.nameFor(holder)).catch(() => null);
}

async function describeSession(runtime: Runtime, session: BrowserSession): Promise<HeldOrganization | null> {
  const [access, organizationName] = await Promise.all([
    Date.now() >= session.expiresAt
      ? refused(session, new EdgeError("connection_expired"))
      : describe(runtime, session).catch((thrown: unknown) => refused(session, thrown)),
    nameFor(runtime, session),
  ]);
  return access && { ...access, organizationName };
}

async function describeTeam(runtime: Runtime, member: KnownMember): Promise<HeldOrganization | null> {
  const caller = await memberCaller(runtime, member).catch((thrown: unknown) => {
    if (toEdgeError(thrown).code !== "connection_not_found") throw thrown;
  });
  if (!caller) return null;
  const describing = withCurrentTeam(runtime, caller, (current) => describe(runtime, current));
  const [access, name] = await Promise.all([
    describing.catch((thrown: unknown) => refused(caller, thrown)),
    nameFor(runtime, caller),
  ]);
  if (!access) return null;
  const { organizationId } = access;
  const hasMoved = organizationId !== caller.organizationId;
  return { ...access, organizationName: hasMoved ? await nameFor(runtime, { ...caller, organizationId }) : name };
}

async function describeAll(
  c: AppContext,
  member: KnownMember | null | undefined,
): Promise<(HeldOrganization | null)[]> {
  const runtime = runtimeOf(c);
  if (member !== undefined) return member ? [await describeTeam(runtime, member)] : [];
  return Promise.all((await readSessions(c, runtime.config)).map((held) => describeSession(runtime, held)));
}

export async function session(c: AppContext): Promise<Response> {
  const { authorizeUrl } = runtimeOf(c).config;
  const member = await memberOf(c);
  const described = await describeAll(c, member);
  const state: SessionState = {
    status: "disconnected",
    organizationId: null,
    organizationName: null,
    ...NO_ACCESS,
    ...described[0],
    organizations: described.filter((held) => held !== null),
    authorizeUrl,
    member: member && {
      manages: member.manages,
      assistants: member.assistants,
      openedFor: (await openedFor(c)).opened_for,
    },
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
  await changeConnection(runtime, chosen.organizationId, (stub) => stub.disconnect(chosen.holder));
  await writeSessions(
    c,
    sessions.filter((held) => held.organizationId !== chosen.organizationId),
  );
  await clearFinished(c);
  return c.body(null, 204);
}
