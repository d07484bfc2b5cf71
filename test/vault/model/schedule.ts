import * as fc from "fast-check";
import { authorize, disconnect, endSessions, logOut, read } from "./callers.ts";
import { ORGANIZATIONS, World } from "./world.ts";

const organization = fc.constantFrom(...ORGANIZATIONS);
const command = (weight, name, ...parameters) => ({ weight, arbitrary: fc.tuple(fc.constant(name), ...parameters) });

export const schedules = fc.array(
  fc.oneof(
    command(5, "authorize", fc.constantFrom("user 1", "user 2"), organization),
    command(14, "read", fc.nat(20)),
    command(26, "run", fc.nat(20)),
    command(8, "runSeveral", fc.integer({ min: 2, max: 8 })),
    command(7, "drain"),
    command(5, "wait", fc.constantFrom(1000, 31_000, 250_000, 300_000, 3_600_000)),
    command(6, "refuseAccessTokens", organization),
    command(5, "faultNextRefresh", organization, fc.constantFrom("error", "outage", "request lost", "answer lost")),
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

/** A call may fail while D1 is down and the object is empty. Any other exception is a bug. */
function launch(world, call) {
  call?.catch((error) => world.check(error.message === "D1 is down.", error.stack));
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
  return world.ask(id, (keeper) => keeper.reconcile());
}

const ACTIONS = {
  authorize,
  endSessions,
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
    if (world.tasks.length > 0 || world.database.down || world.database.rows.get(id) !== object.local) return;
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

/** With every fault lifted, D1 must catch up by the alarms alone, and every connection with no excuse must work. */
async function judgeEnding(world) {
  const { database, qentrah } = world;
  database.down = false;
  for (const object of world.objects.values()) object.faults = [];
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
    if (session.mayEnd || !session.storedAt || world.now >= session.expiresAt || outcome === "ok") continue;
    const state = await complete(world, () => world.ask(id, (keeper) => keeper.connection()));
    const excused = [...qentrah.refreshTokens].some(
      ([name, { consent }]) =>
        consent.id === state.consents.at(-1) && (consent.endedByQentrah || world.objects.get(id).excused.has(name)),
    );
    world.check(excused, `${id} lost its connection (${outcome}, ${state.reason})`);
  }
}

/** Plays one schedule against a Keeper class, and gives the invariants that it broke. */
export async function play(Keeper, schedule) {
  const world = new World(Keeper);
  await complete(world, () => authorize(world, "user 1", "a"));
  for (const [name, ...parameters] of schedule) {
    if (name === "drain") await world.drain();
    else if (name === "runSeveral") for (let n = 0; n < parameters[0]; n++) await world.step(() => world.runTask(0));
    else await world.step(() => launch(world, ACTIONS[name](world, ...parameters)));
  }
  await judgeEnding(world);
  return world.violations;
}
