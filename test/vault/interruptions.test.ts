import { describe, expect, test, vi } from "vitest";
import { HOUR, SECOND } from "../../src/time.ts";
import { admin, advance, connect, newBrowser, resetObject, sandbox, seen, whenHeld } from "../support/edge.ts";

const refreshFault = (organization, fault) => sandbox.addFault({ organization, endpoint: "refresh", ...fault });
const overview = async (organization) => (await admin(`/connections/${organization}`)).body;
const disconnect = (browser) => browser.outcome("/api/auth/qentrah/disconnect", { method: "POST" });

/** Starts a background refresh, and leaves its token in doubt. `when` says whether Qentrah has rotated it. */
const LOSSES = {
  async "the answer is dropped"({ browser, organization }, when) {
    await refreshFault(organization, { drop: when });
    advance(241 * SECOND);
    await browser.outcome();
    await expect.poll(() => overview(organization)).toMatchObject({ refresh: { inDoubt: true, failures: 1 } });
  },
  async "the object is reset"({ browser, organization }, when) {
    await refreshFault(organization, { hold: when, drop: when });
    advance(241 * SECOND);
    await browser.outcome();
    await whenHeld(organization);
    await resetObject(organization);
    await sandbox.release(organization);
  },
};

describe.each(Object.entries(LOSSES))("when %s mid-refresh", (_, lose) => {
  test("the access token serves while it lasts, and the user's other organization is never put at risk", async () => {
    const tenant = await connect({ organizations: 2 });
    const { browser, user, organization, organizations } = tenant;
    const other = newBrowser();
    await other.authorize(user, organizations[1]);
    await lose(tenant, "after");
    advance(30 * SECOND);
    expect(await browser.outcome()).toBe("ok");

    advance(HOUR);
    expect([await browser.outcome(), await other.outcome()]).toEqual(["connection_expired", "ok"]);
    expect(await overview(organization)).toMatchObject({ status: "reconnect_required", reason: "refresh_in_doubt" });
    expect(await seen(organization, "refresh")).toHaveLength(1);
  });

  test.each([
    ["before", "ok"],
    ["after", "connection_expired"],
  ])("a user's only organization presents the token again (lost %s Qentrah rotated it)", async (when, outcome) => {
    const tenant = await connect();
    await lose(tenant, when);
    advance(HOUR);
    expect(await tenant.browser.outcome()).toBe(outcome);
    expect(await seen(tenant.organization, "refresh")).toHaveLength(2);
  });

  test("an organization that a colleague has since taken over does not count as the user's", async () => {
    const tenant = await connect({ organizations: 2, users: 2 });
    for (const user of tenant.users) await newBrowser().authorize(user, tenant.organizations[1]);
    await lose(tenant, "before");
    advance(HOUR);
    expect(await tenant.browser.outcome()).toBe("ok");
  });

  test("a disconnect does not revoke the doubted token", async () => {
    const tenant = await connect();
    await lose(tenant, "after");
    expect(await disconnect(tenant.browser)).toBe("ok");
    expect(await seen(tenant.organization, "revoke")).toEqual([]);
  });
});

test.each([
  ["refuses connections", () => Promise.reject(new Error("Network connection lost."))],
  ["times out at its gateway", async () => new Response(null, { status: 504 })],
])("while all of Qentrah %s, no token is put in doubt", async (_, outage) => {
  const { browser, user, organization, organizations } = await connect({ organizations: 2 });
  await newBrowser().authorize(user, organizations[1]);
  const down = vi.spyOn(globalThis, "fetch").mockImplementation(outage);
  advance(HOUR);
  expect(await browser.outcome()).toBe("unavailable");
  expect((await overview(organization)).refresh).toMatchObject({ inDoubt: false, failures: 1 });
  down.mockRestore();
  advance(SECOND);
  expect(await browser.outcome()).toBe("ok");
});

test("a gateway's 504 puts the token in doubt, and an error answer to the next try does not clear that", async () => {
  const { browser, organization } = await connect();
  await refreshFault(organization, { answer: { status: 504 } });
  await refreshFault(organization, { answer: { status: 429 } });
  for (const failures of [1, 2]) {
    advance(HOUR);
    await browser.outcome();
    expect((await overview(organization)).refresh).toMatchObject({ inDoubt: true, failures });
  }
});

test("a token that a 500 may have spent is not revoked", async () => {
  const { browser, organization } = await connect();
  await refreshFault(organization, { answer: { status: 500 } });
  advance(HOUR);
  expect([await browser.outcome(), await disconnect(browser)]).toEqual(["unavailable", "ok"]);
  expect(await seen(organization, "revoke")).toEqual([]);
});

describe.each(["before", "after"])("with a refresh held %s Qentrah rotates the token", (hold) => {
  async function midRefresh() {
    const tenant = await connect();
    await refreshFault(tenant.organization, { hold });
    await sandbox.expireAccessTokens(tenant.organization);
    const reading = tenant.browser.copy().outcome();
    await whenHeld(tenant.organization);
    return { ...tenant, reading };
  }

  test("a disconnect wins, and only the newest token is revoked", async () => {
    const { browser, organization, reading } = await midRefresh();
    expect(await disconnect(browser)).toBe("ok");
    await sandbox.release(organization);
    expect(await reading).toBe("connection_not_found");
    expect(await seen(organization, "revoke")).toMatchObject([{ status: 200 }]);
    expect(await sandbox.tokens(organization)).toMatchObject({ replays: 0, liveRefreshTokens: 0 });
    expect((await overview(organization)).status).toBe("disconnected");
  });

  test("a new authorization wins, and the replaced tokens are never presented", async () => {
    const { user, organization, reading } = await midRefresh();
    const before = (await sandbox.tokens(organization)).issued;
    const colleague = newBrowser();
    await colleague.authorize(user, organization);
    const consented = (await sandbox.tokens(organization)).issued.filter((token) => !before.includes(token));
    await sandbox.release(organization);
    expect(await reading).toBe("ok");

    await sandbox.expireAccessTokens(organization);
    expect(await colleague.outcome()).toBe("ok");
    const { body } = (await seen(organization, "refresh")).at(-1);
    expect(consented).toContain(new URLSearchParams(body).get("refresh_token"));
    expect(await seen(organization, "revoke")).toEqual([]);
  });
});

test("a revocation that fails is not repeated, and the disconnect holds", async () => {
  const { browser, organization } = await connect();
  await sandbox.addFault({ organization, endpoint: "revoke", drop: "after" });
  expect([await disconnect(browser.copy()), await disconnect(browser)]).toEqual(["ok", "ok"]);
  expect(await seen(organization, "revoke")).toHaveLength(1);
});
