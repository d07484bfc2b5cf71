import type { Context, MiddlewareHandler } from "hono";
import { challenge } from "../access/challenge.ts";
import { identify, parseOrganizationId } from "../access/identify.ts";
import { loadStanding } from "../access/leases.ts";
import { EdgeError } from "../errors.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import { errorResponse } from "../http/error-response.ts";
import { allowOrigin, isPreflight } from "../http/origins.ts";
import type { DefaultEdition, EditionName } from "../qentrah/records.ts";
import { type Workspace, workspaceOf } from "./workspace-methods.ts";

/** The caller of one of the app's own routes. */
export interface QentrahCaller<E extends EditionName = DefaultEdition> {
  organizationId: string;
  scopes: string[];
  workspace: Workspace<E>;
}

export interface RequireOrganizationOptions {
  /** Names the organization, which the caller must hold. By default it is the one authorized last. */
  organizationId?: (c: Context) => string | undefined;
}

async function refusal(thrown: unknown, c: AppContext): Promise<Response> {
  return errorResponse(await challenge(c, thrown, { audience: "api" }), c);
}

async function admit<E extends EditionName>(c: AppContext, named: string | undefined): Promise<QentrahCaller<E>> {
  const runtime = runtimeOf(c);
  const caller = await identify(c, runtime, named === undefined ? named : parseOrganizationId(named));
  const { status, scopes } = await loadStanding(runtime, caller);
  if (status === "reconnect_required") throw new EdgeError("connection_expired");
  return { organizationId: caller.organizationId, scopes: [...scopes], workspace: workspaceOf<E>(runtime, caller) };
}

/**
 * Guards the app's own routes as ours are guarded, CORS included, and sets `c.var.qentrah`. A refused caller gets
 * our JSON error.
 */
export function requireOrganization<E extends EditionName = DefaultEdition>(
  options: RequireOrganizationOptions = {},
): MiddlewareHandler<{ Variables: { qentrah: QentrahCaller<E> } }> {
  return async (c, next) => {
    const ours = c as unknown as AppContext;
    if (isPreflight(ours)) c.res = c.body(null, 204);
    else {
      const admitted = await admit<E>(ours, options.organizationId?.(c)).catch((thrown) => refusal(thrown, ours));
      if (admitted instanceof Response) c.res = admitted;
      else {
        c.set("qentrah", admitted);
        await next();
      }
    }
    // The app's own response may have immutable headers, and `c.header()` copies it first.
    const cors = new Headers();
    allowOrigin(ours, cors);
    for (const [name, value] of cors) c.header(name, value, { append: name === "vary" });
  };
}
