import { runInDurableObject } from "cloudflare:test";
import { expect, test, vi } from "vitest";
import { HOUR, sleep } from "../../src/time.ts";
import { advance, connect, newBrowser, objectOf, probes, resetObject, rowOf, sandbox, seen } from "../support/edge.ts";
import { storeAsReleased } from "./released.ts";

const STEPS = { ok: "check", token: "token", me: "api" };

/** Puts the object to sleep with an expired token. Every call is noted as it leaves, and those in `held` wait. */
async function goIdle(organization, ...holding) {
  await resetObject(organization);
  advance(HOUR);
  const [calls, held, real] = [[], new Set(holding), fetch];
  async function pass(step) {
    calls.push(step);
    // A promise cannot be settled from outside the object that awaits it.
    for (let turn = 0; held.has(step) && turn < 2000; turn++) await sleep(5);
  }
  probes.beforeQuery = (sql) => pass(sql.startsWith("select") ? "D1" : "D1 write");
  vi.spyOn(globalThis, "fetch").mockImplementation(async (url, init) => {
    const step = STEPS[String(url).split("/").at(-1)];
    if (step) await pass(step);
    return real(url, init);
  });
  return { calls, held, toQentrah: () => calls.filter((step) => !step.startsWith("D1")) };
}

async function userOfTwo() {
  const tenant = await connect({ organizations: 2 });
  await newBrowser().authorize(tenant.user, tenant.organizations[1]);
  return tenant;
}

test.each([
  ["the user holds nothing else", connect],
  [
    "there is a spare",
    async () => {
      const tenant = await userOfTwo();
      await newBrowser().authorize(tenant.user, tenant.organization);
      return tenant;
    },
  ],
])("when %s, the token is the first thing that an idle read waits for", async (_, arrange) => {
  const { browser, organization } = await arrange();
  const { held, toQentrah } = await goIdle(organization, "D1", "D1 write");
  // No deadline can pass, so a read that waited for D1 at all would end only after D1 had answered.
  const realTimer = setTimeout;
  vi.spyOn(globalThis, "setTimeout").mockImplementation((work, ms) => realTimer(work, ms >= 1000 ? HOUR : ms));
  probes.queries = [];
  expect([await browser.outcome(), toQentrah(), probes.queries]).toEqual(["ok", ["token", "api"], []]);
  held.clear();
});

test.each([0, 1])(
  "organization %i of a user with two checks Qentrah and D1 at once, and then sends the token",
  async (index) => {
    const { browser, organizations } = await userOfTwo();
    const service = { kind: "service", scopes: null };
    const { calls, held } = await goIdle(organizations[index], "D1", "check");
    const leasing = objectOf(organizations[index]).lease(service, null);
    await expect.poll(() => calls.toSorted()).toEqual(["D1", "check"]);
    held.clear();
    expect([(await leasing).ok, calls.includes("token"), await browser.outcome()]).toEqual([true, true, "ok"]);
  },
);

test("a slow D1 does not hold up the refresh of a user with two organizations until its deadline", async () => {
  const { browser, organization } = await userOfTwo();
  const { held, toQentrah } = await goIdle(organization, "D1", "D1 write");
  const realTimer = setTimeout;
  vi.spyOn(globalThis, "setTimeout").mockImplementation((work, ms) => realTimer(work, ms > 1000 ? HOUR : ms));
  probes.queries = [];
  expect([await browser.outcome(), toQentrah(), probes.queries]).toEqual(["ok", ["check", "token", "api"], []]);
  held.clear();
});

test("a copy with a token in doubt sends nothing until D1 has answered", async () => {
  const { browser, organization } = await connect();
  await sandbox.addFault({ organization, endpoint: "refresh", drop: "before" });
  advance(HOUR);
  await browser.outcome();
  const { calls, held } = await goIdle(organization, "D1");
  const reading = browser.outcome();
  await expect.poll(() => calls).toContain("D1");
  expect([await seen(organization, "refresh"), calls]).toEqual([[expect.anything()], ["D1"]]);
  held.clear();
  expect(await reading).toBe("ok");
});

test("a connection of release 0.1.0 checks once, and learns meanwhile that its user is alone", async () => {
  const { browser, organization } = await connect();
  await storeAsReleased(organization);
  advance(HOUR);
  await browser.outcome();
  const note = () => runInDurableObject(objectOf(organization), (_, { storage }) => storage.kv.get("user/1"));
  await expect.poll(note).toMatchObject({ alone: true });
  const { toQentrah } = await goIdle(organization);
  expect([await browser.outcome(), toQentrah()]).toEqual(["ok", ["token", "api"]]);
});

test("two consents of one user at once leave neither organization thinking itself alone", async () => {
  const { users, organizations } = await sandbox.createTenant({ organizations: 2 });
  await Promise.all(organizations.map((id) => newBrowser().authorize(users[0], id)));
  for (const id of organizations) {
    expect((await rowOf(id)).status).toBe("connected");
    expect(await runInDurableObject(objectOf(id), (_, { storage }) => storage.kv.get("user/1"))).toMatchObject({
      alone: false,
    });
  }
});
