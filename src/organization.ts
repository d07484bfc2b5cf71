import { DurableObject } from "cloudflare:workers";
import { CallerRole } from "./access/role.ts";
import { configOf } from "./config.ts";
import { EdgeError, type Result, success, toFailure, unwrap } from "./errors.ts";
import { GrantsRole } from "./grants/role.ts";
import { ToolCallsRole } from "./grants/tool-calls.ts";
import type { Env } from "./platform/env.ts";
import { ProbeRole } from "./platform/probe.ts";
import { logObjectFailure } from "./telemetry/log.ts";
import { TotalsRole } from "./telemetry/totals.ts";
import { Keeper } from "./vault/keeper.ts";
import { objectPorts } from "./vault/object-ports.ts";
import { ConnectionRole } from "./vault/role.ts";
import { OtherOrganizations, USER_OBJECT_PREFIX, UserRole } from "./vault/users.ts";
import { WindowRole } from "./workspace/window-role.ts";

/** Each public method of a role is an RPC method of the object, so no two roles may share a name. */
const ROLES = {
  caller: CallerRole,
  connection: ConnectionRole,
  grants: GrantsRole,
  toolCalls: ToolCallsRole,
  window: WindowRole,
  user: UserRole,
  totals: TotalsRole,
  probe: ProbeRole,
};

type Roles = { [Name in keyof typeof ROLES]: InstanceType<(typeof ROLES)[Name]> };

function nameOf({ id }: DurableObjectState): string {
  if (id.name) return id.name;
  throw new EdgeError("misconfigured", { message: "An object of ORGANIZATIONS must be reached by its name." });
}

function rolesOf(ctx: DurableObjectState, env: Env): Roles {
  const { storage } = ctx;
  let known: OtherOrganizations | undefined;
  const otherOrganizations = (): OtherOrganizations => {
    known ??= new OtherOrganizations(env, ctx, nameOf(ctx));
    return known;
  };
  let made: Keeper | undefined;
  // Made on first use, because the roles that have no connection must work with a bad setting too.
  const keeper = (): Keeper => {
    made ??= new Keeper(objectPorts({ env, ctx, config: configOf(env) }, storage, nameOf(ctx), otherOrganizations()));
    return made;
  };
  return {
    caller: new CallerRole(storage, keeper),
    connection: new ConnectionRole(env, keeper, otherOrganizations),
    grants: new GrantsRole(storage, keeper),
    toolCalls: new ToolCallsRole(storage),
    window: new WindowRole(storage),
    user: new UserRole(storage),
    totals: new TotalsRole(storage),
    probe: new ProbeRole(storage),
  };
}

async function answer<T>(work: () => T | Promise<T>): Promise<Result<T>> {
  try {
    return success(await work());
  } catch (thrown) {
    if (!(thrown instanceof EdgeError)) logObjectFailure(thrown);
    return toFailure(thrown);
  }
}

/**
 * The Durable Object behind the `ORGANIZATIONS` binding: the only place where an organization's tokens are
 * refreshed. Export it from the Worker's entry file. Its methods are internal and may change.
 */
export class Organization extends DurableObject<Env> {
  readonly #roles: Roles = rolesOf(this.ctx, this.env);

  static {
    for (const [role, { prototype }] of Object.entries(ROLES)) {
      for (const method of Object.getOwnPropertyNames(prototype).filter((name) => name !== "constructor")) {
        // RPC exposes the methods of the prototype, not those of the instance.
        Object.defineProperty(Organization.prototype, method, {
          value(this: Organization, ...input: unknown[]): Promise<Result<unknown>> {
            return answer(() => Reflect.get(prototype, method).apply(this.#roles[role as keyof Roles], input));
          },
        });
      }
    }
  }

  override async alarm(): Promise<void> {
    if (nameOf(this.ctx).startsWith(USER_OBJECT_PREFIX)) return this.ctx.storage.deleteAll();
    // Throwing has the platform try again. It logs the error, so only one of ours is thrown.
    unwrap(await answer(() => this.#roles.connection.reconcile()));
  }
}
