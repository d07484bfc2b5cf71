import * as fc from "fast-check";
import {
  approve,
  authorize,
  backendOf,
  callersOf,
  disconnect,
  endSessions,
  logOut,
  pasteKey,
  read,
  storeKey,
} from "./callers.ts";
import { CONSENT_MS, MEMBERS } from "./qentrah.ts";
import { judgeTeams, TEAM_ACTIONS, TEAMS, TeamObjects } from "./teams.ts";
import { DATABASE_DOWN, FAULTS, ORGANIZATIONS, SESSION_MS, STORAGE_FULL, World } from "./world.ts";

// One organization gets most of the traffic, since spares need several things to befall the same one.
const organization = fc.constantFrom("a", ...ORGANIZATIONS);
const user = fc.constantFrom("user 1", "user 2");
const member = fc.constantFrom(...Object.keys(MEMBERS));
const refusal = fc.constantFrom("revoked", "expired");
const command = (weight, name, ...parameters) => ({ weight, arbitrary: fc.tuple(fc.constant(name), ...parameters) });

/** Mostly consents and their refreshes, under every fault. */
export const tokenSchedules = fc.array(
  fc.oneof(
    command(7, "authorize", user, organization),
    command(1, "authorize", user, organization, fc.constant(["client:read", "task:read"])),
    command(1, "pasteKey", organization, member),
    command(1, "storeKey", organization, member),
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
    command(1, "endAtQentrah", organization, refusal),
    command(1, "fourteenDaysPass"),
  ),
  { maxLength: 90, size: "max" },
);

const a = fc.constant("a");

/** Mostly the members of one organization, with their keys and their apps. */
export const keySchedules = fc.array(
  fc.oneof(
    command(8, "pasteKey", a, member),
    command(2, "authorize", user, a),
    command(1, "storeKey", a, member),
    command(2, "endKeyAtQentrah", a, member, refusal),
    command(2, "endAtQentrah", a, refusal),
    command(1, "fourteenDaysPass"),
    command(8, "memberActs", a, member, fc.constantFrom("pastes", "pastes", "disconnects", "logs out", "is refused")),
    command(5, "approve", fc.nat(20)),
    command(8, "read", fc.nat(20)),
    command(3, "readAsBackend", a),
    command(3, "logOut", fc.nat(20)),
    command(2, "disconnect", fc.nat(20)),
    command(1, "endSessions", a),
    command(10, "run", fc.nat(20)),
    command(10, "drain"),
    command(2, "wait", fc.constantFrom(300_000, 3_600_000)),
    command(1, "faultNextRefresh", a, fc.constantFrom(...Object.keys(FAULTS))),
    command(2, "reset", a),
    command(1, "wipe", a),
    command(1, "alarm", a),
    command(1, "storage", a, fc.boolean()),
    command(1, "database", fc.boolean()),
    command(1, "backUp"),
    command(1, "restore"),
  ),
  { maxLength: 50, size: "max" },
);

const team = fc.constantFrom(...TEAMS);
const contested = fc.constantFrom("a", "a", "b");

/** Two teams that contend for two organizations, one of which was connected before there were teams. */
export const teamSchedules = fc.array(
  fc.oneof(
    command(7, "managerConsents", team, user, contested),
    command(7, "managerPastes", team, contested, member),
    command(2, "managerMoves", team, user, contested),
    command(8, "memberReads", team),
    command(3, "backendReads", team),
    command(3, "memberApproves", team),
    command(2, "managerDisconnects", team),
    command(1, "adopt", team, contested),
    command(1, "operatorStores", team, contested, member),
    command(1, "authorize", user, contested),
    command(2, "pasteKey", contested, member),
    command(1, "storeKey", contested, member),
    command(3, "approve", fc.nat(20)),
    command(5, "read", fc.nat(20)),
    command(3, "endAtQentrah", contested, refusal),
    command(1, "fourteenDaysPass"),
    command(3, "endOwnKeyAtQentrah", contested, refusal),
    command(3, "faultNextRefresh", contested, fc.constantFrom(...Object.keys(FAULTS))),
    command(4, "wait", fc.constantFrom(31_000, 300_000, 300_000, 15 * 86_400_000)),
    command(12, "run", fc.nat(20)),
    command(5, "runSeveral", fc.integer({ min: 2, max: 8 })),
    command(16, "drain"),
    command(2, "reset", contested),
    command(1, "wipe", contested),
    command(1, "resetTeam", team),
    command(2, "wipeTeam", team),
    command(1, "storage", contested, fc.boolean()),
    command(1, "database", fc.boolean()),
    command(1, "backUp"),
    command(1, "restore"),
  ),
  { maxLength: 60, size: "max" },
);

/** Schedules that chance takes thousands of tries to find. They are played first. */
export const RARE = [
  "authorize,user 1,b; drain; wait,300000; storage,a,1; read,0; drain",
  "authorize,user 2,a; drain; authorize,user 1,b; drain; faultNextRefresh,b,answer lost; wait,300000; read,2; drain; wait,31000; read,2; drain",
  `wait,${CONSENT_MS - 3_600_000}; alarm,a; drain; fourteenDaysPass`,
  "endAtQentrah,a,expired; read,0; drain; pasteKey,a,narrow; memberActs,a,narrow,disconnects",
  "managerPastes,blue,b,narrow; drain; managerConsents,red,user 1,b; storage,b,1; drain; managerConsents,blue,user 1,a; drain; reset,b",
].map((text) =>
  text.split("; ").map((step) => step.split(",").map((word) => (/^\d+$/.test(word) ? Number(word) : word))),
);

/** A call may fail while D1 is down and the object is empty, or while writes are refused. Any other exception is a bug. */
function launch(world, call) {
  call?.catch((error) => world.check([DATABASE_DOWN, STORAGE_FULL].includes(error.message), error.stack));
}

function withCaller(action) {
  return (world, index) => {
    const stored = world.callers.filter(({ storedAt }) => storedAt);
    return stored.length > 0 ? action(world, stored[index % stored.length]) : undefined;
  };
}

function fireAlarm(world, id) {
  const object = world.objects.get(id);
  if (object.alarm === null || object.alarm > world.now) return undefined;
  object.alarm = null;
  return world
    .ask(id, (_, life) => life.ring())
    .catch((error) => {
      // The platform repeats an alarm that throws.
      object.alarm = world.now;
      throw error;
    });
}

const ACTIONS = {
  ...TEAM_ACTIONS,
  authorize,
  pasteKey,
  storeKey,
  endSessions,
  approve: withCaller(approve),
  readAsBackend: (world, id) => read(world, backendOf(id)),
  deleteUser: (world, name) => world.deleteUser(name),
  storage(world, id, full) {
    world.objects.get(id).full = full;
  },
  read: withCaller(read),
  logOut: withCaller(logOut),
  disconnect: withCaller(disconnect),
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
  endKeyAtQentrah(world, id, member, how) {
    world.qentrah.keyOf(id, member).ended = how;
  },
  endOwnKeyAtQentrah(world, id, how) {
    const state = world.objects.get(id).local?.sealed;
    const key = world.ledger.keyIn(state, state?.authorization.serial);
    if (key) key.ended = how;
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
    // Grants are stored in the object alone.
    object.approvals.clear();
    for (const caller of callersOf(world, id)) caller.mayEnd ||= caller.holder.kind === "grant";
    launch(
      world,
      world.ask(id, (keeper) => keeper.connection()),
    );
  },
  restore({ database, objects, teams }) {
    teams.loseDatabase();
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

/** Nobody calls, and yet no connection goes on saying that it is connected by a consent that has ended. */
async function fourteenDaysPass(world) {
  await world.drain();
  world.now += CONSENT_MS;
  const canWrite = [...world.objects.values()].every(({ full }) => !full);
  for (const object of world.objects.values()) {
    const isWell = !world.database.down && object.faults.length === 0 && canWrite;
    await complete(world, () => fireAlarm(world, object.id));
    world.check(!isWell || !object.local?.sealed.tokens, `${object.id} is still connected after its 14 days`);
  }
}

/** What each caller may do now, which is nothing without a standing. */
function abilitiesOf(world, id, callers) {
  return complete(world, () =>
    world.ask(id, async (keeper) => {
      const standings = await Promise.all(callers.map(({ holder }) => keeper.standing(holder)));
      return { state: await keeper.connection(), standings: standings.map(({ value }) => value) };
    }),
  );
}

/**
 * Nothing that a key's holder does takes anything from anyone else. Only while that key is the organization's own do
 * those who use that share its fate, and even then their sessions and grants stay.
 */
async function memberActs(world, id, member, act) {
  await world.drain();
  if (world.database.down || world.objects.get(id).full) return;
  const key = world.qentrah.keyOf(id, member);
  const session = world.callers.findLast((caller) => caller.key === key && caller.holder.kind === "session");
  if (key.byOperator || (!session && act !== "pastes")) return;
  const isRevoked = ({ holder }) => holder.kind === "grant" && !world.objects.get(id).approvals.has(holder);
  const others = [...callersOf(world, id).filter((caller) => caller.key !== key && !isRevoked(caller)), backendOf(id)];
  const before = await abilitiesOf(world, id, others);
  if (act === "is refused") key.ended = "revoked";
  const acts = { disconnects: disconnect, "logs out": logOut, "is refused": read };
  await complete(world, () => (act === "pastes" ? pasteKey(world, id, member) : acts[act](world, session)));
  const after = await abilitiesOf(world, id, others);

  const wasOwn = world.ledger.credentials.get(`${id} ${before.state?.authorization.serial}`) === key;
  for (const [index, caller] of others.entries()) {
    const [was, is] = [before.standings[index], after.standings[index]];
    const isBackend = caller.holder.kind === "service";
    const worked = was?.status === "connected" && (caller.key || !wasOwn);
    if (!was || world.now >= caller.expiresAt || (isBackend && !worked)) continue;
    const isKept = worked ? is?.status === "connected" && was.scopes.every((scope) => is.scopes.includes(scope)) : is;
    world.check(isKept, `when the holder of ${key.secret} ${act}, that takes from ${caller.id}`);
  }
}

/** Whether a caller that cannot read has lost its credential for a reason that the vault could not help. */
async function isExcused(world, { organization: id, key }) {
  if (key) return key.ended;
  const state = await complete(world, () => world.ask(id, (keeper) => keeper.connection()));
  const own = world.ledger.credentials.get(`${id} ${state.authorization.serial}`);
  if (own.isKey) return own.ended || own.givenUp;
  const lost = [...world.objects.get(id).excused];
  return own.endedByQentrah || lost.some((name) => world.qentrah.refreshTokens.get(name).consent === own);
}

/** Once every session and grant has run out, the alarm leaves no personal key behind. */
async function judgeErasure(world) {
  world.now += SESSION_MS;
  for (const object of world.objects.values()) {
    if (!object.local?.sealed.keys.length) continue;
    await complete(world, () => fireAlarm(world, object.id));
    const { keys, authorization } = object.local.sealed;
    const others = keys.filter(({ serial }) => serial !== authorization.serial);
    const wasOwn = ({ secret }) => world.ledger.ownKeys.has(world.qentrah.accessTokens.get(secret));
    const isClean = others.length <= 3 && others.every(wasOwn);
    world.check(isClean, `${object.id} keeps a key that nothing uses`);
  }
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

  for (const session of world.callers) {
    const { organization: id } = session;
    qentrah.refuseAccessTokens(id);
    const outcome = await complete(world, () => read(world, session));
    world.check(outcome !== "unavailable", `${id} neither works nor asks for a reconnect`);
    if (session.mayEnd || !session.storedAt || world.now >= session.expiresAt || outcome === "ok") continue;
    world.check(await isExcused(world, session), `${session.id} lost its connection (${outcome})`);
  }
  if (world.hasTeams) await judgeTeams(world, complete);
  await judgeErasure(world);
}

/** Plays one schedule against the exports of subject.ts, and gives the invariants that it broke. */
export async function play(subject, schedule) {
  const world = new World(subject);
  world.teams = new TeamObjects(world);
  world.confirm = (id) => read(world, backendOf(id));
  world.hasTeams = schedule.some(([name]) => name in TEAM_ACTIONS);
  await complete(world, () => authorize(world, "user 1", "a"));
  for (const [name, ...parameters] of schedule) {
    if (name === "drain") await world.drain();
    else if (name === "readWhileDatabaseStalls") await withCaller(readWhileDatabaseStalls)(world, ...parameters);
    else if (name === "fourteenDaysPass") await fourteenDaysPass(world);
    else if (name === "memberActs") await memberActs(world, ...parameters);
    else if (name === "runSeveral") for (let n = 0; n < parameters[0]; n++) await world.step(() => world.runTask(0));
    else await world.step(() => launch(world, ACTIONS[name](world, ...parameters)));
  }
  await judgeEnding(world);
  return world.violations;
}
