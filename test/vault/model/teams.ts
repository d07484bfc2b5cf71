import { approve, authorize, backendOf, callersOf, pasteKey, read, storeKey } from "./callers.ts";
import { DATABASE_DOWN } from "./world.ts";

export const TEAMS = ["red", "blue"];

const RESET = new Error("The team's object was reset.");
const never = new Promise(() => {});

/** The real Team for each team, with its I/O under the world's scheduler. */
export class TeamObjects {
  objects = new Map(TEAMS.map((id) => [id, { id, pointer: undefined, life: null, cached: null, passing: 0 }]));

  constructor(world) {
    this.world = world;
  }

  async ask(id, call) {
    const object = this.objects.get(id);
    object.life ??= this.wake(object);
    try {
      return await Promise.race([call(object.life.team), object.life.reset.promise]);
    } catch (error) {
      if (error !== RESET) throw error;
      await this.world.park(() => {});
      return this.ask(id, call);
    }
  }

  wake(object) {
    const { world } = this;
    const life = { pointer: object.pointer, reset: Promise.withResolvers() };
    life.reset.promise.catch(() => {});
    const whileAlive = () => (object.life === life ? undefined : never);
    const remote = (work) =>
      whileAlive() ??
      world
        .park(work)
        .finally(() => world.park(() => {}))
        .finally(whileAlive);
    life.team = new world.subject.Team({
      pointer: {
        read: () => life.pointer,
        // The object reads its own write at once, and loses it if it is reset before that is durable.
        write(pointer) {
          life.pointer = pointer;
          return world.park(() => whileAlive() ?? Object.assign(object, { pointer: life.pointer }));
        },
      },
      listed: () =>
        remote(() => {
          object.excused ||= world.database.down && object.wasLost;
          if (world.database.down) throw new Error(DATABASE_DOWN);
          return [...world.database.rows].filter(([, { sealed }]) => sealed.teamId === object.id).map(([id]) => id);
        }),
      holds: (id) => remote(async () => (await world.ask(id, (keeper) => keeper.team())) === object.id),
      pass: (claim) => {
        const { organizationId } = claim.consent ?? claim.key ?? claim;
        object.passing += 1;
        return remote(() => world.ask(organizationId, (keeper) => keeper.claim(claim)).finally(() => object.passing--));
      },
    });
    return life;
  }

  reset(id) {
    const object = this.objects.get(id);
    // A claim that outlives its team's object can land after the next one, which the docs own up to.
    object.excused ||= object.passing > 0;
    object.life?.reset.reject(RESET);
    object.life = null;
  }

  /** As with a connection, either store may be lost while the other is whole. */
  wipe(id) {
    const { tasks, database, objects } = this.world;
    const isWhole = [...objects.values()].every(
      ({ id, local, full }) => !full && (database.rows.get(id) ?? null) === local,
    );
    if (tasks.length > 0 || database.down || !isWhole) return;
    this.reset(id);
    this.objects.get(id).pointer = undefined;
    this.objects.get(id).wasLost = true;
  }

  /** A restore fails a team whose object is lost and has not yet found its organization again. */
  loseDatabase() {
    for (const object of this.objects.values()) object.excused ||= object.wasLost && !object.pointer;
  }
}

/** With `scopes` it is a backend that names the team. */
const memberOf = (team, organization, scopes = null) => ({
  id: `a ${scopes ? "backend" : "member"} of ${team}`,
  team,
  organization,
  holder: { kind: "member", teamId: team, scopes },
  expiresAt: Infinity,
  mayEnd: true,
});

/** With the pointer that an isolate has cached, and again with a fresh one if that is refused. */
export async function memberReads(world, team, scopes = null) {
  const object = world.teams.objects.get(team);
  const outcome = object.cached ? await read(world, memberOf(team, object.cached, scopes)) : "connection_not_found";
  if (outcome !== "connection_not_found" && outcome !== "connection_revoked") return outcome;
  const organization = await world.teams.ask(team, (asked) => asked.organization());
  object.cached = organization;
  return organization ? read(world, memberOf(team, organization, scopes)) : "connection_not_found";
}

export const TEAM_ACTIONS = {
  memberReads,
  managerConsents: (world, team, user, organization) => authorize(world, user, organization, undefined, team),
  managerMoves: (world, team, user, organization) => authorize(world, user, organization, undefined, team, true),
  backendReads: (world, team) => memberReads(world, team, ["client:read", "task:read"]),
  /** By a pointer that may be out of date. */
  memberApproves(world, team) {
    const { cached } = world.teams.objects.get(team);
    return cached ? approve(world, memberOf(team, cached)) : undefined;
  },
  async managerPastes(world, team, organization, member) {
    if (!(await pasteKey(world, organization, member, team)).refusal) return;
    await read(world, backendOf(organization));
    await pasteKey(world, organization, member, team);
  },
  operatorStores: (world, team, organization, member) => storeKey(world, organization, member, team),
  adopt(world, teamId, organizationId) {
    return world.teams.ask(teamId, (team) => team.claim({ type: "adopted", organizationId, teamId }));
  },
  /** A manager does this, and so does `disconnectTeam`. */
  async managerDisconnects(world, team) {
    const organization = await world.teams.ask(team, (asked) => asked.organization());
    if (!organization) return;
    for (const caller of callersOf(world, organization)) caller.mayEnd = true;
    const { disconnecting } = world.objects.get(organization);
    disconnecting.add(team);
    await world.ask(organization, (keeper) => keeper.disconnect(memberOf(team, organization).holder));
  },
  resetTeam: (world, team) => world.teams.reset(team),
  wipeTeam: (world, team) => world.teams.wipe(team),
};

/** A team holds one organization at most, and its members find that one. */
export async function judgeTeams(world, complete) {
  for (const { id: team, excused } of world.teams.objects.values()) {
    const held = [];
    for (const id of world.objects.keys()) {
      if ((await complete(world, () => world.ask(id, (keeper) => keeper.team()))) === team) held.push(id);
    }
    if (excused) continue;
    world.check(held.length <= 1, `${team} holds two organizations`);
    const found = await complete(world, () => world.teams.ask(team, (asked) => asked.organization()));
    world.check(held.length === 0 || held.includes(found), `${team} cannot find its organization`);
    await complete(world, () => memberReads(world, team));
  }
}
