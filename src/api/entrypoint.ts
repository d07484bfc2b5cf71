import { WorkerEntrypoint } from "cloudflare:workers";
import { backendCaller } from "../access/backends.ts";
import { configIn, settingsOf } from "../config.ts";
import { toEdgeError } from "../errors.ts";
import { errorBodyOf } from "../http/error-response.ts";
import type { Env, Runtime } from "../platform/env.ts";
import { methodNameOf, OPERATION_NAMES } from "../qentrah/operations.ts";
import { causeOf, log } from "../telemetry/log.ts";
import { type OrganizationPage, type OrganizationQuery, organizationPage } from "./organizations.ts";
import { call, type WorkspaceResult } from "./workspace-methods.ts";

async function answer<T>(
  { env, ctx }: Omit<Runtime, "config">,
  name: string,
  work: (runtime: Runtime) => Promise<T>,
): Promise<WorkspaceResult<T>> {
  const settings = settingsOf(env);
  try {
    return { ok: true, value: await work({ env, ctx, config: configIn(settings) }) };
  } catch (thrown) {
    const error = toEdgeError(thrown);
    const { status, retryAfter } = error;
    log(status >= 500 ? "error" : "info", "rpc", { operation: name, error: error.code, ...causeOf(thrown) });
    return { ok: false, status, ...(retryAfter && { retryAfter }), ...errorBodyOf(error, settings.config) };
  }
}

/**
 * The entrypoint for service bindings, with one method for each operation. The binding is the credential: a Worker
 * that has it can use every connected organization. Type the binding as `WorkspaceBinding`.
 */
export class QentrahWorkspace extends WorkerEntrypoint<Env> {
  static {
    // A class has one prototype, so it has the methods of every edition.
    for (const name of OPERATION_NAMES) {
      // RPC exposes the methods of the prototype, not those of the instance.
      Object.defineProperty(QentrahWorkspace.prototype, methodNameOf(name), {
        value(this: QentrahWorkspace, named: unknown, input: unknown): Promise<WorkspaceResult<unknown>> {
          return answer({ env: this.env, ctx: this.ctx }, name, async (runtime) =>
            call(runtime, await backendCaller(runtime, named), name, input, true),
          );
        },
      });
    }
  }

  listOrganizations(input?: OrganizationQuery): Promise<WorkspaceResult<OrganizationPage>> {
    const { env, ctx } = this;
    return answer({ env, ctx }, "list_organizations", () => organizationPage(env, input, null));
  }
}
