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
  /** By version and organization: whether the connection has had a consent, and the keys that ought to be in reserve. */
  pasts = new Map();
  /** By team: the consents and keys that the operator gave it with a connection. */
  given = new Map();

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

    const past = this.pasts.get(`${id} ${before?.version}`) ?? { hadConsent: false, reserves: [] };
    if (isNew) this.judgeNewCredential(before, after, past);
    this.judgeReserves(before, after, past, isNew);
    if (before && before.status !== "disconnected" && before.teamId !== after.teamId)
      this.judgeNewTeam(before, after, isNew, past);
    else if (before && after.teamId) this.judgeTeamKeys(before, after, isNew);
    world.check(isNew || sameScopes, `the scopes of ${id} changed with no consent`);
    const owner = world.qentrah.refreshTokens.get(after.tokens?.refresh)?.user ?? authorization.user;
    world.check(owner === authorization.user, `${id} names the wrong user`);
    if (authorization.method === "api_key") {
      const hadOwn = before?.status === "connected" && before.authorization.method === "api_key";
      const isStranded =
        hadOwn && after.status !== "connected" && after.keys.length > 0 && !past.hadConsent && !after.teamId;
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
  judgeNewCredential(before, after, { hadConsent }) {
    const { world } = this;
    const { organizationId: id, authorization, tokens, keys } = after;
    const secret = tokens?.access ?? keys.find(({ serial }) => serial === authorization.serial)?.secret;
    const token = world.qentrah.accessTokens.get(secret);
    this.credentials.set(`${id} ${authorization.serial}`, token?.consent ?? token);
    if (!token?.isKey) return;
    const returns = this.ownKeys.has(token);
    this.ownKeys.add(token);
    if (token.byOperator || !before) return;
    const replaced = before.keys.find(({ serial }) => serial === before.authorization.serial);
    const old = world.qentrah.accessTokens.get(replaced?.secret);
    const wasPasted = before.consents.at(-1) !== after.consents.at(-1);
    const covers = old?.scopes.every((scope) => token.scopes.includes(scope));
    const isRightful = wasPasted
      ? after.teamId || before.teamId || (!before.tokens && covers !== false)
      : (!old || old.ended || old.givenUp) && (returns || !hadConsent);
    world.check(isRightful, `${id} was made to use a key that it has no right to`);
  }

  keyIn(state, serial) {
    return this.world.qentrah.accessTokens.get(state?.keys.find((key) => key.serial === serial)?.secret);
  }

  /** A key that somebody else has replaced is kept until it has a reason to go, and so the connection does not lapse. */
  judgeReserves(before, after, past, isNew) {
    const id = after.organizationId;
    const [old, own] = [before, after].map((state) => this.keyIn(state, state?.authorization.serial));
    const isEnded = after.status === "disconnected";
    const changesHands = before?.teamId !== after.teamId;
    const isReplaced =
      isNew && old && !old.byOperator && !after.teamId && before.consents.at(-1) !== after.consents.at(-1);
    const all = [...past.reserves, ...(isReplaced ? [old] : [])].filter((key) => key !== own);
    // With more than three, or the operator's keys among them, the vault may choose.
    const isOpen = isEnded || changesHands || (isNew && old?.byOperator) || after.keys.length > 4;
    const isHeld = (key) => after.keys.some(({ secret }) => secret === key.secret);
    const reserves = isOpen ? [] : all.filter((key) => isHeld(key) || !(key.ended || key.givenUp)).slice(0, 1);
    this.world.check(reserves.every(isHeld), `${id} lost a key from its reserve`);
    this.world.check(
      after.status !== "reconnect_required" || reserves.length === 0,
      `${id} lapsed with a key in reserve`,
    );
    const hadConsent =
      !isEnded && (after.authorization.method === "oauth" || (past.hadConsent && !(changesHands && isNew)));
    this.pasts.set(`${id} ${after.version}`, { hadConsent, reserves });
  }

  /** Nobody takes a connection that works from a team, unless by a consent from a key. Then nothing of it is left. */
  judgeNewTeam(before, after, isNew, { hadConsent }) {
    const { world } = this;
    const id = after.organizationId;
    const old = this.keyIn(before, before.authorization.serial);
    const consentWorks = before.tokens && world.now < before.authorization.endsAt;
    const own = this.keyIn(after, after.authorization.serial);
    if (!before.teamId && (!isNew || own?.byOperator)) {
      const tokens = before.tokens ? [before.tokens, ...before.tokens.spares] : [];
      const consents = tokens.map(({ refresh }) => world.qentrah.refreshTokens.get(refresh).consent);
      const keys = before.keys.map(({ serial }) => this.keyIn(before, serial)).filter((key) => this.ownKeys.has(key));
      this.given.set(after.teamId, [...(this.given.get(after.teamId) ?? []), ...consents, ...keys]);
      return;
    }
    const isFair = own
      ? !old && !consentWorks && !(before.teamId && hadConsent)
      : !before.teamId || !consentWorks || this.credentials.get(`${id} ${after.authorization.serial}`).moves;
    world.check(isFair, `${id} was taken from ${before.teamId ?? "its people"}`);
    const isClean = after.sessions.length === 1 && after.keys.length <= 1 && after.generation !== before.generation;
    world.check(!before.teamId || isClean, `${id} keeps something of ${before.teamId}`);
  }

  /** A team has one key of its managers'. It outlives their consent, unless Qentrah revokes that. */
  judgeTeamKeys(before, after, isNew) {
    const { organizationId: id, authorization, history } = after;
    const isTeams = (key) => key.team === after.teamId && !key.byOperator;
    const [had, has] = [before, after].map((state) =>
      state.keys.map(({ serial }) => this.keyIn(state, serial)).filter(isTeams),
    );
    this.world.check(has.length <= 1, `${id} keeps a key that its team has replaced`);
    const isEnded = before.status !== "disconnected" && after.status === "disconnected" && after.reason === "user";
    const hasAsked = this.world.objects.get(id).disconnecting.has(after.teamId);
    this.world.check(!isEnded || hasAsked, `${id} was disconnected by a team that does not hold it`);
    const isConsent = isNew && authorization.method === "oauth";
    this.world.check(!isConsent || had.length === has.length, `a consent cost the team of ${id} its key`);
    const news = history.filter((entry) => !before.history.includes(entry));
    const wasRevoked = before.tokens && news.some(({ reason }) => reason === "revoked") && !after.tokens;
    this.world.check(!wasRevoked || has.length === 0, `the team's key outlived the revocation of ${id}`);
  }

  wasGiven(token, team) {
    return this.given.get(team)?.includes(token.consent ?? token);
  }

  owedAfter(before, after, owed, isNew, sameScopes) {
    if (isNew && before?.teamId !== after.teamId) return [];
    if (!after.tokens?.refresh || !before?.tokens?.refresh || !sameScopes) return [];
    if (!isNew) return owed;
    const { refresh: token, issuedAt, presented } = before.tokens;
    const replaced = presented ? [] : [{ token, until: issuedAt + SPARE_MS }];
    return [...replaced, ...owed.filter((other) => other.token !== token)].slice(0, 2);
  }
}
