const SPARE_MS = 30 * 86_400_000;

/** Judges each new state against the one before it, without looking at how the vault keeps its spares. */
export class Ledger {
  /** By version and organization: the replaced tokens that the vault ought still to be able to use. */
  owed = new Map();
  /** Refresh tokens that the vault has sent or may think that it has, and those given up for another's replay. */
  released = new Set();

  constructor(world) {
    this.world = world;
  }

  judge(before, after) {
    const { world } = this;
    const { organizationId: id, authorization, reason } = after;
    const owed = (before && this.owed.get(`${id} ${before.version}`)) ?? [];
    const isNew = before?.authorization.serial !== authorization.serial;
    const sameScopes = String(before?.authorization.scopes) === String(authorization.scopes);
    this.owed.set(`${id} ${after.version}`, this.owedAfter(before, after, owed, isNew, sameScopes));

    world.check(isNew || sameScopes, `the scopes of ${id} changed with no consent`);
    const owner = world.qentrah.refreshTokens.get(after.tokens?.refresh)?.user ?? authorization.user;
    world.check(owner === authorization.user, `${id} names the wrong user`);
    if (authorization.method === "api_key") {
      world.check(reason !== "idle" && !authorization.warned, `the key of ${id} was given an end`);
      world.check(!after.tokens?.refresh && !after.tokens?.spares.length, `${id} keeps tokens beside its key`);
    }
    if (before?.tokens && reason?.startsWith("refresh_")) {
      const left = owed.filter(({ token, until }) => world.now < until && !this.released.has(token));
      const live = left.find(({ token }) => world.qentrah.refreshTokens.get(token).state === "live");
      world.check(!live, `${id} was lost while ${live?.token} was surely live`);
    }
  }

  owedAfter(before, after, owed, isNew, sameScopes) {
    if (!after.tokens?.refresh || !before?.tokens?.refresh || !sameScopes) return [];
    if (!isNew) return owed;
    const { refresh: token, issuedAt, presented } = before.tokens;
    const replaced = presented ? [] : [{ token, until: issuedAt + SPARE_MS }];
    return [...replaced, ...owed.filter((other) => other.token !== token)].slice(0, 2);
  }
}
