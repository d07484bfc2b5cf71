import { DurableObject } from "cloudflare:workers";
import { serviceCaller } from "./access/identify.ts";
import { CallerRole } from "./access/role.ts";
import { configOf } from "./config.ts";
import { EdgeError, type Result, success, toFailure, unwrap } from "./errors.ts";
import { deliverDue } from "./events/delivery.ts";
import { deliveryPorts } from "./events/object-ports.ts";
import { GrantTables } from "./grants/object-tables.ts";
import { GrantsRole } from "./grants/role.ts";
import { ToolCallsRole } from "./grants/tool-calls.ts";
import { lazy } from "./lazy.ts";
import { SupportRole } from "./ops/support-role.ts";
import { Alarm } from "./platform/alarm.ts";
import type { Env } from "./platform/env.ts";
import { NotesRole } from "./platform/notes.ts";
import { logObjectFailure } from "./telemetry/log.ts";
import { TotalsRole } from "./telemetry/totals.ts";
import { FormerSessions } from "./vault/former-sessions.ts";
import { Keeper } from "./vault/keeper.ts";
import { type Home, objectPorts } from "./vault/object-ports.ts";
import { ConnectionRole } from "./vault/role.ts";
import type { Connection } from "./vault/rules/connection.ts";
import { TeamRole } from "./vault/team-role.ts";
import { OtherOrganizations, USER_OBJECT_PREFIX, UserRole } from "./vault/users.ts";
import { WatchRole } from "./watch/role.ts";
import { ROLLOUT_OBJECT, RolloutRole } from "./watch/rollout.ts";
import { Watching } from "./watch/watching.ts";
import { confirm } from "./workspace/confirm.ts";
import { forgetNameIfPurged, NameRole } from "./workspace/organization-name.ts";

/** Each public method of a role is an RPC method of the object, so no two roles may share a name. */
const ROLES = {
  caller: CallerRole,
  connection: ConnectionRole,
  grants: GrantsRole,
  toolCalls: ToolCallsRole,
  watch: WatchRole,
  rollout: RolloutRole,
  team: TeamRole,
  user: UserRole,
  totals: TotalsRole,
  notes: NotesRole,
  name: NameRole,
  support: SupportRole,
};

type Roles = { [Name in keyof typeof ROLES]: InstanceType<(typeof ROLES)[Name]> };

/** The roles of one object, and what it does when its alarm rings. */
interface Parts {
  roles: Roles;
  ring(): Promise<void>;
}

function partsOf(ctx: DurableObjectState, env: Env): Parts {
  const { storage } = ctx;
  const { name } = ctx.id;
  if (!name)
    throw new EdgeError("misconfigured", { message: "An object of ORGANIZATIONS must be reached by its name." });

  const alarm = new Alarm(storage, ["vault", "watching"]);
  const watching = new Watching(env, ctx, name, (time) => alarm.wakeAt("watching", time));
  const otherOrganizations = new OtherOrganizations(env, ctx, name);
  const formerSessions = new FormerSessions(storage);
  const followers = [
    (state: Connection | null) => watching.follow(state),
    async (state: Connection | null) => formerSessions.follow(state),
    async (state: Connection | null) => forgetNameIfPurged(storage, state),
  ];
  const home: Home = {
    organizationId: name,
    storage,
    otherOrganizations,
    approvals: () => new GrantTables(storage).approvals(Date.now()),
    confirm: () => confirm({ env, ctx, config: configOf(env) }, serviceCaller(name)),
    wakeAt: (time) => alarm.wakeAt("vault", time),
    changed: (state) => ctx.waitUntil(Promise.all(followers.map((follow) => follow(state))).catch(logObjectFailure)),
  };
  // Made on first use, because the roles that have no connection must work with a bad setting too.
  const keeper = lazy(() => new Keeper(objectPorts({ env, ctx, config: configOf(env) }, home)));

  const notes = new NotesRole(storage);
  const roles = {
    caller: new CallerRole(storage, keeper),
    connection: new ConnectionRole(env, keeper, otherOrganizations),
    grants: new GrantsRole(storage, keeper),
    toolCalls: new ToolCallsRole(storage),
    watch: new WatchRole(env, storage, keeper, watching),
    rollout: new RolloutRole(env, storage),
    team: new TeamRole(env, storage, name),
    user: new UserRole(storage),
    totals: new TotalsRole(storage),
    notes,
    name: new NameRole({ env, ctx, organizationId: name, keeper, formerSessions, confirm: home.confirm }),
    support: new SupportRole({ env, storage, organizationId: name, keeper, watching, notes }),
  };
  if (name.startsWith(USER_OBJECT_PREFIX)) return { roles, ring: () => storage.deleteAll() };
  if (name === ROLLOUT_OBJECT) return { roles, ring: () => roles.rollout.continueRollout() };

  const webhook = deliveryPorts(env, name, notes, storage);
  const steps = [
    // The poll comes first, so that a copy which is loaded upon `connection.created` is never older than the hashes.
    () => watching.poll(keeper),
    async () => keeper().reconcile(),
    async () => deliverDue(keeper().outbox(), webhook),
    () => deliverDue(watching.outbox(keeper), webhook),
    () => roles.support.noteFailingDelivery(),
    () => watching.askForTime(),
  ];
  return { roles, ring: () => alarm.ring(steps, logObjectFailure) };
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
    // Throwing has the platform try again. It logs the error, so only one of ours is thrown.
    unwrap(await answer(this.#parts.ring));
  }
}
