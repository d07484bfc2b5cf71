import { expect, test, vi } from "vitest";
import { DAY } from "../../src/time.ts";
import { read } from "../support/agents.ts";
import { admin, advance, newBrowser, objectOf, resetObject, rowOf } from "../support/edge.ts";
import { pasteKey } from "../support/editions.ts";
import { visitor } from "../support/teams.ts";
import released from "./release-0.4.0.json";
import { restoreSample } from "./released.ts";

const restore = (name) => restoreSample(released, name);
const leaseOf = async (id) => (await objectOf(id).lease({ kind: "service", scopes: null }, null)).value;
const EVERY_SCOPE = ["organization", "client", "property", "project", "task", "calendar", "media"].flatMap((one) =>
  ["read", "create", "update", "delete"].map((action) => `${one}:${action}`),
);
const OTHER_KEY = `qentrah_org_${"B".repeat(43)}`;

/** Qentrah says that the credential in use has expired. Gives the next one. */
async function expire(id) {
  const { authorization, token } = await leaseOf(id);
  await objectOf(id).report({ verdict: "expired", authorization, token });
  return (await leaseOf(id))?.accessToken;
}

test("the key in use and the reserves are shared in their order, and a personal key stays personal", async () => {
  const { id, keys, sent, outcomesOf, overview } = await restore("reserves");
  expect((await overview()).keys.map(({ name, own, reserve }) => [name, own, reserve])).toEqual([
    ["first", true, false],
    ["second", false, true],
    ["third", false, true],
    ["personal", false, false],
  ]);
  expect([await outcomesOf("first"), await outcomesOf("personal")]).toEqual(Array(2).fill(["ok", "ok"]));
  expect(sent).toEqual([keys.first, keys.first, keys.personal, keys.personal]);
  expect(await expire(id)).toBe(keys.third);
  await resetObject(id);
  expect([await expire(id), await expire(id)]).toEqual([keys.second, keys.personal]);
});

test("a browser is still known by its key, which its next one replaces", async () => {
  const { id, browserOf, overview } = await restore("reserves");
  vi.mocked(fetch).mockImplementationOnce(async () => Response.json({ organizationId: id, scopes: EVERY_SCOPE }));
  await pasteKey(browserOf("first"), id, OTHER_KEY);
  expect((await leaseOf(id)).accessToken).toBe(OTHER_KEY);
  expect((await overview()).keys.filter(({ reserve }) => reserve).map(({ name }) => name)).toEqual(["second", "third"]);
});

test("the operator's key returns after the consent, and no pasted key replaces it", async () => {
  const { id, keys, overview } = await restore("operatorKey");
  expect(await expire(id)).toBe(keys.operator);
  vi.mocked(fetch).mockImplementationOnce(async () => Response.json({ organizationId: id, scopes: EVERY_SCOPE }));
  expect((await pasteKey(newBrowser(), id, OTHER_KEY)).status).toBe(303);
  expect((await overview()).keys[0]).toMatchObject({ name: "operator", own: true });
});

test("a team's key serves its members and its manager's assistant, and goes when a manager replaces it", async () => {
  const { id, teamId, keys, people, sent, overview } = await restore("team");
  const manager = visitor({ teamId, accountId: "another manager", manages: true });
  expect([await manager.outcome(), await read(people.manager.token), new Set(sent)]).toEqual([
    "ok",
    "ok",
    new Set([keys.team]),
  ]);
  await pasteKey(manager, id, OTHER_KEY);
  expect([(await overview()).keys.length, (await leaseOf(id)).accessToken]).toEqual([1, OTHER_KEY]);
});

test.each([
  ["team", 303],
  ["teamAfterConsent", 400],
])("once the key of %s has expired, another team's key is answered with %i", async (name, status) => {
  const { id } = await restore(name);
  await expire(id);
  const stranger = visitor({ teamId: `not ${name}`, accountId: "manager", manages: true });
  expect((await pasteKey(stranger, id, OTHER_KEY)).status).toBe(status);
});

test("the sweep finds a consent whose 14 days are over, although its alarm is set for day 30", async () => {
  const { id, row } = await restore("day15");
  advance(row.authorized_at + 15 * DAY + 1000 - Date.now());
  expect(row).toMatchObject({ status: "connected", due_at: row.authorized_at + 30 * DAY });
  vi.mocked(fetch).mockImplementation(async (url) =>
    String(url).includes("/organizations/")
      ? Response.json({ error: "connection_expired" }, { status: 401 })
      : Response.json({ access_token: "next", refresh_token: "next" }),
  );
  await admin("/sweep", { method: "POST" });
  expect(await rowOf(id)).toMatchObject({ status: "reconnect_required", reason: "expired" });
});
