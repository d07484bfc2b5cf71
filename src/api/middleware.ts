import type { Context, MiddlewareHandler } from "hono";
import { challenge } from "../access/challenge.ts";
import { identify, parseOrganizationId } from "../access/identify.ts";
import { loadStanding } from "../access/leases.ts";
import { withCurrentTeam } from "../access/teams.ts";
import { EdgeError } from "../errors.ts";
import { type AppContext, knownMemberOf, logRequest, runtimeOf } from "../http/context.ts";
import { errorResponse } from "../http/error-response.ts";
import { allowOrigin, isPreflight } from "../http/origins.ts";
import { redirectPlainHttp } from "../http/plain-http.ts";
import type { DefaultEdition, EditionName } from "../qentrah/records.ts";
import { confirmInTime } from "../workspace/confirm.ts";
import { workspaceOf } from "./workspace-for.ts";
import { call, type Workspace } from "./workspace-methods.ts";

/** The caller of one of the app's own routes. */
export interface QentrahCaller<E extends EditionName = DefaultEdition> {
  organizationId: string;
  /** As Qentrah last reported it. While it is `paused`, calls of `workspace` fail. */
  status: "connected" | "paused";
  scopes: string[];
  /** The team that holds the connection, if one does. */
  teamId?: string;
  /** Only for a member, under `admitMembers`. */
  accountId?: string;
  workspace: Workspace<E>;
}

export interface RequireOrganizationOptions {
  /** Names the organization, which the caller must hold. By default it is the one authorized last. */
  organizationId?: (c: Context) => string | undefined;
}

async function refusal(thrown: unknown, c: AppContext): Promise<Response> {
  const response = errorResponse(await challenge(c, thrown, { audience: "api" }), c);
  // The app logs its own routes, but it cannot see why we failed.
  if (response.status >= 500) logRequest(c, response.status, { route: "requireOrganization" });
  return response;
}

async function admit<E extends EditionName>(c: AppContext, named?: string): Promise<QentrahCaller<E> | Response> {
  const toHttps = redirectPlainHttp(c);
  if (toHttps) return toHttps;
  const runtime = runtimeOf(c);
  const claimed = await identify(c, runtime, named === undefined ? named : parseOrganizationId(named));
  const { caller, standing } = await withCurrentTeam(
    runtime,
    claimed,
    async (caller) => ({ caller, standing: await loadStanding(runtime, caller) }),
    named,
  );
  const { status, scopes, teamId } = standing;
  if (status === "reconnect_required") throw new EdgeError("connection_expired");
  // The app's route may serve data of its own and never call Qentrah, which alone knows of a revocation.
  confirmInTime(runtime, caller, standing);
  const member = knownMemberOf(c);
  return {
    organizationId: caller.organizationId,
    status,
    scopes: [...scopes],
    ...(teamId !== undefined && { teamId }),
    ...(member && { accountId: member.accountId }),
    workspace: workspaceOf<E>(
      runtime.env,
      (current, name, input) => call(current, caller, name, input, false),
      member?.manages,
    ),
  };
}

/**
 * Guards the app's own routes as ours are guarded, CORS included, and sets `c.var.qentrah`. A refused caller gets
 * our JSON error.
 *
 * @example
 * app.get("/api/report", requireOrganization(), async (c) => c.json(await c.var.qentrah.workspace.listClients()));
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
