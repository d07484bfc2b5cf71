import * as fc from "fast-check";
import { expect, test } from "vitest";
import { EdgeError } from "../../src/errors.ts";
import { deliverDue } from "../../src/events/delivery.ts";
import { digest } from "../../src/platform/sealing.ts";
import { DAY, HOUR, SECOND } from "../../src/time.ts";
import { areRows, carryOver, compare, markOf, merge } from "../../src/watch/compare.ts";
import { enqueue, outboxOf } from "../../src/watch/queue.ts";
import { dueAt } from "../../src/watch/schedule.ts";
import { WatchStore } from "../../src/watch/store.ts";
import { Watcher } from "../../src/watch/watcher.ts";

const WINDOW = 12;
const RESOURCES = ["clients", "tasks"];

/** An object's storage, which refuses the write that `writesLeft` counts down to, and all after it. */
class Storage {
  values = new Map();
  writesLeft = Infinity;
  kv = {
    get: (key) => structuredClone(this.values.get(key)),
    list: ({ prefix }) => structuredClone([...this.values].filter(([key]) => key.startsWith(prefix))),
    put: (key, value) => this.#write(() => this.values.set(key, structuredClone(value))),
    delete: (key) => this.#write(() => this.values.delete(key)),
  };

  #write(write) {
    if (this.writesLeft-- <= 0) throw new Error("refused");
    write();
  }

  transactionSync(writes) {
    const before = new Map(this.values);
    try {
      writes();
    } catch (thrown) {
      this.values = before;
      throw thrown;
    }
  }
}

/** The real watcher, between a made-up Qentrah and a receiver that keeps a copy. */
class World {
  now = 1_800_000_000_000;
  ids = 0;
  link = { status: "connected", credential: 1, disconnects: [] };
  storage = new Storage();
  rows = { clients: [], tasks: [] };
  copy = { clients: new Map(), tasks: new Map() };
  events = new Map();
  listFaults = [];
  receiver = "up";
  lacksTasks = false;
  /** Happens while the next list is on its way back. */
  meanwhile = null;
  calls = [];

  constructor({ everyMs = 60 * SECOND, phase = 0.5 } = {}) {
    Object.assign(this, { everyMs, phase });
    for (const resource of RESOURCES) for (let n = 0; n < 5; n++) this.add(resource);
    this.restart();
  }

  restart() {
    this.watch = { resources: RESOURCES, everyMs: this.everyMs };
    this.store = new WatchStore(this.storage);
    this.watcher = new Watcher(this.watch, this.store, {
      now: () => this.now,
      random: () => this.phase,
      newEventId: () => `event ${this.ids++}`,
      link: async () => ({ ...this.link }),
      source: async (resource, onKeyCall) =>
        this.lacksTasks && resource === "tasks" ? null : this.source(resource, onKeyCall),
      note() {},
    });
  }

  add(resource) {
    const row = { id: `row ${this.ids++}`, version: 0, updatedAt: ++this.now };
    this.rows[resource].push(row);
  }

  change(resource, n, change) {
    const live = this.rows[resource].filter(({ deleted }) => !deleted);
    const row = live[n % live.length];
    if (!row) return;
    Object.assign(row, { version: row.version + 1, updatedAt: ++this.now, ...change });
  }

  listable(resource) {
    return this.rows[resource].slice(0, WINDOW).filter(({ deleted }) => !deleted);
  }

  /** Even credentials are keys, and are shown another value of one field. */
  source(resource, onKeyCall) {
    const isKey = this.link.credential % 2 === 0;
    const call = () => {
      this.calls.push(this.now);
      if (isKey) onKeyCall();
      if (this.link.status === "paused") throw new EdgeError("connection_paused");
    };
    return {
      list: async () => {
        call();
        const fault = this.listFaults.shift();
        if (typeof fault === "string") throw new EdgeError(fault);
        const rows = this.listable(resource).map((row) => ({ ...row, phone: isKey ? "[redacted]" : "555" }));
        const partial = this.rows[resource].length >= WINDOW;
        this.meanwhile?.();
        this.meanwhile = null;
        return { rows: rows.slice(0, fault), partial };
      },
      isDeleted: async (id) => {
        call();
        return this.rows[resource].find((row) => row.id === id).deleted === true;
      },
    };
  }

  receive(resource, event) {
    if (this.receiver === "dead") return false;
    const { id, created, updated, deleted } = event;
    if (this.events.has(id)) expect(event).toEqual(this.events.get(id));
    this.events.set(id, event);
    const named = [...created, ...updated, ...deleted];
    expect(new Set(named).size).toBe(named.length);
    const rowOf = (id) => this.rows[resource].find((row) => row.id === id);
    expect(updated.filter((id) => rowOf(id).version === 0)).toEqual([]);
    // Three rows are asked for by id, so it takes three real deletions for a list that is cut short to be believed.
    if (this.rows[resource].filter((row) => row.deleted).length < 3) {
      expect(deleted.filter((id) => !rowOf(id).deleted)).toEqual([]);
    }
    if (event.reload) {
      // A row that no poll has seen can be deleted unnoticed, which is a documented limit.
      const isHashed = ([id]) => this.store.marks(resource).some(([hashed]) => hashed === id);
      this.copy[resource] = new Map([...this.listed(resource)].filter(isHashed));
    }
    for (const id of deleted) this.copy[resource].delete(id);
    for (const row of [...created, ...updated].map(rowOf)) this.copy[resource].set(row.id, row.version);
    return this.receiver === "up";
  }

  /** Rings the alarm whenever it is due in this much time. A fault of the storage costs the object its memory. */
  async pass(ms) {
    const end = this.now + ms;
    for (let at = dueAt(this.watch, this.store, this.link); at <= end; at = dueAt(this.watch, this.store, this.link)) {
      this.now = Math.max(this.now, at);
      try {
        await this.watcher.poll();
        const send = async ({ id, data }) => ({ delivered: this.receive(data.resource, { id, ...data }) });
        await deliverDue(outboxOf("org", this.store), { now: () => this.now, random: () => 0, send });
      } catch (thrown) {
        if (thrown.message !== "refused") throw thrown;
        this.storage.writesLeft = Infinity;
        this.restart();
      }
    }
    this.now = Math.max(this.now, end);
  }

  /** Ends every fault, and lets the longest wait run out. */
  async recover() {
    Object.assign(this, { listFaults: [], receiver: "up", lacksTasks: false, meanwhile: null });
    this.storage.writesLeft = Infinity;
    this.link.status = "connected";
    this.now += 2 * HOUR;
    await this.pass(2 * this.everyMs);
  }

  listed(resource) {
    return new Map(this.listable(resource).map(({ id, version }) => [id, version]));
  }

  async begin() {
    await this.pass(0);
    this.events.clear();
    return this;
  }
}

const resource = fc.constantFrom(...RESOURCES);
const listFault = fc.constantFrom("upstream_error", "rate_limited", "scope_denied", 0, 1, 3);
const ACTIONS = {
  add: [4, [resource], (world, resource) => world.add(resource)],
  update: [4, [resource, fc.nat(20)], (world, resource, n) => world.change(resource, n)],
  delete: [3, [resource, fc.nat(20)], (world, resource, n) => world.change(resource, n, { deleted: true })],
  wait: [10, [fc.integer({ min: 1, max: 150 })], (world, seconds) => world.pass(seconds * SECOND)],
  failLists: [3, [fc.array(listFault, { maxLength: 5 })], (world, faults) => world.listFaults.push(...faults)],
  restart: [1, [], (world) => world.restart()],
  refuseWrite: [3, [fc.nat(5)], (world, writesLeft) => Object.assign(world.storage, { writesLeft })],
  receiver: [
    3,
    [fc.constantFrom("up", "dead", "answer lost")],
    (world, receiver) => Object.assign(world, { receiver }),
  ],
  credential: [2, [], (world) => world.link.credential++],
  credentialDuringList: [1, [], (world) => Object.assign(world, { meanwhile: () => world.link.credential++ })],
  scope: [1, [fc.boolean()], (world, lacksTasks) => Object.assign(world, { lacksTasks })],
  status: [
    2,
    [fc.constantFrom("connected", "connected", "paused", "reconnect_required")],
    (world, status) => Object.assign(world.link, { status }),
  ],
};
const action = fc.oneof(
  ...Object.entries(ACTIONS).map(([name, [weight, input]]) => ({
    weight,
    arbitrary: fc.tuple(fc.constant(name), ...input),
  })),
);

test("whatever goes wrong, a receiver that applies the events ends with exactly the listable rows", async () => {
  const property = fc.asyncProperty(fc.array(action, { maxLength: 60, size: "max" }), async (actions) => {
    const world = new World();
    for (const [name, ...input] of actions) await ACTIONS[name][2](world, ...input);
    await world.recover();
    for (const resource of RESOURCES) expect(world.copy[resource]).toEqual(world.listed(resource));
    expect(new WatchStore(world.storage).queues().size).toBe(0);
  });
  await fc.assert(property, { seed: 23, numRuns: Number(process.env.WATCH_MODEL_RUNS ?? 200) });
});

test("a week behind a dead receiver leaves two events", async () => {
  const world = await new World({ everyMs: 6 * HOUR }).begin();
  world.receiver = "dead";
  for (let day = 0; day < 7; day++) {
    world.add("clients");
    await world.pass(DAY);
  }
  await world.recover();
  expect([...world.events.values()].map(({ created }) => created.length)).toEqual([1, 6]);
});

test("over a key, polls leave people most of each hour's calls", async () => {
  const world = new World({ everyMs: 5 * SECOND });
  world.link.credential = 2;
  await world.pass(HOUR);
  expect(world.calls.length).toBeGreaterThan(290);
  expect(world.calls.length).toBeLessThan(305);
});

test("each 429 in a row ends the poll and doubles the wait", async () => {
  const world = new World({ phase: 0 });
  world.listFaults = Array(8).fill("rate_limited");
  await world.pass(4 * HOUR);
  const minutes = world.calls.slice(1, 12).map((at, n) => Math.round((at - world.calls[n]) / (60 * SECOND)));
  expect(minutes).toEqual([2, 4, 8, 16, 32, 60, 60]);
});

test("each organization is polled in its own moment of the interval", async () => {
  const secondsOf = async (phase) => {
    const world = await new World({ phase }).begin();
    await world.pass(120 * SECOND);
    return [...new Set(world.calls.slice(2))].map((at) => (at / SECOND) % 60);
  };
  expect([await secondsOf(0.25), await secondsOf(0.75)]).toEqual([
    [15, 15],
    [45, 45],
  ]);
});

test("a first poll that failures held up reports what changed meanwhile", async () => {
  const world = new World();
  world.listFaults = ["upstream_error"];
  await world.pass(0);
  world.change("clients", 2);
  await world.pass(60 * SECOND);
  const events = [...world.events.values()].filter(({ resource }) => resource === "clients");
  expect(events).toMatchObject([{ reload: true, created: ["row 2"], updated: [], deleted: [] }]);
});

test("a list that stays short is partial, and the rows that it leaves out are not deleted", async () => {
  const world = await new World().begin();
  world.lacksTasks = true;
  world.listFaults = Array(20).fill(3);
  await world.pass(180 * SECOND);
  world.change("clients", 0, { deleted: true });
  await world.pass(120 * SECOND);
  expect([...world.events.values()]).toMatchObject([
    { deleted: [], partial: true },
    { deleted: ["row 0"], created: [], partial: true },
  ]);
});

test("a row is compared by all its fields, in any order", async () => {
  const marks = (row) => Promise.all([markOf({ id: "a", updatedAt: 1, ...row })]);
  const before = await marks({ name: "Hind", tags: { x: 1, y: 2 } });
  expect(compare(before, await marks({ tags: { y: 2, x: 1 }, name: "Hind" }), true).updated).toEqual([]);
  expect(compare(before, await marks({ name: "Hind", tags: { x: 1, y: 3 } }), true).updated).toEqual(["a"]);
  expect([null, {}, [null], [{ id: 7 }], [{ id: "" }], [{ id: "a" }, { id: "a" }]].filter(areRows)).toEqual([]);
});

test("merged changes name each row once", () => {
  const earlier = { created: ["a", "b"], updated: ["c"], deleted: ["d"] };
  const later = { created: ["d"], updated: ["a"], deleted: ["b", "c"] };
  expect(merge(earlier, later)).toEqual({ created: ["a", "d"], updated: [], deleted: ["b", "c"] });
});

test("a reload survives a merge", () => {
  const event = (reload) => ({ id: "a", at: 0, created: [], updated: [], deleted: [], partial: false, reload });
  const reloadAfter = (...flags) => flags.map(event).reduce(enqueue, undefined).waiting.reload;
  expect([reloadAfter(false, true, false), reloadAfter(false, false, true)]).toEqual([true, true]);
  expect(reloadAfter(true, false, false)).toBe(false);
});

test("the hashes of release 0.3.0 carry over, whichever null fields have come since", async () => {
  const rows = ["a", "b"].map((id) => ({ id, name: "Hind", notes: null, updatedAt: 1 }));
  const stored = await Promise.all(
    rows.map(async (row) => [row.id, (await digest(JSON.stringify(row))).slice(0, 11), 1]),
  );
  async function updated(...changes) {
    const now = rows.map((row, n) => ({ ...row, ...changes[n] }));
    return compare(await carryOver(stored, now), await Promise.all(now.map(markOf)), true).updated;
  }
  expect(await updated({}, {})).toEqual([]);
  expect(await updated({}, { name: "Backfilled" })).toEqual(["b"]);
  expect(await updated({ tags: null }, { tags: null })).toEqual([]);
  expect(await updated({ tags: null }, { tags: null, name: "Noor", updatedAt: 2 })).toEqual(["b"]);
});
