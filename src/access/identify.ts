import { invalidRequest } from "../errors.ts";
import type { AppContext } from "../http/context.ts";
import { requireOwnOrigin } from "../http/origins.ts";
import { ID_RULE, isId } from "../qentrah/ids.ts";
import type { Runtime } from "../vault/env.ts";
import type { Caller } from "./leases.ts";
import { chooseSession, readSessions } from "./session-cookie.ts";

export function parseOrganizationId(value: unknown): string {
  if (isId(value)) return value;
  throw invalidRequest(`organizationId ${ID_RULE}.`);
}

/** The browser behind a request's cookie. */
export async function identifyBrowser(c: AppContext, runtime: Runtime, organizationId?: string): Promise<Caller> {
  if (c.req.method !== "GET" && c.req.method !== "HEAD") requireOwnOrigin(c);
  return chooseSession(await readSessions(c, runtime.config), organizationId);
}

/** Who a request for Workspace data claims to be. */
export function identify(c: AppContext, runtime: Runtime, organizationId?: string): Promise<Caller> {
  return identifyBrowser(c, runtime, organizationId);
}
