import { beforeEach, expect, inject, test } from "vitest";
import { estate } from "../../src/editions/estate.ts";
import { forgetOrganization } from "../../src/platform/organization-caches.ts";
import { DAY, HOUR } from "../../src/time.ts";
import { readWindow } from "../../src/workspace/window.ts";
import { advance, connect, objectOf, sandbox, seen } from "../support/edge.ts";

const CLIENTS = "/api/qentrah/clients";

beforeEach(() => void advance(0));

/** An organization whose oldest `deleted` clients were deleted before it connected. */
async function withClients(clients, deleted = 0) {
  const { browser, organization } = await connect({ clients });
  const key = await sandbox.createKey(organization);
  const url = `${inject("sandboxUrl")}/api/v1/partner/organizations/${organization}/clients?limit=500`;
  const { data } = await (await fetch(url, { headers: { Authorization: `Bearer ${key}` } })).json();
  const remove = (from, to) =>
    Promise.all(data.slice(from, to).map(({ id }) => sandbox.deleteRecord(organization, id)));
  await remove(0, deleted);
  return {
    organization,
    remove,
    add: (count) => Promise.all(Array.from({ length: count }, () => sandbox.addRecord(organization, "clients", {}))),
    meta: async (query = "offset=0") => (await browser.call(`${CLIENTS}?${query}`)).body.meta,
    create: async () => (await browser.call(CLIENTS, { method: "POST", json: { name: "New" } })).body.meta,
    calls: async () => (await seen(organization, "api")).length - 1,
  };
}

test.each(["offset=0", "limit=500"])(
  "with %s, a list near the limit is judged again when it changes",
  async (query) => {
    const { add, remove, meta } = await withClients(480, 1);
    expect(await meta(query)).toMatchObject({ scanned: 479, partial: false });
    // This leaves the count as it was.
    await Promise.all([add(50), remove(1, 21)]);
    expect(await meta(query)).toMatchObject({ scanned: 479, partial: true });
  },
);

test("a short list in a full window is partial, for one call in all", async () => {
  const { meta, calls } = await withClients(620, 380);
  for (let read = 0; read < 10; read++) expect(await meta()).toMatchObject({ scanned: 120, partial: true });
  expect(await calls()).toBe(11);
});

test("a tiny list that one isolate has found partial is partial in every other", async () => {
  const { organization, meta } = await withClients(620, 460);
  for (let read = 0; read < 11; read++) await meta();
  await expect.poll(async () => (await objectOf(organization).verdictOn("clients")).value?.partial).toBe(true);
  forgetOrganization(organization);
  expect(await meta()).toMatchObject({ scanned: 40, partial: true });
});

test("a short list that was partial stays so when its next check fails", async () => {
  const { organization, meta } = await withClients(620, 380);
  await meta();
  await expect.poll(async () => (await objectOf(organization).verdictOn("clients")).value?.partial).toBe(true);
  advance(DAY + HOUR);
  await sandbox.addFault({ organization, endpoint: "api", patch: {} });
  await sandbox.addFault({ organization, endpoint: "api", answer: { status: 500 } });
  expect(await meta()).toMatchObject({ scanned: 120, partial: true });
});

test("a tiny list is checked once it has been read ten times", async () => {
  const { meta, calls } = await withClients(620, 490);
  for (let read = 0; read < 10; read++) await meta();
  expect([await calls(), (await meta()).partial, (await meta()).partial, await calls()]).toEqual([10, true, true, 13]);
});

test("a quiet list is checked once a day, and a changing one as soon as it may have filled", async () => {
  const [kept, deleted] = [new Map(), new Set()];
  const store = { get: (name) => kept.get(name), keep: (name, fullness) => void kept.set(name, fullness) };
  let [stored, checks] = [480, 0];
  for (let place = 0; place < 200; place++) deleted.add(place);
  const list = async (limit) => {
    if (limit < 500) checks++;
    const places = [...Array(Math.min(stored, limit)).keys()];
    return places.filter((place) => !deleted.has(place)).map((place) => ({ id: `c${place}` }));
  };
  const look = async () => [(await readWindow(estate, "clients", list, store)).partial, checks];
  for (let hour = 0; hour < 24; hour++) {
    expect(await look()).toEqual([false, 1]);
    advance(HOUR);
  }
  expect(await look()).toEqual([false, 2]);
  stored += 1;
  expect(await look()).toEqual([false, 2]);
  advance(HOUR);
  expect(await look()).toEqual([false, 3]);
  stored += 50;
  expect(await look()).toEqual([true, 4]);
  advance(DAY - 1);
  expect(await look()).toEqual([true, 4]);
});

test("a create is unlisted once any isolate has seen its list full, and the 500th is not", async () => {
  const { organization, meta, create, calls } = await withClients(499);
  await meta();
  expect(await create()).toBeUndefined();
  await meta();
  await expect.poll(async () => (await objectOf(organization).verdictOn("clients")).value.partial).toBe(true);
  forgetOrganization(organization);
  const before = await calls();
  expect([await create(), (await calls()) - before]).toEqual([{ ignored: [], unlisted: true }, 1]);
});

test("where a list is only probably full, the new record settles it", async () => {
  const { organization, meta, create, calls } = await withClients(499, 5);
  expect((await meta()).partial).toBe(true);
  await expect.poll(async () => (await objectOf(organization).verdictOn("clients")).value?.partial).toBe(true);
  expect([await create(), (await create()).unlisted]).toEqual([undefined, true]);
  const before = await calls();
  expect([(await create()).unlisted, (await calls()) - before]).toEqual([true, 1]);
});
