import { disconnect as disconnectOrganization, logOut } from "../access/connections.ts";
import { parseOrganizationId } from "../access/identify.ts";
import { askAsCaller } from "../access/role.ts";
import {
  type BrowserSession,
  chooseSession,
  clearSessions,
  readAllSessions,
  readSessions,
  writeSessions,
} from "../access/session-cookie.ts";
import { EdgeError, invalidRequest } from "../errors.ts";
import { type AppContext, note, runtimeOf } from "../http/context.ts";
import { readJsonBody } from "../http/json-body.ts";
import { requireOwnOrigin } from "../http/origins.ts";
import type { Runtime } from "../platform/env.ts";
import { isoTime } from "../time.ts";
import { clearFinished } from "./pending.ts";
import type { HeldOrganization, SessionState } from "./session-state.ts";

/** `null` for a session that has been ended. */
async function describe(runtime: Runtime, session: BrowserSession): Promise<HeldOrganization | null> {
  const { organizationId } = session;
  try {
    if (Date.now() >= session.expiresAt) throw new EdgeError("connection_expired");
    const { status, method, scopes, expiresAt, key } = await askAsCaller(runtime.env, organizationId, (stub) =>
      stub.standing(session.holder, true),
    );
    return { organizationId, status, method, scopes, expiresAt: isoTime(expiresAt), key };
  } catch (thrown) {
    const action = thrown instanceof EdgeError ? thrown.action : undefined;
    if (action === "authorize") return null;
    if (action === "reconnect")
      return { organizationId, status: "reconnect_required", method: null, scopes: [], expiresAt: null };
    throw thrown;
  }
}

export async function session(c: AppContext): Promise<Response> {
  const runtime = runtimeOf(c);
  const sessions = await readSessions(c, runtime.config);
  const described = await Promise.all(sessions.map((held) => describe(runtime, held)));
  const state: SessionState = {
    status: "disconnected",
    organizationId: null,
    method: null,
    scopes: [],
    expiresAt: null,
    ...described[0],
    organizations: described.filter((held) => held !== null),
    authorizeUrl: runtime.config.authorizeUrl,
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
  const { organizationId, ...rest } = (await readJsonBody(c.req.raw)) ?? {};
  // A misspelled name must not fall back to disconnecting another organization.
  if (Object.keys(rest).length > 0) throw invalidRequest("The body may hold only organizationId.");
  const sessions = await readSessions(c, runtime.config);
  const chosen = chooseSession(
    sessions,
    organizationId === undefined ? undefined : parseOrganizationId(organizationId),
  );
  note(c, { organizationId: chosen.organizationId });
  await disconnectOrganization(runtime, chosen.organizationId, chosen.holder);
  await writeSessions(
    c,
    sessions.filter((held) => held !== chosen),
  );
  await clearFinished(c);
  return c.body(null, 204);
}
