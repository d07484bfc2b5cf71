import { DurableObject } from "cloudflare:workers";
import { CallerRole } from "./access/role.ts";
import { configOf } from "./config.ts";
import { EdgeError, type Result, success, toFailure, unwrap } from "./errors.ts";
import { GrantTables } from "./grants/object-tables.ts";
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
import { SharedAlarm } from "./watch/alarm.ts";
import { WatchRole } from "./watch/role.ts";
import { ROLLOUT_OBJECT, RolloutRole } from "./watch/rollout.ts";
import { WindowRole } from "./workspace/window-role.ts";

/** Each public method of a role is an RPC method of the object, so no two roles may share a name. */
const ROLES = {
  caller: CallerRole,
  connection: ConnectionRole,
  grants: GrantsRole,
  toolCalls: ToolCallsRole,
  window: WindowRole,
  watch: WatchRole,
  rollout: RolloutRole,
  user: UserRole,
  totals: TotalsRole,
  probe: ProbeRole,
};

type Roles = { [Name in keyof typeof ROLES]: InstanceType<(typeof ROLES)[Name]> };

function nameOf({ id }: DurableObjectState): string {
  if (id.name) return id.name;
  throw new EdgeError("misconfigured", { message: "An object of ORGANIZATIONS must be reached by its name." });
}

/** The roles of one object, and the alarm that they share if it is an organization's. */
interface Parts {
  roles: Roles;
  alarm(): SharedAlarm;
}

function partsOf(ctx: DurableObjectState, env: Env): Parts {
  const { storage } = ctx;
  let known: OtherOrganizations | undefined;
  const otherOrganizations = (): OtherOrganizations => {
    known ??= new OtherOrganizations(env, ctx, nameOf(ctx));
    return known;
  };
  let shared: SharedAlarm | undefined;
  const alarm = (): SharedAlarm => {
    if (shared) return shared;
    shared = new SharedAlarm(env, ctx, nameOf(ctx), keeper);
    // Its failure is that of the call which woke the object, and is reported there.
    ctx.waitUntil(shared.woke().catch(() => {}));
    return shared;
  };
  let made: Keeper | undefined;
  // Made on first use, because the roles that have no connection must work with a bad setting too.
  const keeper = (): Keeper => {
    if (made) return made;
    // This may make the keeper itself.
    const sharing = alarm();
    const runtime = { env, ctx, config: configOf(env) };
    const approvals = () => new GrantTables(storage).approvals(Date.now());
    made ??= new Keeper(sharing.around(objectPorts(runtime, storage, nameOf(ctx), otherOrganizations(), approvals)));
    return made;
  };
  const roles = {
    caller: new CallerRole(storage, keeper),
    connection: new ConnectionRole(env, keeper, otherOrganizations),
    grants: new GrantsRole(storage, keeper),
    toolCalls: new ToolCallsRole(storage),
    window: new WindowRole(storage),
    watch: new WatchRole(env, storage, alarm),
    rollout: new RolloutRole(env, storage),
    user: new UserRole(storage),
    totals: new TotalsRole(storage),
    probe: new ProbeRole(storage),
  };
  return { roles, alarm };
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
  readonly #parts: Parts = partsOf(this.ctx, this.env);

  static {
    for (const [role, { prototype }] of Object.entries(ROLES)) {
      for (const method of Object.getOwnPropertyNames(prototype).filter((name) => name !== "constructor")) {
        // RPC exposes the methods of the prototype, not those of the instance.
        Object.defineProperty(Organization.prototype, method, {
          value(this: Organization, ...input: unknown[]): Promise<Result<unknown>> {
            return answer(() => Reflect.get(prototype, method).apply(this.#parts.roles[role as keyof Roles], input));
          },
        });
      }
    }
  }

  override async alarm(): Promise<void> {
    const [name, { roles, alarm }] = [nameOf(this.ctx), this.#parts];
    if (name.startsWith(USER_OBJECT_PREFIX)) return this.ctx.storage.deleteAll();
    // Throwing has the platform try again. It logs the error, so only one of ours is thrown.
    const safely = async (work: () => Promise<void>): Promise<void> => unwrap(await answer(work));
    if (name === ROLLOUT_OBJECT) return safely(() => roles.rollout.continueRollout());
    return safely(() => alarm().ring(() => safely(() => roles.connection.reconcile())));
  }
}
