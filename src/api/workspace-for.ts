import { waitUntil } from "cloudflare:workers";
import { backendCaller, type OrganizationOrTeam } from "../access/backends.ts";
import { changeConnection } from "../access/connections.ts";
import { parseTeamId } from "../access/members.ts";
import { freshMemberCaller } from "../access/teams.ts";
import { configOf, settingsOf } from "../config.ts";
import { EdgeError, forOneWhoCannotConnect, toEdgeError } from "../errors.ts";
import { errorBodyOf } from "../http/error-response.ts";
import type { Env, Runtime } from "../platform/env.ts";
import { methodNameOf, OPERATION_NAMES } from "../qentrah/operations.ts";
import type { DefaultEdition, EditionName } from "../qentrah/records.ts";
import { causeOf, log } from "../telemetry/log.ts";
import { type OrganizationPage, type OrganizationQuery, organizationPage } from "./organizations.ts";
import { call, type Workspace } from "./workspace-methods.ts";

/** Does work for the app's own code. That may log what it catches, so it is only ever thrown an error of ours. */
export async function forApp<T>(
  env: Env,
  operation: string,
  work: (runtime: Runtime) => Promise<T>,
  canConnect = true,
): Promise<T> {
  try {
    return await work({ env, config: configOf(env), ctx: { waitUntil } });
  } catch (thrown) {
    const error = toEdgeError(thrown);
    const { code, status, retryAfter } = error;
    if (error !== thrown) log("error", "workspace.failed", { operation, error: code, ...causeOf(thrown) });
    const told = canConnect ? error : forOneWhoCannotConnect(error);
    throw new EdgeError(code, { ...errorBodyOf(told, settingsOf(env).config), status, retryAfter });
  }
}

/** One method for each operation. Whatever is wrong, with the settings or the caller too, rejects the call. */
export function workspaceOf<E extends EditionName>(
  env: Env,
  perform: (runtime: Runtime, name: string, input: unknown) => Promise<unknown>,
  canConnect = true,
): Workspace<E> {
  const methods = [...OPERATION_NAMES].map((name) => [
    methodNameOf(name),
    (input: unknown) => forApp(env, name, (runtime) => perform(runtime, name, input), canConnect),
  ]);
  return Object.fromEntries(methods);
}

/**
 * An organization's Workspace with all the scopes of its connection, for a cron, a queue or a route that has checked
 * its own user. It checks nobody, so your code must decide who may name which organization.
 *
 * @example
 * const { data } = await workspaceFor(env, organizationId).listClients({ priority: "urgent" });
 * const { organization } = await workspaceFor(env, { teamId }).getOrganization();
 */
export function workspaceFor<E extends EditionName = DefaultEdition>(
  env: Env,
  organization: OrganizationOrTeam,
): Workspace<E> {
  return workspaceOf<E>(env, async (runtime, name, input) =>
    call(runtime, await backendCaller(runtime, organization), name, input, true),
  );
}

/**
 * One page of the organizations whose connection has not ended, for a cron or a queue. A failure is an `EdgeError`.
 *
 * @example
 * const { data, nextCursor } = await listOrganizations(env, { limit: 100 });
 * for (const { organizationId } of data) await workspaceFor(env, organizationId).listClients();
 */
export function listOrganizations(env: Env, query?: OrganizationQuery): Promise<OrganizationPage> {
  return forApp(env, "list_organizations", () => organizationPage(env, query, null));
}

/**
 * Ends a team's connection, as its manager could, which frees the organization for another team. Call it before you
 * delete a team. It does nothing for a team that has no connection. A failure is an `EdgeError`.
 *
 * @example
 * await disconnectTeam(env, teamId);
 */
export function disconnectTeam(env: Env, teamId: string | number): Promise<void> {
  return forApp(env, "disconnect_team", async (runtime) => {
    try {
      const { organizationId, holder } = await freshMemberCaller(runtime, {
        teamId: parseTeamId(teamId),
        scopes: null,
      });
      await changeConnection(runtime, organizationId, (stub) => stub.disconnect(holder));
    } catch (thrown) {
      if (toEdgeError(thrown).code !== "connection_not_found") throw thrown;
    }
  });
}
