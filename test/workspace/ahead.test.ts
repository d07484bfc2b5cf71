import { env, exports } from "cloudflare:workers";
import { beforeEach, expect, test } from "vitest";
import { digest, open } from "../../src/platform/sealing.ts";
import { advance, configure, connect, objectOf, SETTINGS, sandbox, seen } from "../support/edge.ts";
import { pasteKey } from "../support/editions.ts";

const CLIENTS = "/api/qentrah/clients";
const answered = async (organization) => (await seen(organization, "api")).filter(({ status }) => status).length;

/** While it is shut, calls to the objects wait. It can also fail them. */
let gate = null;

beforeEach(() => {
  advance(0);
  gate = null;
  const getByName = (name) =>
    new Proxy(
      {},
      {
        get:
          (_, method) =>
          async (...input) => {
            const shut = gate;
            while (shut?.isShut) await scheduler.wait(5);
            if (shut?.fails) throw new Error("The object is down.");
            return env.ORGANIZATIONS.getByName(name)[method](...input);
          },
      },
    );
  configure({ QENTRAH_CONNECT: "oauth api_key", ORGANIZATIONS: { getByName } });
});

/** A browser whose lease is over, and a read of its that Qentrah has answered while the object has not. */
async function sentAhead(query = "?limit=500", byKey = false) {
  const tenant = await connect({ clients: 0 });
  const { browser, organization } = tenant;
  if (byKey) await pasteKey(browser, organization, await sandbox.createKey(organization));
  await browser.call("/api/qentrah/me");
  const before = await answered(organization);
  await sandbox.addRecord(organization, "clients", { name: "Secret" });
  advance(6000);
  gate = { isShut: true };
  const reading = browser.call(CLIENTS + query);
  await expect.poll(() => answered(organization)).toBe(before + 1);
  const finish = (fails = false) => {
    Object.assign(gate, { isShut: false, fails });
    gate = null;
    return reading;
  };
  return { ...tenant, finish };
}

/** Another isolate's consent, with the same token. */
async function authorizeElsewhere(organization, scopes) {
  const { accessToken } = (await objectOf(organization).lease({ kind: "service", scopes: null }, null)).value;
  const tokens = { accessToken, refreshToken: null, lifeMs: 300_000, scopes };
  const session = { id: "elsewhere", expiresAt: Date.now() + 60_000 };
  await objectOf(organization).authorize({
    organizationId: organization,
    user: null,
    tokens,
    scopes,
    session,
    replaces: null,
  });
}

test.each(["?limit=500", "?search=secret&maxAge=30"])(
  "after a pause, %j reaches Qentrah before the object has answered, and only once",
  async (query) => {
    const { organization, finish } = await sentAhead(query);
    expect((await finish()).body.data).toMatchObject([{ name: "Secret" }]);
    expect(await answered(organization)).toBe(2);
  },
);

test.each([
  ["the end of the session", (id) => objectOf(id).endSessions(), "connection_not_found"],
  ["a disconnect", (id) => objectOf(id).disconnect("admin"), "connection_not_found"],
  ["a narrowed scope", (id) => authorizeElsewhere(id, ["organization:read"]), "scope_denied"],
  ["the object going down", () => "down", "unavailable"],
])("after %s, the read reaches nobody and no cache", async (_, change, error) => {
  const { browser, organization, finish } = await sentAhead("?limit=500&maxAge=60");
  const { body } = await finish((await change(organization)) === "down");
  expect([body.error, JSON.stringify(body).includes("Secret")]).toEqual([error, false]);

  // Where the caller is refused nothing goes ahead again, and where it is back the list is fetched anew.
  const isBack = error === "unavailable";
  expect(await browser.outcome(`${CLIENTS}?limit=500&maxAge=60`)).toBe(isBack ? "ok" : error);
  expect(await answered(organization)).toBe(isBack ? 3 : 2);
});

test("a personal key reads ahead too, and its read reaches nobody once the key is removed", async () => {
  const kept = await sentAhead(undefined, true);
  expect([(await kept.finish()).body.data, await answered(kept.organization)]).toMatchObject([[{ name: "Secret" }], 3]);
  const { organization, finish } = await sentAhead(undefined, true);
  const { keys } = (await objectOf(organization).overview()).value;
  await objectOf(organization).removeKey(Number(keys[0].id));
  expect((await finish()).body.error).toBe("connection_not_found");
});

test("a logout through another isolate holds, and a colleague finds nothing of that read in the cache", async () => {
  const { browser, organization, finish } = await sentAhead("?limit=500&maxAge=60");
  const [session] = await sessionsOf(browser);
  await objectOf(organization).logOut(session);
  expect((await finish()).body.error).toBe("connection_not_found");
  await sandbox.addRecord(organization, "clients", { name: "Later" });
  const { value } = await exports.QentrahWorkspace.listClients(organization, { maxAge: 60 });
  expect(value.data).toHaveLength(2);
});

test("what was read under an earlier authorization is asked for again", async () => {
  const { organization, finish } = await sentAhead();
  await authorizeElsewhere(organization, ["client:read"]);
  await sandbox.addRecord(organization, "clients", { name: "Later" });
  expect((await finish()).body.data).toHaveLength(2);
});

test("a refusal of the token that went ahead costs no second refresh", async () => {
  const { browser, organization } = await connect({ clients: 0 });
  await browser.outcome();
  await sandbox.expireAccessTokens(organization);
  const service = { kind: "service", scopes: null };
  await objectOf(organization).lease(service, (await objectOf(organization).lease(service, null)).value.token);
  advance(6000);
  expect([await browser.outcome(), (await seen(organization, "refresh")).length]).toEqual(["ok", 1]);
});

test("a write is never sent ahead, nor a read that the cache can answer", async () => {
  const { browser, organization } = await connect({ clients: 1 });
  const [{ id }] = (await browser.call(`${CLIENTS}?limit=500&maxAge=60`)).body.data;
  advance(6000);
  await objectOf(organization).endSessions();
  gate = { isShut: true };
  const calls = [
    [`${CLIENTS}?limit=500&maxAge=60`],
    [CLIENTS, { method: "POST", json: { name: "A" } }],
    [`${CLIENTS}/${id}`, { method: "DELETE" }],
  ];
  const outcomes = Promise.all(calls.map((call) => browser.outcome(...call)));
  await sandbox.requests(organization);
  gate.isShut = false;
  expect(await outcomes).toEqual(Array(3).fill("connection_not_found"));
  expect(await seen(organization, "api")).toHaveLength(1);
});

async function sessionsOf(browser) {
  const cookie = browser.cookies.get("__Host-qentrah_session");
  const { value } = await open([SETTINGS.SESSION_SECRET], { purpose: "session", subject: "session" }, cookie);
  return Promise.all(value.sessions.map(([, secret]) => digest(secret)));
}

test("reads that may share an answer send one request ahead between them", async () => {
  const { browser, organization } = await connect();
  await browser.call("/api/qentrah/me");
  const before = await answered(organization);
  advance(6000);
  gate = { isShut: true };
  const reading = Promise.all(Array.from({ length: 10 }, () => browser.outcome(`${CLIENTS}?limit=500&maxAge=30`)));
  await expect.poll(() => answered(organization)).toBeGreaterThan(before);
  gate.isShut = false;
  expect(new Set(await reading)).toEqual(new Set(["ok"]));
  expect(await answered(organization)).toBe(before + 1);
});
