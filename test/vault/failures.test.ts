import { expect, test, vi } from "vitest";
import { HOUR, MINUTE, SECOND } from "../../src/time.ts";
import {
  admin,
  advance,
  captureLogs,
  connect,
  newBrowser,
  QUOTA_ERRORS,
  resetObject,
  sandbox,
  seen,
  spyOnObjectWrites,
  throwing,
} from "../support/edge.ts";

const refreshFault = (organization, fault) => sandbox.addFault({ organization, endpoint: "refresh", ...fault });
const overview = async (organization) => (await admin(`/connections/${organization}`)).body;

async function userOfTwo() {
  const tenant = await connect({ organizations: 2 });
  const other = newBrowser();
  await other.authorize(tenant.user, tenant.organizations[1]);
  return { ...tenant, other };
}

test.each([500, 501, 502, 504, 520, 524])(
  "a %i after a rotation costs no other organization of that user",
  async (status) => {
    const { browser, organization, other } = await userOfTwo();
    await refreshFault(organization, { replace: { status } });
    advance(HOUR);
    await browser.outcome();
    expect((await overview(organization)).refresh.inDoubt).toBe(true);
    advance(MINUTE);
    expect([await browser.outcome(), await other.outcome()]).toEqual(["connection_expired", "ok"]);
    expect((await sandbox.tokens(organization)).replays).toBe(0);
  },
);

test("after a 500 that rotated nothing, a user's only organization recovers", async () => {
  const { browser, organization } = await connect();
  await refreshFault(organization, { answer: { status: 500 } });
  advance(HOUR);
  expect(await browser.outcome()).toBe("unavailable");
  advance(SECOND);
  expect(await browser.outcome()).toBe("ok");
});

test.each([429, 503, 521, 522, 523, 525, 526, 530])(
  "after a %i the token is surely live, and a disconnect revokes it",
  async (status) => {
    const { browser, organization } = await connect();
    await refreshFault(organization, { answer: { status } });
    advance(HOUR);
    expect([await browser.outcome(), (await overview(organization)).refresh.inDoubt]).toEqual(["unavailable", false]);
    await browser.call("/api/auth/qentrah/disconnect", { method: "POST" });
    expect(await sandbox.tokens(organization)).toMatchObject({ replays: 0, liveRefreshTokens: 0 });
  },
);

test.each([500, 502, 503, 523])("no token is sent while the reachability check gets a %i", async (status) => {
  const { browser, organization } = await userOfTwo();
  const real = fetch;
  const down = vi
    .spyOn(globalThis, "fetch")
    .mockImplementation(async (url, init) =>
      String(url).endsWith("/api/auth/ok") ? new Response(null, { status }) : real(url, init),
    );
  advance(HOUR);
  expect([await browser.outcome(), await seen(organization, "refresh")]).toEqual(["unavailable", []]);
  down.mockRestore();
  advance(SECOND);
  expect(await browser.outcome()).toBe("ok");
});

test.each([
  ["stays awake", async () => {}],
  ["is reset", resetObject],
])("a refresh that could not be recorded leaves no doubt, when the object %s", async (_, meanwhile) => {
  const { browser, organization } = await userOfTwo();
  const logs = captureLogs();
  const writes = (await spyOnObjectWrites()).mockImplementation(throwing(QUOTA_ERRORS.objects));
  advance(HOUR);
  expect([await browser.outcome(), await browser.outcome()]).toEqual(["unavailable", "unavailable"]);
  expect(await seen(organization, "refresh")).toEqual([]);
  expect(logs.map((line) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({ level: "error", event: "object.failed", kind: "quota" }),
  );
  writes.mockRestore();
  await meanwhile(organization);
  expect(await browser.outcome()).toBe("ok");
});

test("an answer whose write was refused is kept, and stored when writes are taken again", async () => {
  const { browser, organization } = await userOfTwo();
  const writes = await spyOnObjectWrites();
  const real = fetch;
  const sent = vi.spyOn(globalThis, "fetch").mockImplementation((url, init) => {
    if (String(url).endsWith("/oauth/token")) writes.mockImplementation(throwing(QUOTA_ERRORS.objects));
    return real(url, init);
  });
  advance(HOUR);
  await browser.outcome();
  for (const spy of [sent, writes]) spy.mockRestore();
  expect((await admin(`/connections/${organization}/reconcile`, { method: "POST" })).status).toBe(200);
  await resetObject(organization);
  advance(HOUR);
  expect([await browser.outcome(), (await sandbox.tokens(organization)).replays]).toEqual(["ok", 0]);
});

test("when the user who consented is deleted, the organization is asked to reconnect", async () => {
  const { browser, user } = await connect();
  await sandbox.deleteUser(user);
  advance(HOUR);
  expect([await browser.outcome(), (await browser.session()).status]).toEqual([
    "connection_expired",
    "reconnect_required",
  ]);
});
