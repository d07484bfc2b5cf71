import { EdgeError, invalidRequest } from "../errors.ts";
import { bearerOf } from "../http/bearer.ts";
import { type AppContext, hasTeams, memberOf } from "../http/context.ts";
import { requireOwnOrigin } from "../http/origins.ts";
import type { Runtime } from "../platform/env.ts";
import { ID_RULE, isId } from "../qentrah/ids.ts";
import { identifyBearer } from "./bearers.ts";
import { type Caller, callerOf } from "./leases.ts";
import { type BrowserSession, chooseSession, readSessions } from "./session-cookie.ts";
import { memberCaller } from "./teams.ts";

export function parseOrganizationId(value: unknown): string {
  if (isId(value)) return value;
  throw invalidRequest(`organizationId ${ID_RULE}.`);
}

/** Code that the operator has deployed, which may use all that a connection holds. */
export function serviceCaller(organizationId: unknown): Caller {
  return callerOf(parseOrganizationId(organizationId), { kind: "service", scopes: null });
}

export function requireOriginOfWrite(c: AppContext): void {
  if (c.req.method !== "GET" && c.req.method !== "HEAD") requireOwnOrigin(c);
}

/** The browser behind a request's cookie. */
async function identifyBrowser(c: AppContext, runtime: Runtime, organizationId?: string): Promise<BrowserSession> {
  requireOriginOfWrite(c);
  return chooseSession(await readSessions(c, runtime.config), organizationId);
}

/** The mounting app alone says who a browser is, and its own token may be in `Authorization`. */
async function identifyInTeams(c: AppContext, runtime: Runtime, organizationId?: string): Promise<Caller> {
  const member = await memberOf(c);
  if (member) {
    requireOriginOfWrite(c);
    return memberCaller(runtime, member, organizationId);
  }
  const token = bearerOf(c);
  if (token !== undefined) return identifyBearer(runtime, token, "api", organizationId);
  throw new EdgeError("connection_not_found", { message: "Nobody is signed in to this app.", action: "none" });
}

/** Who a request for Workspace data claims to be. With a bearer, the cookie is not looked at. */
export function identify(c: AppContext, runtime: Runtime, organizationId?: string): Promise<Caller> {
  if (hasTeams(c)) return identifyInTeams(c, runtime, organizationId);
  const token = bearerOf(c);
  if (token === undefined) return identifyBrowser(c, runtime, organizationId);
  return identifyBearer(runtime, token, "api", organizationId);
}
