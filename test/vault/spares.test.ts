import { runDurableObjectAlarm } from "cloudflare:test";
import { expect, test, vi } from "vitest";
import { DAY, HOUR, MINUTE } from "../../src/time.ts";
import {
  admin,
  advance,
  configure,
  connect,
  newBrowser,
  objectOf,
  resetObject,
  sandbox,
  seen,
} from "../support/edge.ts";

const refreshFault = (organization, fault) => sandbox.addFault({ organization, endpoint: "refresh", ...fault });
const overview = async (organization) => (await admin(`/connections/${organization}`)).body;

/** The first user consents, and then a colleague. */
async function consentedTwice() {
  const tenant = await connect({ users: 2, organizations: 2 });
  await newBrowser().authorize(tenant.users[1], tenant.organization);
  return tenant;
}

test.each([[{ drop: "after" }], [{ drop: "before" }], [{ replace: { status: 500 } }]])(
  "with a spare, nobody notices %j",
  async (fault) => {
    const { browser, organization } = await consentedTwice();
    await refreshFault(organization, fault);
    advance(HOUR);
    expect(await browser.outcome()).toBe("ok");
    expect(await overview(organization)).toMatchObject({ status: "connected", spares: 0, refresh: { inDoubt: false } });
    expect((await sandbox.tokens(organization)).replays).toBe(0);
  },
);

test("a deleted user's tokens make way for a colleague's", async () => {
  const { browser, users, organization } = await consentedTwice();
  await newBrowser().authorize(users[1], organization);
  await sandbox.deleteUser(users[1]);
  advance(HOUR);
  expect([await browser.outcome(), (await seen(organization, "refresh")).length]).toEqual(["ok", 3]);
});

test("the newest two are kept, and a disconnect revokes each once", async () => {
  const { browser, user, organization } = await consentedTwice();
  for (const spares of [2, 2]) {
    await newBrowser().authorize(user, organization);
    expect((await overview(organization)).spares).toBe(spares);
  }
  for (const each of [browser.copy(), browser]) await each.call("/api/auth/qentrah/disconnect", { method: "POST" });
  expect(await seen(organization, "revoke")).toHaveLength(3);
  expect(await sandbox.tokens(organization)).toMatchObject({ replays: 0, liveRefreshTokens: 1 });
});

test.each([
  ["a consent has other scopes", async () => configure({ QENTRAH_SCOPES: "organization:read offline_access" })],
  [
    "Qentrah says that the connection has expired",
    async ({ browser, organization }) => {
      await sandbox.setConnection(organization, "expired");
      await browser.outcome();
    },
  ],
])("none is left when %s", async (_, before) => {
  const tenant = await consentedTwice();
  await before(tenant);
  await newBrowser().authorize(tenant.user, tenant.organization);
  expect((await overview(tenant.organization)).spares).toBe(0);
});

test("a spare is dropped after its 30 days", async () => {
  const { user, organization } = await connect();
  advance(10 * DAY);
  await newBrowser().authorize(user, organization);
  for (const [days, spares] of [
    [19, 1],
    [1, 0],
  ]) {
    advance(days * DAY);
    await runDurableObjectAlarm(objectOf(organization));
    expect(await overview(organization)).toMatchObject({ status: "connected", spares });
  }
});

test("an outage uses up no more than the token that met it", async () => {
  const { browser, user, organization } = await consentedTwice();
  await newBrowser().authorize(user, organization);
  const down = vi.spyOn(globalThis, "fetch").mockRejectedValue(new Error("Network connection lost."));
  for (let read = 0; read < 4; read++) {
    advance(HOUR);
    expect(await browser.outcome()).toBe("unavailable");
  }
  down.mockRestore();
  advance(MINUTE);
  expect([await browser.outcome(), (await overview(organization)).spares]).toEqual(["ok", 1]);
});

test("once a spare is in use, its own user's other organization does not replay", async () => {
  const { browser, user, organizations } = await consentedTwice();
  const other = newBrowser();
  await other.authorize(user, organizations[1]);
  for (const id of organizations) await refreshFault(id, { drop: "after" });
  advance(HOUR);
  expect([await browser.outcome(), await other.outcome()]).toEqual(["ok", "unavailable"]);
  advance(HOUR);
  expect([await other.outcome(), await browser.outcome()]).toEqual(["connection_expired", "ok"]);
});

test("a spare that another organization's replay may delete is given up first", async () => {
  const { user, organization, organizations } = await consentedTwice();
  const other = newBrowser();
  await other.authorize(user, organizations[1]);
  await refreshFault(organizations[1], { drop: "before" });
  for (const [outcome, spares] of [
    ["unavailable", 1],
    ["ok", 0],
  ]) {
    advance(HOUR);
    expect([await other.outcome(), (await overview(organization)).spares]).toEqual([outcome, spares]);
  }
});

test("no replay is risked while another organization is about to need that user's spare", async () => {
  const { browser, user, organization, organizations } = await consentedTwice();
  const other = newBrowser();
  await other.authorize(user, organizations[1]);
  for (const id of organizations) await refreshFault(id, { drop: "after" });
  advance(4.5 * MINUTE);
  await Promise.all([browser.outcome(), other.outcome()]);
  for (const id of organizations) await expect.poll(() => overview(id)).toMatchObject({ refresh: { failures: 1 } });
  advance(HOUR);
  expect([await other.outcome(), await browser.outcome()]).toEqual(["connection_expired", "ok"]);
  expect((await sandbox.tokens(organization)).replays).toBe(0);
});

test("under another client id, no spare is used", async () => {
  const { browser, organization } = await consentedTwice();
  configure({ QENTRAH_CLIENT_ID: "another-app" });
  await resetObject(organization);
  await refreshFault(organization, { answer: { status: 400, body: { error: "invalid_grant" } } });
  advance(HOUR);
  expect([await browser.outcome(), (await seen(organization, "refresh")).length]).toEqual(["connection_expired", 1]);
});
