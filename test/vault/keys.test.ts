import { runDurableObjectAlarm, runInDurableObject } from "cloudflare:test";
import { beforeEach, describe, expect, test } from "vitest";
import { DAY, HOUR } from "../../src/time.ts";
import {
  admin,
  advance,
  captureLogs,
  configure,
  connect,
  newBrowser,
  objectOf,
  resetObject,
  rowOf,
  sandbox,
  seen,
  whenHeld,
} from "../support/edge.ts";

const BOTH = { QENTRAH_CONNECT: "oauth api_key" };
const putKey = (organization, key) => admin(`/connections/${organization}/key`, { method: "PUT", json: { key } });
const overview = async (organization) => (await admin(`/connections/${organization}`)).body;
const leaseOf = (organization, refused = null) =>
  objectOf(organization).lease({ kind: "service", scopes: null }, refused);
const lastBearer = async (organization) => (await seen(organization, "api")).at(-1).headers.authorization;

async function connectKey(options) {
  const { users, organizations } = await sandbox.createTenant();
  const [[user], [organization]] = [users, organizations];
  const key = await sandbox.createKey(organization, options);
  return { user, organization, key, answer: await putKey(organization, ` "Bearer ${key}"\n`) };
}

beforeEach(() => configure(BOTH));

test("an operator's key connects with no session and no end, and is shown nowhere", async () => {
  const logs = captureLogs();
  const { organization, key, answer } = await connectKey();
  const summary = { organizationId: organization, method: "api_key", status: "connected", expiresAt: null };
  expect([answer.status, answer.body]).toMatchObject([200, { ...summary, sessions: 0, scopedIds: true }]);
  expect((await admin("/connections?limit=200")).body.data).toContainEqual(expect.objectContaining(summary));
  const mistaken = await putKey(key, key);
  expect(mistaken.status).toBe(400);
  const stored = await runInDurableObject(objectOf(organization), (_, { storage }) => [...storage.kv.list()]);
  expect(JSON.stringify([answer, mistaken, stored, await rowOf(organization), logs])).not.toContain(key.slice(12));
});

test("a key is never refreshed, warned about, lapsed, swept or revoked", async () => {
  const { organization, key } = await connectKey();
  expect(await runDurableObjectAlarm(objectOf(organization))).toBe(false);
  advance(400 * DAY);
  await admin(`/connections/${organization}/reconcile`, { method: "POST" });
  expect((await rowOf(organization)).due_at).toBeGreaterThan(Date.now());
  const { value } = await leaseOf(organization);
  expect(value).toMatchObject({ accessToken: key, method: "api_key" });
  await leaseOf(organization, value.token);
  expect(await overview(organization)).toMatchObject({ status: "connected", events: [{ type: "connection.created" }] });
  await admin(`/connections/${organization}`, { method: "DELETE" });
  expect((await sandbox.requests(organization)).map(({ endpoint }) => endpoint)).toEqual(["api"]);
  expect((await admin("/connections?status=disconnected")).body.data).toMatchObject([{ method: "api_key" }]);
});

test("a key's scopes follow today's QENTRAH_SCOPES, both ways", async () => {
  const { organization } = await connectKey({ scopes: ["organization:read", "client:read", "task:read"] });
  for (const scope of ["client:read", "task:read"]) {
    configure({ ...BOTH, QENTRAH_SCOPES: `${scope} project:read` });
    await resetObject(organization);
    expect((await leaseOf(organization)).value).toMatchObject({ scopes: [scope], connectionScopes: [scope] });
    expect((await overview(organization)).scopes).toEqual([scope]);
  }
});

const keyIn = (state) => async (organization) => {
  const key = await sandbox.createKey(organization);
  await sandbox.setKey(key, state);
  return key;
};

test.each([
  ["not_a_key", 400, async () => 7],
  ["unknown", 400, keyIn("not_found")],
  ["revoked", 400, keyIn("revoked")],
  ["expired", 400, keyIn("expired")],
  ["over_quota", 429, keyIn("rate_limited")],
  ["other_organization", 400, async () => sandbox.createKey((await sandbox.createTenant()).organizations[0])],
  ["lacks_organization_read", 400, (organization) => sandbox.createKey(organization, { scopes: ["client:read"] })],
  [
    "qentrah_down",
    502,
    async (organization) => {
      await sandbox.addFault({ organization, endpoint: "api", answer: { status: 500 }, times: Infinity });
      return sandbox.createKey(organization);
    },
  ],
])("the refusal %s is a %i, and changes nothing", async (reason, status, makeKey) => {
  const { organization } = await connect();
  const row = await rowOf(organization);
  expect(await putKey(organization, await makeKey(organization))).toMatchObject({ status, body: { reason } });
  expect(await rowOf(organization)).toEqual(row);
});

test("no key is taken while QENTRAH_CONNECT leaves keys out", async () => {
  configure();
  expect((await connectKey()).answer).toMatchObject({
    status: 400,
    body: { message: expect.stringContaining("QENTRAH_CONNECT") },
  });
});

test("a consent replaces a key, which does not become a spare", async () => {
  const { user, organization, key } = await connectKey();
  const browser = newBrowser();
  await browser.authorize(user, organization);
  advance(HOUR);
  expect(await browser.outcome()).toBe("ok");
  expect(await lastBearer(organization)).not.toContain(key);
  expect(await overview(organization)).toMatchObject({ method: "oauth", spares: 0, expiresAt: expect.any(String) });
});

describe.each(["before", "after"])("with a refresh held %s Qentrah rotates the token", (hold) => {
  test("a key wins, earlier sessions read through it, and the tokens and spares are dropped", async () => {
    const { browser, user, organization } = await connect();
    await newBrowser().authorize(user, organization);
    await sandbox.addFault({ organization, endpoint: "refresh", hold });
    advance(HOUR);
    const reading = browser.outcome();
    await whenHeld(organization);
    const key = await sandbox.createKey(organization);
    await putKey(organization, key);
    await sandbox.release(organization);
    expect([await reading, await lastBearer(organization)]).toEqual(["ok", `Bearer ${key}`]);
    expect(await overview(organization)).toMatchObject({ method: "api_key", spares: 0, sessions: 2 });
    expect(await seen(organization, "revoke")).toEqual([]);
  });
});
