import { Ledger } from "./ledger.ts";
import { CONSENT_MS, QentrahModel } from "./qentrah.ts";

export const ORGANIZATIONS = ["a", "b", "c"];
export const SESSION_MS = 2 * 3_600_000;

export const DATABASE_DOWN = "D1 is down.";
export const STORAGE_FULL = "The object's write was refused.";

/** What becomes of a refresh: whether Qentrah carries it out, the status that comes back, and whether that tells. */
export const FAULTS = {
  "503": { status: 503, tells: true },
  "523": { status: 523, tells: true },
  outage: { status: 500 },
  "rotated, then 500": { carriedOut: true, status: 500 },
  "request lost": {},
  "answer lost": { carriedOut: true },
};

const RESET = new Error("The object was reset.");
const never = new Promise(() => {});
const tokensIn = (state) => (state?.tokens ? [state.tokens, ...state.tokens.spares].map(({ refresh }) => refresh) : []);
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
  database = { rows: new Map(), down: false, stalled: false, backup: new Map(), restored: false };
  /** Refresh tokens whose answer never reached storage, and those sent for revocation. */
  doubted = new Set();
  revoked = new Set();
  callers = [];
  objects = new Map();
  ledger = new Ledger(this);

  constructor(subject) {
    this.subject = subject;
    subject.observer.onCommit = (before, after) => this.isCommitAlive && this.ledger.judge(before, after);
    for (const id of ORGANIZATIONS) {
      this.objects.set(id, {
        id,
        local: null,
        alarm: null,
        life: null,
        full: false,
        faults: [],
        excused: new Set(),
        refused: new Set(),
        endings: new Set(),
        /** The teams that have ever asked for a disconnect. */
        disconnecting: new Set(),
        approvals: new Set(),
      });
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
      return await Promise.race([call(object.life.keeper, object.life), object.life.reset.promise]);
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
    for (const state of [object.local?.sealed, life.sentToDatabase]) {
      if (state?.tokens?.presented) this.doubt(object, state.tokens.refresh);
    }
    object.life = null;
    life.reset.reject(RESET);
  }

  /** Its own answer was lost, so this one token's connection may be lost too. */
  doubt(object, token) {
    this.doubted.add(token);
    this.ledger.released.add(token);
    object.excused.add(token);
  }

  wake(object) {
    const life = { reset: Promise.withResolvers(), latest: null, sentToDatabase: null, checkedAt: null, probed: false };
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
    const write = (change) =>
      local(() => {
        if (object.full) throw new Error(STORAGE_FULL);
        Object.assign(object, change);
      });
    const query = (work) =>
      remote(() => {
        if (this.database.stalled) return never;
        if (!this.database.down) return work(this.database.rows);
        // With neither store to go by, a consent connects the organization afresh, without its earlier sessions.
        for (const session of this.callers) {
          if (!object.local && session.organization === object.id && session.storedAt) session.mayEnd = true;
        }
        throw new Error(DATABASE_DOWN);
      });

    life.keeper = new this.subject.Keeper({
      organizationId: object.id,
      terms: {
        sessionMs: SESSION_MS,
        scopes: ["client:read", "task:read"],
        clientId: "client",
        oauth: { consentMs: CONSENT_MS, punishesReplay: true },
      },
      waitBriefly: (work) => Promise.race([work.catch(() => {}), this.park(() => {}).then(() => this.park(() => {}))]),
      now: () => {
        // A commit reads the clock for its version, which tells whose commit it is.
        this.isCommitAlive = alive();
        return this.now;
      },
      random: () => 0.5,
      log: () => {},
      defer: (work) => work.catch(() => {}),
      wakeAt: async (time) => {
        if (alive()) object.alarm = time;
      },
      seal: async (state) => {
        if (state.version > (life.latest?.version ?? 0)) life.latest = state;
        return { version: state.version, keyId: "key", sealed: state };
      },
      open: async ({ sealed }) => {
        if (sealed.version > (life.latest?.version ?? 0)) life.latest = sealed;
        return { ok: true, value: sealed, stale: false };
      },
      local: {
        read: async () => object.local,
        write: (copy) => {
          this.check(!alive() || copy.version >= (object.local?.version ?? 0), `the storage of ${object.id} went back`);
          return write({ local: copy });
        },
        erase: () => write({ local: null }),
      },
      mirror: {
        read: () => query((rows) => rows.get(object.id) ?? null),
        write: (copy) => {
          if (!alive()) return never;
          life.sentToDatabase = copy.sealed;
          const isSure = object.local && !object.local.sealed.tokens?.presented;
          this.check(!isSure || copy.version <= object.local.version, `D1 got ahead of the sure copy of ${object.id}`);
          return query((rows) => (rows.get(object.id)?.version ?? 0) <= copy.version && rows.set(object.id, copy));
        },
        erase: () => query((rows) => rows.delete(object.id)),
      },
      userHasOthers: async (user) => {
        life.checkedAt = this.now;
        await query(() => {});
        for (const other of ORGANIZATIONS.filter((id) => id !== object.id)) {
          if (await this.ask(other, (keeper) => this.askToGiveUp(keeper, other, user))) return true;
        }
        return false;
      },
      userIsAlone: (user) => {
        life.alone = this.callers.every((session) => session.user !== user || session.organization === object.id);
        return life.alone;
      },
      approvals: () => [...object.approvals],
      isReachable: () => {
        life.probed = true;
        return remote(() => {
          life.sawOutage = object.faults[0] === "outage" && object.faults.shift();
          return this.subject.judgeProbe({ status: life.sawOutage ? 500 : 200 });
        });
      },
      refresh: (token) => {
        if (alive()) this.judgeSending(object, life, token);
        const sentAt = life.checkedAt ?? this.now;
        life.checkedAt = null;
        return remote(() => this.refresh(object, life, token, sentAt));
      },
      revoke: (token) => remote(() => this.revoke(token)),
      confirm: () => remote(() => this.confirm(object.id).catch(() => {})),
      hasWebhook: true,
      changed: () => {},
    });
    life.ring = async () => {
      await life.keeper.reconcile();
      await this.subject.deliverDue(life.keeper.outbox(), {
        now: () => this.now,
        random: () => 0,
        send: () => remote(() => ({ delivered: true })),
      });
    };
    return life;
  }

  askToGiveUp(keeper, organization, user) {
    for (const [name, token] of this.qentrah.refreshTokens) {
      if (token.user === user && token.organization === organization) this.ledger.released.add(name);
    }
    return keeper.dependsOn(user, true);
  }

  deleteUser(user) {
    for (const [name, token] of this.qentrah.refreshTokens) {
      if (token.user !== user || token.state !== "live") continue;
      token.state = "orphaned";
      this.objects.get(token.organization).excused.add(name);
    }
  }

  /** A token may leave with no sign that Qentrah is up only where doubt would cost nothing. */
  judgeSending(object, life, token) {
    const { tokens } = life.latest;
    const isFree = !tokens.backoff && (life.alone || tokens.spares.length > 0);
    const wasHeard = life.probed || life.answered || object.refused.has(tokens.serial);
    // Two flights can overlap only across a consent, so the last check is this one's unless there was one.
    const sawOutage =
      life.sawOutage && this.callers.filter(({ organization }) => organization === object.id).length === 1;
    this.check(isFree || (wasHeard && !(sawOutage && !object.refused.has(tokens.serial))), `${token} was sent blind`);
    this.ledger.released.add(token);
  }

  refresh(object, life, token, decidedAt) {
    const { carriedOut, status, tells } = FAULTS[object.faults.shift()] ?? { carriedOut: true, tells: true };
    if (!tells) this.doubt(object, token);
    if (carriedOut && this.qentrah.isSpent(token)) this.judgeReplay(object, token, decidedAt);
    const answer = carriedOut && this.qentrah.refresh(token);
    if (status) return this.subject.judgeRefresh({ status, body: null });
    life.answered ||= tells && answer.status === 400;
    return tells ? this.subject.judgeRefresh(answer) : { kind: "lost", timedOut: !carriedOut };
  }

  judgeReplay(object, token, decidedAt) {
    this.check(this.doubted.has(token), `${token} was replayed, and was never in doubt`);
    const { user } = this.qentrah.refreshTokens.get(token);
    const heldNow = [...this.objects.values()].flatMap(({ local }) => tokensIn(local?.sealed));
    for (const [other, { user: owner, organization, state, consent }] of this.qentrah.refreshTokens) {
      if (owner !== user || state !== "live") continue;
      // No vault can see a consent that is still on its way when it decides.
      const known = consent.storedAt < decidedAt && organization !== object.id && heldNow.includes(other);
      const { life } = this.objects.get(organization);
      const latest = life?.latest ?? this.database.rows.get(organization)?.sealed;
      const loss = latest?.tokens?.refresh === other ? "its connection" : "a spare";
      this.check(!known || !tokensIn(latest).includes(other), `the replay of ${token} cost ${organization} ${loss}`);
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
