import { waitUntil } from "cloudflare:workers";
import { serviceCaller } from "../access/identify.ts";
import type { Caller } from "../access/leases.ts";
import { configOf, settingsOf } from "../config.ts";
import { EdgeError, forOneWhoCannotConnect, toEdgeError } from "../errors.ts";
import { errorBodyOf } from "../http/error-response.ts";
import type { Env } from "../platform/env.ts";
import { methodNameOf, OPERATION_NAMES } from "../qentrah/operations.ts";
import type { DefaultEdition, EditionName } from "../qentrah/records.ts";
import { causeOf, log } from "../telemetry/log.ts";
import { type OrganizationPage, type OrganizationQuery, organizationPage } from "./organizations.ts";
import { call, type Workspace } from "./workspace-methods.ts";

/** The app's code may log what it catches, so it is only ever thrown an error of ours. */
function errorForApp(env: Env, operation: string, thrown: unknown, canConnect: boolean): EdgeError {
  const error = toEdgeError(thrown);
  const { code, status, retryAfter } = error;
  if (error !== thrown) log("error", "workspace.failed", { operation, error: code, ...causeOf(thrown) });
  const told = canConnect ? error : forOneWhoCannotConnect(error);
  return new EdgeError(code, { ...errorBodyOf(told, settingsOf(env).config), status, retryAfter });
}

/** One method for each operation. Whatever is wrong, with the settings or the caller too, rejects the call. */
export function workspaceOf<E extends EditionName>(env: Env, caller: () => Caller, canConnect = true): Workspace<E> {
  const methods = [...OPERATION_NAMES].map((name) => [
    methodNameOf(name),
    async (input: unknown) => {
      try {
        return await call({ env, config: configOf(env), ctx: { waitUntil } }, caller(), name, input);
      } catch (thrown) {
        throw errorForApp(env, name, thrown, canConnect);
      }
    },
  ]);
  return Object.fromEntries(methods);
}

/**
 * An organization's Workspace with all the scopes of its connection, for a cron, a queue or a route that has checked
 * its own user. It checks nobody, so your code must decide who may name which organization.
 *
 * @example
 * const { data } = await workspaceFor(env, organizationId).listClients({ priority: "urgent" });
 */
export function workspaceFor<E extends EditionName = DefaultEdition>(env: Env, organizationId: string): Workspace<E> {
  return workspaceOf<E>(env, () => serviceCaller(organizationId));
}

/**
 * One page of the organizations whose connection has not ended, for a cron or a queue. A failure is an `EdgeError`.
 *
 * @example
 * const { data, nextCursor } = await listOrganizations(env, { limit: 100 });
 * for (const { organizationId } of data) await workspaceFor(env, organizationId).listClients();
 */
export async function listOrganizations(env: Env, query?: OrganizationQuery): Promise<OrganizationPage> {
  try {
    return await organizationPage(env, query, null);
  } catch (thrown) {
    throw errorForApp(env, "list_organizations", thrown, true);
  }
}
