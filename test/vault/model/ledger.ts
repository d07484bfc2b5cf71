const SPARE_MS = 30 * 86_400_000;

/** Judges each new state against the one before it, without looking at how the vault keeps its spares. */
export class Ledger {
  /** By version and organization: the replaced tokens that the vault ought still to be able to use. */
  owed = new Map();
  /** Refresh tokens that the vault has sent or may think that it has, and those given up for another's replay. */
  released = new Set();
  /** The keys that have been an organization's own credential. */
  ownKeys = new Set();
  /** By organization and serial: the session that gave the consent, or the key. */
  credentials = new Map();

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

    if (isNew) this.judgeNewCredential(before, after);
    world.check(isNew || sameScopes, `the scopes of ${id} changed with no consent`);
    const owner = world.qentrah.refreshTokens.get(after.tokens?.refresh)?.user ?? authorization.user;
    world.check(owner === authorization.user, `${id} names the wrong user`);
    if (authorization.method === "api_key") {
      const hadOwn = before?.status === "connected" && before.authorization.method === "api_key";
      const isStranded = hadOwn && after.status !== "connected" && after.keys.length > 0;
      world.check(!isStranded, `${id} lost its own key, and had a key left`);
      world.check(reason !== "idle" && !authorization.warned, `the key of ${id} was given an end`);
      world.check(!after.tokens, `${id} keeps tokens beside its key`);
    }
    if (before?.tokens && reason?.startsWith("refresh_")) {
      const left = owed.filter(({ token, until }) => world.now < until && !this.released.has(token));
      const live = left.find(({ token }) => world.qentrah.refreshTokens.get(token).state === "live");
      world.check(!live, `${id} was lost while ${live?.token} was surely live`);
    }
  }

  /** A member's key becomes the organization's own when it is pasted or when that one goes, and never narrows it. */
  judgeNewCredential(before, after) {
    const { world } = this;
    const { organizationId: id, authorization, tokens, keys } = after;
    const secret = tokens?.access ?? keys.find(({ serial }) => serial === authorization.serial)?.secret;
    const token = world.qentrah.accessTokens.get(secret);
    this.credentials.set(`${id} ${authorization.serial}`, token?.consent ?? token);
    if (!token?.isKey) return;
    this.ownKeys.add(token);
    if (token.byOperator || !before) return;
    const replaced = before.keys.find(({ serial }) => serial === before.authorization.serial);
    const old = world.qentrah.accessTokens.get(replaced?.secret);
    const wasPasted = before.consents.at(-1) !== after.consents.at(-1);
    const covers = old?.scopes.every((scope) => token.scopes.includes(scope));
    const isRightful = wasPasted ? !before.tokens && covers !== false : old?.ended || old?.givenUp;
    world.check(isRightful, `${id} was made to use a key that it has no right to`);
  }

  owedAfter(before, after, owed, isNew, sameScopes) {
    if (!after.tokens?.refresh || !before?.tokens?.refresh || !sameScopes) return [];
    if (!isNew) return owed;
    const { refresh: token, issuedAt, presented } = before.tokens;
    const replaced = presented ? [] : [{ token, until: issuedAt + SPARE_MS }];
    return [...replaced, ...owed.filter((other) => other.token !== token)].slice(0, 2);
  }
}
