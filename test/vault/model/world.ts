import { QentrahModel } from "./qentrah.ts";

export const ORGANIZATIONS = ["a", "b", "c"];
export const SESSION_MS = 2 * 3_600_000;

const RESET = new Error("The object was reset.");
const never = new Promise(() => {});
const settleMicrotasks = () => new Promise(setImmediate);

/**
 * The real Keeper for each organization, in a world where all I/O waits in `tasks` until the schedule runs it.
 * What must hold is judged from the outside, by what Qentrah and the callers saw.
 */
export class World {
  now = 1_800_000_000_000;
  tasks = [];
  violations = [];
  qentrah = new QentrahModel();
  database = { rows: new Map(), down: false, backup: new Map(), restored: false };
  /** Refresh tokens whose answer never reached storage, and those sent for revocation. */
  doubted = new Set();
  revoked = new Set();
  sessions = [];
  objects = new Map();

  constructor(Keeper) {
    this.Keeper = Keeper;
    for (const id of ORGANIZATIONS) {
      this.objects.set(id, { id, local: null, alarm: null, life: null, faults: [], excused: new Set() });
    }
  }

  check(holds, violation) {
    if (!holds) this.violations.push(violation);
  }

  park(work) {
    return new Promise((resolve, reject) => {
      this.tasks.push(() => {
        try {
          resolve(work());
        } catch (error) {
          reject(error);
        }
      });
    });
  }

  async step(action) {
    this.now += 10;
    action();
    await settleMicrotasks();
  }

  runTask(index) {
    if (this.tasks.length > 0) this.tasks.splice(index % this.tasks.length, 1)[0]();
  }

  async drain() {
    while (this.tasks.length > 0) await this.step(() => this.runTask(0));
  }

  /** A call on an object, repeated when the object is reset under it, as the Worker does. */
  async ask(id, call) {
    const object = this.objects.get(id);
    object.life ??= this.wake(object);
    try {
      return await Promise.race([call(object.life.keeper), object.life.reset.promise]);
    } catch (error) {
      if (error !== RESET) throw error;
      await this.park(() => {});
      return this.ask(id, call);
    }
  }

  reset(id) {
    const object = this.objects.get(id);
    const { life } = object;
    if (!life) return;
    for (const state of [life.lastSealed, object.local?.sealed]) {
      if (state?.tokens?.presented) this.doubt(object, state.tokens.refresh);
    }
    object.life = null;
    life.reset.reject(RESET);
  }

  /** Its own answer was lost, so this one token's connection may be lost too. */
  doubt(object, token) {
    this.doubted.add(token);
    object.excused.add(token);
  }

  wake(object) {
    const life = { reset: Promise.withResolvers(), lastSealed: null, checkedAt: null };
    life.reset.promise.catch(() => {});
    const alive = () => object.life === life;
    // What has left the object still arrives after a reset, but its answer does not come back.
    const remote = (work) =>
      alive()
        ? this.park(work)
            .finally(() => this.park(() => {}))
            .finally(() => (alive() ? undefined : never))
        : never;
    const local = (work) => this.park(() => (alive() ? work() : never));
    const query = (work) =>
      remote(() => {
        if (!this.database.down) return work(this.database.rows);
        // With neither store to go by, a consent connects the organization afresh, without its earlier sessions.
        for (const session of this.sessions) {
          if (!object.local && session.organization === object.id && session.storedAt) session.mayEnd = true;
        }
        throw new Error("D1 is down.");
      });

    life.keeper = new this.Keeper({
      sessionMs: SESSION_MS,
      now: () => this.now,
      random: () => 0.5,
      log: () => {},
      defer: (work) => work.catch(() => {}),
      wakeAt: async (time) => {
        if (alive()) object.alarm = time;
      },
      seal: async (state) => {
        life.lastSealed = state;
        return { version: state.version, keyId: "key", sealed: state };
      },
      open: async ({ sealed }) => ({ ok: true, value: sealed, stale: false }),
      local: {
        read: async () => object.local,
        write: (copy) => local(() => Object.assign(object, { local: copy })),
        erase: () => local(() => Object.assign(object, { local: null })),
      },
      mirror: {
        read: () => query((rows) => rows.get(object.id) ?? null),
        write: (copy) =>
          query((rows) => (rows.get(object.id)?.version ?? 0) <= copy.version && rows.set(object.id, copy)),
        erase: () => query((rows) => rows.delete(object.id)),
      },
      userHasOthers: async (user) => {
        life.checkedAt = this.now;
        await query(() => {});
        for (const other of ORGANIZATIONS.filter((id) => id !== object.id)) {
          const state = await this.ask(other, (keeper) => keeper.connection());
          if (state?.tokens && state.authorization.user === user) return true;
        }
        return false;
      },
      isReachable: () => remote(() => object.faults[0] !== "outage" || !object.faults.shift()),
      refresh: (token) => {
        const { checkedAt } = life;
        life.checkedAt = null;
        const sentAt = checkedAt ?? this.now;
        return remote(() => this.refresh(object, token, sentAt));
      },
      revoke: (token) => remote(() => this.revoke(token)),
      deliver: () => remote(() => true),
    });
    return life;
  }

  refresh(object, token, decidedAt) {
    const fault = object.faults.shift();
    if (fault === "error") return { kind: "failed", fault: "upstream_error", maybeSpent: false };
    if (fault === "request lost" || fault === "answer lost") this.doubt(object, token);
    if (fault === "request lost") return { kind: "lost", timedOut: true };
    if (this.qentrah.isSpent(token)) this.judgeReplay(object, token, decidedAt);
    const spent = this.qentrah.spend(token);
    const tokens = spent && this.qentrah.issue(spent.user, spent.organization);
    if (tokens) this.qentrah.refreshTokens.get(tokens.refreshToken).consent = spent.consent;
    if (fault === "answer lost") return { kind: "lost", timedOut: false };
    return tokens ? { kind: "issued", tokens } : { kind: "dead" };
  }

  judgeReplay(object, token, decidedAt) {
    this.check(this.doubted.has(token), `${token} was replayed, and was never in doubt`);
    const { user } = this.qentrah.refreshTokens.get(token);
    const heldNow = [...this.objects.values()].map(({ local }) => local?.sealed.tokens?.refresh);
    for (const [other, { user: owner, organization, state, consent }] of this.qentrah.refreshTokens) {
      if (owner !== user || state !== "live") continue;
      // No vault can see a consent that is still on its way when it decides.
      const known = consent.storedAt < decidedAt && organization !== object.id && heldNow.includes(other);
      const { life } = this.objects.get(organization);
      const stillWanted = (life?.lastSealed ?? this.database.rows.get(organization)?.sealed)?.tokens?.refresh === other;
      this.check(!known || !stillWanted, `the replay of ${token} cost ${organization} its connection`);
      if (!known) this.objects.get(organization).excused.add(other);
    }
  }

  revoke(token) {
    this.check(!this.revoked.has(token), `${token} was revoked twice`);
    this.check(!this.qentrah.isSpent(token), `${token} was revoked after it was rotated`);
    this.revoked.add(token);
    this.qentrah.spend(token);
  }
}
