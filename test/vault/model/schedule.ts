import * as fc from "fast-check";
import { authorize, disconnect, endSessions, logOut, pasteKey, read } from "./callers.ts";
import { DATABASE_DOWN, FAULTS, ORGANIZATIONS, STORAGE_FULL, World } from "./world.ts";

// One organization gets most of the traffic, since spares need several things to befall the same one.
const organization = fc.constantFrom("a", ...ORGANIZATIONS);
const user = fc.constantFrom("user 1", "user 2");
const command = (weight, name, ...parameters) => ({ weight, arbitrary: fc.tuple(fc.constant(name), ...parameters) });

export const schedules = fc.array(
  fc.oneof(
    command(7, "authorize", user, organization),
    command(1, "authorize", user, organization, fc.constant(["client:read", "task:read"])),
    command(1, "pasteKey", organization),
    command(1, "deleteUser", user),
    command(2, "storage", organization, fc.boolean()),
    command(1, "readWhileDatabaseStalls", fc.nat(20)),
    command(14, "read", fc.nat(20)),
    command(26, "run", fc.nat(20)),
    command(8, "runSeveral", fc.integer({ min: 2, max: 8 })),
    command(7, "drain"),
    command(5, "wait", fc.constantFrom(1000, 31_000, 250_000, 300_000, 300_000, 3_600_000, 3_600_000)),
    command(1, "wait", fc.constantFrom(300_000, 300_000, 13 * 86_400_000, 31 * 86_400_000)),
    command(6, "refuseAccessTokens", organization),
    command(7, "faultNextRefresh", organization, fc.constantFrom(...Object.keys(FAULTS))),
    command(5, "reset", organization),
    command(1, "wipe", organization),
    command(2, "alarm", organization),
    command(3, "database", fc.boolean()),
    command(1, "backUp"),
    command(1, "restore"),
    command(2, "logOut", fc.nat(20)),
    command(2, "disconnect", fc.nat(20)),
    command(1, "endSessions", organization),
    command(1, "endAtQentrah", organization, fc.constantFrom("revoked", "expired")),
  ),
  { maxLength: 90, size: "max" },
);

/** A call may fail while D1 is down and the object is empty, or while writes are refused. Any other exception is a bug. */
function launch(world, call) {
  call?.catch((error) => world.check([DATABASE_DOWN, STORAGE_FULL].includes(error.message), error.stack));
}

function withSession(action) {
  return (world, index) => {
    const stored = world.sessions.filter(({ storedAt }) => storedAt);
    return stored.length > 0 ? action(world, stored[index % stored.length]) : undefined;
  };
}

function fireAlarm(world, id) {
  const object = world.objects.get(id);
  if (object.alarm === null || object.alarm > world.now) return undefined;
  object.alarm = null;
  return world
    .ask(id, (keeper) => keeper.reconcile())
    .catch((error) => {
      // The platform repeats an alarm that throws.
      object.alarm = world.now;
      throw error;
    });
}

const ACTIONS = {
  authorize,
  pasteKey,
  endSessions,
  deleteUser: (world, name) => world.deleteUser(name),
  storage(world, id, full) {
    world.objects.get(id).full = full;
  },
  read: withSession(read),
  logOut: withSession(logOut),
  disconnect: withSession(disconnect),
  alarm: fireAlarm,
  run: (world, index) => world.runTask(index),
  reset: (world, id) => world.reset(id),
  refuseAccessTokens: (world, id) => world.qentrah.refuseAccessTokens(id),
  wait(world, ms) {
    world.now += ms;
  },
  faultNextRefresh(world, id, fault) {
    world.objects.get(id).faults.push(fault);
  },
  endAtQentrah(world, id, how) {
    world.qentrah.ended.set(id, how);
  },
  database({ database }, down) {
    database.down = down;
  },
  backUp({ database }) {
    database.backup = new Map(database.rows);
  },
  // Either store may be lost at any time that the other is whole. Nothing survives the loss of both.
  wipe(world, id) {
    const object = world.objects.get(id);
    if (world.tasks.length > 0 || world.database.down || object.full || world.database.rows.get(id) !== object.local)
      return;
    world.reset(id);
    Object.assign(object, { local: null, alarm: null });
    launch(
      world,
      world.ask(id, (keeper) => keeper.connection()),
    );
  },
  restore({ database, objects }) {
    database.restored = true;
    for (const { id, local } of objects.values()) {
      if (!local) continue;
      if (database.backup.has(id)) database.rows.set(id, database.backup.get(id));
      else database.rows.delete(id);
    }
  },
};

async function complete(world, call) {
  const results = [];
  await world.step(() =>
    launch(
      world,
      call()?.then((value) => results.push(value)),
    ),
  );
  await world.drain();
  return results[0];
}

/** An object that wakes with a sure copy serves a read, refresh and all, though D1 never answers. */
async function readWhileDatabaseStalls(world, session) {
  const object = world.objects.get(session.organization);
  await world.drain();
  const isSure = object.local && !object.local.sealed.tokens?.presented;
  if (!isSure || object.full || object.faults.length > 0 || world.qentrah.ended.has(object.id)) return;
  world.reset(object.id);
  world.database.stalled = true;
  world.check(await complete(world, () => read(world, session)), `a read of ${object.id} waited for D1`);
  world.database.stalled = false;
  world.reset(object.id);
}

/** With every fault lifted, D1 must catch up by the alarms alone, and every connection with no excuse must work. */
async function judgeEnding(world) {
  const { database, qentrah } = world;
  database.down = false;
  for (const object of world.objects.values()) Object.assign(object, { faults: [], full: false });
  await world.drain();
  world.now += 61_000;
  for (const object of world.objects.values()) {
    const { id } = object;
    await complete(world, () => fireAlarm(world, id));
    // Nothing tells an object of a restore, so it finds out when it is next reconciled.
    if (database.restored) await complete(world, () => world.ask(id, (keeper) => keeper.reconcile()));
    world.check((database.rows.get(id)?.version ?? 0) >= (object.local?.version ?? 0), `D1 did not catch up for ${id}`);
  }

  for (const session of world.sessions) {
    const { organization: id } = session;
    qentrah.refuseAccessTokens(id);
    const outcome = await complete(world, () => read(world, session));
    world.check(outcome !== "unavailable", `${id} neither works nor asks for a reconnect`);
    if (session.mayEnd || !session.storedAt || world.now >= session.expiresAt || outcome === "ok") continue;
    const state = await complete(world, () => world.ask(id, (keeper) => keeper.connection()));
    const last = world.sessions.find((other) => other.id === state.consents.at(-1));
    const excused =
      last.endedByQentrah ||
      [...world.objects.get(id).excused].some((name) => qentrah.refreshTokens.get(name).consent === last);
    world.check(excused, `${id} lost its connection (${outcome}, ${state.reason})`);
  }
}

/** Plays one schedule against the exports of subject.ts, and gives the invariants that it broke. */
export async function play(subject, schedule) {
  const world = new World(subject);
  await complete(world, () => authorize(world, "user 1", "a"));
  for (const [name, ...parameters] of schedule) {
    if (name === "drain") await world.drain();
    else if (name === "readWhileDatabaseStalls") await withSession(readWhileDatabaseStalls)(world, ...parameters);
    else if (name === "runSeveral") for (let n = 0; n < parameters[0]; n++) await world.step(() => world.runTask(0));
    else await world.step(() => launch(world, ACTIONS[name](world, ...parameters)));
  }
  await judgeEnding(world);
  return world.violations;
}
