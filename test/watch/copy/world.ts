import { createScheduledController, runDurableObjectAlarm, runInDurableObject } from "cloudflare:test";
import { env, exports } from "cloudflare:workers";
import { vi } from "vitest";
import page from "../../../docs/sync.md?raw";
import { HOUR, MINUTE } from "../../../src/time.ts";
import { ROLLOUT_OBJECT } from "../../../src/watch/rollout.ts";
import { admin, advance, configure, newBrowser, objectOf, resetObject, sandbox } from "../../support/edge.ts";
import { visitor } from "../../support/teams.ts";
import worker from "../../support/worker.ts";

const WEBHOOK = {
  EVENTS_WEBHOOK_URL: "http://127.0.0.1:9/events",
  EVENTS_WEBHOOK_SECRET: `whsec_${btoa("a made-up key for signing events")}`,
};
/** Cloudflare lets one request invoke 32 Workers, itself included. workerd has no limit, and this one is scaled down. */
const MAX_INVOCATIONS = 5;
const realFetch = fetch;

const inObject = (name, work) => runInDurableObject(objectOf(name), (_, { storage }) => work(storage));

/** The service binding, for one request or cron run of the guide's Worker. */
function bindingOf(afterList) {
  let invocations = 1;
  const method =
    (name) =>
    async (...input) => {
      if (++invocations > MAX_INVOCATIONS) throw new Error("Too many invocations.");
      const result = await exports.QentrahWorkspace[name](...input);
      if (name === "listClients") await afterList(input[0]);
      return result;
    };
  return { listClients: method("listClients"), listOrganizations: method("listOrganizations") };
}

/**
 * The real Worker, its objects, D1 and the sandbox, with a guide's Worker as the receiver. Only the clock is the
 * model's. It runs ahead of the real one, so an alarm rings when the model finds it due, and not by itself.
 */
export class World {
  organizations = [];
  /** `up`, `down`, `refuses disconnects`, `answers late`, or `loads slowly` while Qentrah's rows change. */
  receiver = "up";
  teamId = `team ${crypto.randomUUID()}`;
  names = 0;
  sweptAt = 0;
  /** The rows that any poll has seen. */
  hashed = new Set();

  static async begin(guide, { organizations = 2, watch = "clients" } = {}) {
    const world = Object.assign(new World(), { guide });
    const table = guide.table ?? /`(CREATE TABLE.*?)`/.exec(page)[1];
    advance(HOUR);
    await env.DB.exec(`DELETE FROM connections\nDROP TABLE IF EXISTS clients\n${table}`);
    await resetObject(ROLLOUT_OBJECT, { wipe: true });
    vi.spyOn(globalThis, "fetch").mockImplementation((url, init) =>
      url === WEBHOOK.EVENTS_WEBHOOK_URL ? world.#receive(new Request(url, init), init.body) : realFetch(url, init),
    );
    await world.deploy(watch);
    for (let n = 0; n < organizations; n++) {
      const tenant = await sandbox.createTenant({ clients: 0 });
      world.organizations.push({ id: tenant.organizations[0], user: tenant.users[0], rows: [] });
      await world.add(n);
      await world.add(n);
    }
    return world;
  }

  #guideEnv() {
    const afterList = async (id) => {
      if (this.receiver !== "loads slowly") return;
      this.receiver = "up";
      const n = this.organizations.findIndex((each) => each.id === id);
      await this.update(n, 0);
      await this.add(n);
    };
    return { ...WEBHOOK, COPY: env.DB, WORKSPACE: bindingOf(afterList) };
  }

  async #receive(request, body) {
    const refuses = this.receiver === "refuses disconnects" && JSON.parse(body).type === "connection.disconnected";
    if (refuses || this.receiver === "down") return new Response(null, { status: 503 });
    const response = await this.guide.fetch(request, this.#guideEnv()).catch(() => new Response(null, { status: 500 }));
    if (this.receiver === "answers late") throw new DOMException("The deadline passed.", "TimeoutError");
    return response;
  }

  async add(n) {
    const { id, rows } = this.organizations[n];
    rows.push(await sandbox.addRecord(id, "clients", { name: `Made-up client ${this.names++}` }));
  }

  async update(n, place) {
    const { id, rows } = this.organizations[n];
    const row = rows[place % rows.length];
    if (row) Object.assign(row, await sandbox.updateRecord(id, row.id, { name: `Made-up client ${this.names++}` }));
  }

  async delete(n, place) {
    const { id, rows } = this.organizations[n];
    for (const row of rows.splice(place % rows.length, 1)) await sandbox.deleteRecord(id, row.id);
  }

  async connect(n) {
    const organization = this.organizations[n];
    const { teamId } = organization;
    const browser = teamId ? visitor({ teamId, accountId: "manager", manages: true }) : newBrowser();
    await browser.authorize(organization.user, organization.id);
    Object.assign(organization, { isConnected: true, atQentrah: "active" });
  }

  /** The one team leaves its organization, if it has one, and its manager consents for this one. */
  async teamMovesTo(n) {
    const earlier = this.organizations.findIndex(({ teamId }) => teamId);
    if (earlier >= 0) await this.disconnect(earlier);
    this.organizations[n].teamId = this.teamId;
    await this.connect(n);
  }

  /** Connects while there is no webhook, as before the partner had a copy. */
  async connectUnheard(n) {
    configure();
    await this.crash(n);
    await this.connect(n);
    this.#configure();
    await this.crash(n);
  }

  async disconnect(n) {
    const organization = this.organizations[n];
    await admin(`/connections/${organization.id}`, { method: "DELETE" });
    Object.assign(organization, { isConnected: false, teamId: undefined });
  }

  async reconnect(n) {
    await this.disconnect(n);
    await this.connect(n);
  }

  /** Qentrah pauses or resumes a connection, or ends its 14 days. Only a consent undoes the last. */
  async atQentrah(n, state) {
    const organization = this.organizations[n];
    if (!organization.isConnected || organization.atQentrah === "expired") return;
    await sandbox.setConnection(organization.id, state);
    organization.atQentrah = state;
  }

  crash(n) {
    return resetObject(this.organizations[n].id);
  }

  loseObject(n) {
    return resetObject(this.organizations[n].id, { wipe: true });
  }

  async deploy(WATCH) {
    this.watch = WATCH;
    this.#configure();
    await Promise.all(this.#objects().map((name) => resetObject(name)));
  }

  #configure() {
    configure({ ...WEBHOOK, WATCH: this.watch, WATCH_SECONDS: "120" });
  }

  setReceiver(receiver) {
    this.receiver = receiver;
  }

  /** Runs the guide's own cron, if it has one. */
  async partnersCron() {
    await this.guide.scheduled?.(createScheduledController(), this.#guideEnv());
  }

  #objects() {
    return [ROLLOUT_OBJECT, ...this.organizations.map(({ id }) => id)];
  }

  /** Time passes, the sweep comes if 5 minutes have, and every alarm that is due rings. */
  async wait(ms) {
    advance(ms);
    if (Date.now() - this.sweptAt >= 5 * MINUTE) {
      this.sweptAt = Date.now();
      await worker.scheduled(createScheduledController(), {}, { waitUntil() {} });
    }
    for (const name of this.#objects()) {
      for (let rings = 0; await this.#isDue(name); rings++) {
        if (rings > 20) throw new Error("An alarm spins.");
        await runDurableObjectAlarm(objectOf(name));
      }
    }
  }

  #isDue(name) {
    return inObject(name, async (storage) => {
      for (const [id] of storage.kv.get("watch/1/rows/clients") ?? []) this.hashed.add(id);
      return ((await storage.getAlarm()) ?? Infinity) <= Date.now();
    });
  }

  /** Ends every fault, and lets the longest waits run out. It does nothing that would bring a reload of its own. */
  async recover() {
    this.receiver = "up";
    if (!this.watch.includes("clients")) await this.deploy("clients");
    for (const [n, { isConnected, atQentrah }] of this.organizations.entries()) {
      if (isConnected && atQentrah === "expired") await this.connect(n);
      if (atQentrah === "paused") await this.atQentrah(n, "active");
    }
    for (const ms of [6 * HOUR, 5 * MINUTE, 5 * MINUTE]) await this.wait(ms);
  }

  /** How the guide's table differs from the sandbox's rows. */
  async differences() {
    const { results } = await env.DB.prepare("SELECT * FROM clients").all();
    return this.organizations.flatMap(({ id, rows, isConnected, teamId = "" }, n) => {
      const copied = results.filter(({ organization_id }) => organization_id === id);
      if (copied.some(({ team_id = teamId }) => team_id !== teamId)) return [`${n}: another team's`];
      const copy = new Map(copied.map(({ id, record }) => [id, JSON.parse(record)]));
      const wrong = (isConnected ? rows : []).flatMap((row) => {
        const kept = copy.get(row.id);
        copy.delete(row.id);
        if (!kept) return ["missing"];
        return kept.name === row.name && kept.updatedAt === row.updatedAt ? [] : ["stale"];
      });
      // The documented limit: a row that came and went between two polls may have been loaded.
      const extra = [...copy.keys()].filter((id) => !isConnected || this.hashed.has(id)).map(() => "extra");
      return [...wrong, ...extra].map((what) => `${n}: ${what}`);
    });
  }
}
