import { invalidRequest } from "../errors.ts";
import { bearerOf } from "../http/bearer.ts";
import type { AppContext } from "../http/context.ts";
import { requireOwnOrigin } from "../http/origins.ts";
import type { Runtime } from "../platform/env.ts";
import { ID_RULE, isId } from "../qentrah/ids.ts";
import { identifyBearer } from "./bearers.ts";
import type { Caller } from "./leases.ts";
import { type BrowserSession, chooseSession, readSessions } from "./session-cookie.ts";

export function parseOrganizationId(value: unknown): string {
  if (isId(value)) return value;
  throw invalidRequest(`organizationId ${ID_RULE}.`);
}

/** The browser behind a request's cookie. */
export async function identifyBrowser(
  c: AppContext,
  runtime: Runtime,
  organizationId?: string,
): Promise<BrowserSession> {
  if (c.req.method !== "GET" && c.req.method !== "HEAD") requireOwnOrigin(c);
  return chooseSession(await readSessions(c, runtime.config), organizationId);
}

/** Who a request for Workspace data claims to be. With a bearer, the cookie is not looked at. */
export function identify(c: AppContext, runtime: Runtime, organizationId?: string): Promise<Caller> {
  const token = bearerOf(c);
  if (token === undefined) return identifyBrowser(c, runtime, organizationId);
  return identifyBearer(runtime, token, "api", organizationId);
}
