import { exports } from "cloudflare:workers";
import * as fc from "fast-check";
import { expect, inject, test } from "vitest";
import { forgetOrganization } from "../../src/platform/organization-caches.ts";
import { advance, configure, connect, newBrowser, objectOf, probes, sandbox, seen } from "../support/edge.ts";
import { connectByKey, editionOf } from "../support/editions.ts";

/** Lists these made-up rows of a resource, and gives the ids that a query leaves. */
async function listing(resource, rows, edition) {
  const control = edition?.control ?? sandbox;
  const { browser, organization } = await (edition
    ? connectByKey(newBrowser(), control, { clients: 0 })
    : connect({ clients: 0 }));
  const data = rows.map((row, index) => ({ id: String(index), ...row }));
  await control.addFault({ organization, endpoint: "api", patch: { data }, times: Infinity });
  const ids = async (query) => {
    const { body } =
      typeof query === "string"
        ? await browser.call(`/api/qentrah/${resource}?${query}`)
        : await overRpc(resource, organization, query);
    return body.data?.map(({ id }) => id).join("") ?? body.message;
  };
  // Given a table of queries and ids, it checks each.
  ids.are = async (table) => {
    const found = await Promise.all(table.map(async ([query]) => [query, await ids(query)]));
    expect(found).toEqual(table);
  };
  return ids;
}

async function overRpc(resource, organization, query) {
  const result = await exports.QentrahWorkspace[`list${resource[0].toUpperCase()}${resource.slice(1)}`](
    organization,
    query,
  );
  return { body: result.value ?? result };
}

test("the newest client is on the first screen, and paging reaches every row once", async () => {
  const { browser, organization } = await connect({ clients: 60 });
  const newest = await sandbox.addRecord(organization, "clients", { name: "Newest" });
  const list = async (query) => (await browser.call(`/api/qentrah/clients?${query}`)).body;
  expect(await list("sort=-createdAt&limit=1&fields=name")).toEqual({
    data: [{ id: newest.id, name: "Newest" }],
    meta: { scanned: 61, matched: 61, partial: false },
  });
  const pages = await Promise.all([0, 25, 50, 75].map((offset) => list(`sort=status&offset=${offset}`)));
  expect(pages.map(({ data }) => data.length)).toEqual([25, 25, 11, 0]);
  expect(new Set(pages.flatMap(({ data }) => data.map(({ id }) => id))).size).toBe(61);
  for (const query of ["fields=name,%20phone", "fields=name&fields=phone", "fields[]=name&fields[]=phone"]) {
    expect(Object.keys((await list(query)).data[0])).toEqual(["id", "name", "phone"]);
  }
});

test("amounts sort as numbers, and rows without one come last either way", async () => {
  const prices = ["SAR 1,200,000", undefined, "٩٥٠٬٠٠٠ ريال", "On request", 99_000, "2M"];
  const ids = await listing(
    "properties",
    prices.map((price) => ({ price })),
  );
  expect([await ids("sort=price"), await ids("sort=-price")]).toEqual(["420513", "502413"]);
});

test("a size in metres is not millions", async () => {
  const ids = await listing("properties", [{ area: "300 sqm" }, { area: "120 m" }, { area: "٢٠٠ م²" }]);
  expect(await ids("sort=area")).toBe("120");
});

test("names sort as people expect, and priorities by rank", async () => {
  const ids = await listing("clients", [
    { name: "Zaid", priority: "high" },
    { name: "émile", priority: "urgent" },
    { name: "Amal", priority: "normal" },
  ]);
  expect([await ids("sort=name"), await ids("sort=-priority")]).toEqual(["210", "102"]);
});

test("from is included and to is not, however the time is written", async () => {
  const midnight = Date.UTC(2026, 11, 20);
  const ids = await listing("calendar", [-1, 0, 1, 86_400_000].map((ms) => ({ startAt: midnight + ms })).concat({}));
  for (const from of [
    midnight,
    "2026-12-20",
    "2026-12-20T03:00:00%2B03:00",
    "2026-12-20T03:00+0300",
    "2026-12-20 00:00:00.000Z",
  ]) {
    expect(await ids(`from=${from}&to=2026-12-21`)).toBe("12");
  }
  expect([await ids("to=2026-12-20"), await ids("from=&to=")]).toEqual(["0", "01234"]);
});

test("tasks are filtered by their due time, their last change and their client", async () => {
  const day = Date.UTC(2027, 0, 5);
  const ids = await listing("tasks", [
    { clientId: "a", status: "open", dueAt: day + 10, updatedAt: day + 5 },
    { clientId: "a", status: "done", dueAt: day + 20, updatedAt: day + 6 },
    { clientId: "b", status: "open", updatedAt: day + 7 },
  ]);
  await ids.are([
    ["clientId=a&status=open", "0"],
    [`from=${day + 11}`, "1"],
    [`updatedSince=${day + 6}`, "12"],
    [`updatedSince=${day + 6}.0`, "12"],
    [{ updatedSince: day + 6.5 }, "12"],
    ["updatedSince=0&clientId=b,c", "2"],
  ]);
});

test("a filter takes several values, and a number or an amount has bounds", async () => {
  const ids = await listing("properties", [
    { status: "available", price: "مليون و200 ألف", bedrooms: 3, area: "15 m" },
    { status: "reserved", price: "KWD 450.000", bedrooms: 2, area: "300 sqm" },
    { status: "sold", price: "1.1M", bedrooms: "4" },
    { status: "draft", price: "On request", bedrooms: 0 },
  ]);
  await ids.are([
    ["status=available,reserved", "01"],
    ["status=sold&status=reserved,+draft", "123"],
    ["status[]=sold&status[]=draft", "23"],
    ["status=,&priceMin=&limit=٣&limit=٣", "012"],
    [{ status: ["sold", "available"] }, "02"],
    [{ status: '["sold"]', fields: '["title", "price"]' }, "2"],
    [{ status: [], priceMax: null }, "0123"],
    ["priceMax=1100000", "12"],
    ["priceMin=1,100,000&priceMax=١١٠٠٠٠٠", "2"],
    ["priceMax=450.5", "1"],
    ["priceMin=1e6&bedroomsMax=3", "0"],
    [{ bedroomsMin: 3 }, "02"],
    ["bedroomsMax=0", "3"],
    ["areaMax=100", "0"],
  ]);
});

test("a sort has up to three fields, in the usual spellings", async () => {
  const ids = await listing("clients", [
    { priority: "high", createdAt: 1, name: "B" },
    { priority: "normal", createdAt: 2, name: "A" },
    { priority: "high", createdAt: 3, name: "A" },
    { createdAt: 4, name: "A" },
  ]);
  const newestFirst = [
    "-createdAt",
    "createdAt:desc",
    "createdAt+DESC",
    "createdAt,desc",
    "createdAt_desc",
    "desc(createdAt)",
  ];
  await ids.are([
    ...newestFirst.map((sort) => [`sort=${sort}`, "3210"]),
    ["sort=priority,-createdAt", "1203"],
    ["sort=-priority&sort=name:asc", "2013"],
    [{ sort: ["name", "-priority", "createdAt"] }, "2130"],
  ]);
});

test("the forms of alef are one letter in a sort", async () => {
  const names = ["أحمد يوسف", "بدر", "إبراهيم", "آمنة", "احمد علي", "\u200fأسماء", "أحمد زيد"];
  const ids = await listing(
    "clients",
    names.map((name) => ({ name })),
  );
  expect(await ids("sort=name")).toBe("2640531");
});

test("the calendar gives the events that overlap a range", async () => {
  const at = (day, hour = 0) => Date.UTC(2027, 0, day, hour);
  const ids = await listing("calendar", [
    { startAt: at(4), endAt: at(7) },
    { startAt: at(4), endAt: at(5) },
    { startAt: at(5), endAt: at(5) },
    { startAt: at(4, 22) },
    { startAt: at(6), endAt: at(7) },
  ]);
  await ids.are([
    ["from=2027-01-05&to=2027-01-06", "02"],
    ["from=٢٠٢٧-٠١-٠٦", "04"],
    ["from=2027-01-05&to=2027-01-06&timeZone=Asia/Riyadh", "0123"],
    ["from=2027-01-05T00:30&to=2027-01-05T01:30&timeZone=asia/riyadh", "013"],
  ]);
});

test("a stored date is read in timeZone, or else in TIME_ZONE, or else in the offset of from and to", async () => {
  const edition = editionOf("projects");
  configure(edition.settings);
  const dates = ["2027-01-05", "2027-01-06", "2027-01-05T22:00", "2027-01-05T22:00Z", "soon"];
  const ids = await listing(
    "tasks",
    dates.map((dueDate, at) => ({ dueDate, status: at ? "todo" : "In Review" })),
    edition,
  );
  const day = (offset) => `from=2027-01-05T00:00${offset}&to=2027-01-06T00:00${offset}`;
  await ids.are([
    [day("-05:00"), "023"],
    [day("%2B03:00"), "02"],
    ["from=2027-01-05&to=2027-01-06&timeZone=America/New_York", "023"],
    ["sort=dueDate&timeZone=Asia/Riyadh", "02134"],
    ["status=inReview,blocked", "0"],
  ]);
  configure({ ...edition.settings, TIME_ZONE: "Asia/Riyadh" });
  await ids.are([
    ["from=2027-01-06", "13"],
    ["from=2027-01-05T21:00Z", "13"],
    ["from=2027-01-06&timeZone=UTC", "1"],
  ]);
});

test("with TIME_ZONE=AST, only a query that depends on the zone is refused", async () => {
  const edition = editionOf("projects");
  configure({ ...edition.settings, QENTRAH_SCOPES: "organization:read task:read calendar:read", TIME_ZONE: "AST" });
  const refused = expect.stringMatching(/^TIME_ZONE is an abbreviation.*Asia\/Riyadh.*the parameter timeZone/);
  const dates = ["2027-01-06", "2027-01-05", "2027-01-05T22:00Z"];
  const tasks = await listing(
    "tasks",
    dates.map((dueDate, at) => ({ dueDate, status: at < 2 ? "todo" : "done", updatedAt: 1 })),
    edition,
  );
  await tasks.are([
    ["", "012"],
    ["status=todo&sort=dueDate", "10"],
    ["updatedSince=0", "012"],
    ["from=2027-01-06&timeZone=Asia/Riyadh", "02"],
    ["sort=dueDate", refused],
    ["updatedSince=2027-01-05", refused],
    ["from=2027-01-06T00:00Z", refused],
  ]);
  const events = await listing("calendar", [{ startAt: Date.UTC(2027, 0, 5, 22) }], edition);
  await events.are([
    ["from=2027-01-05T00:00Z&sort=startAt", "0"],
    ["from=2027-01-06", refused],
    ["to=2027-01-06T09:00", refused],
  ]);
});

test("a fixed offset is a zone, as the setting and as the parameter", async () => {
  configure({ TIME_ZONE: "+03:00" });
  const ids = await listing("calendar", [{ startAt: Date.UTC(2027, 0, 5, 22) }]);
  await ids.are([
    ["from=2027-01-06", "0"],
    ["from=2027-01-06&timeZone=-01:00", ""],
  ]);
});

const MISTAKES = [
  ["/clients?sort=-nmae", "sort names an unknown field, nmae. The nearest right one is name."],
  ["/clients?fields=name,fone", "fields names an unknown field, fone. The nearest right one is phone."],
  ["/clients?serach=a", "unknown parameter, serach. The nearest right one is search."],
  ["/clients?q=a", "unknown parameter, q. The nearest right one is search."],
  ["/clients?per_page=5", "The nearest right one is limit."],
  ["/clients?pipeline_stage=new", "The nearest right one is pipelineStage."],
  ["/clients?from=2026-12-20", "unknown parameter, from."],
  ["/me?verbose=1", "unknown parameter, verbose."],
  ["/clients?offset=-1", "offset must be a whole number"],
  ["/clients?maxAge=61", "maxAge must be a whole number from 0 to 60"],
  ["/calendar?to=2026-02-30", "to must be"],
  ["/calendar?to=20/12/2026", "to must be"],
  ["/calendar?updatedSince=1797000000", "updatedSince must be"],
  ["/calendar?from=2026-12-21&to=2026-12-20", "from must not be later than to"],
  ["/calendar?from=2027-01-05&to=2027-01-05", "from and to are the same time, and to is not included"],
  ["/calendar?from=2027-01-05&to=2027-01-04T21:00Z&timeZone=Asia/Riyadh", "from and to are the same time"],
  ["/calendar?from=1448-07-27", "from looks like a Hijri date"],
  ["/calendar?from=20270105", "from looks like a date without its hyphens"],
  ["/calendar?from=2027-01-05&from=2027-01-06", "from was given more than once"],
  ["/calendar?timeZone=Riyadh", "timeZone must be an IANA time zone"],
  ["/calendar?timeZone=AST", "timeZone must be an IANA time zone"],
  ["/tasks?clientId=undefined", "clientId is the word undefined"],
  ["/tasks?clientId=a,null", "clientId is the word null"],
  ["/media?resourceType=task&resourceId=undefined", "resourceId is the word undefined"],
  ["/tasks?status=open,closed", "status must be one of: open, done, canceled."],
  ["/properties?priceMin=5&priceMax=4", "priceMin must not be greater than priceMax"],
  ["/properties?priceMax=cheap", "priceMax must be a number"],
  ["/properties?priceMax=1,5", "priceMax must be a number"],
  ["/properties?min_price=5", "The nearest right one is priceMin."],
  ["/properties?price[lte]=5", "The nearest right one is priceMax."],
  ["/clients?sort=name,age,type,status", "sort must name at most 3 fields"],
  ["/clients?sort=-name:asc", "sort must give one direction"],
];

test("a mistake is a 400 that says what would be right, with no call to Qentrah", async () => {
  const { browser, organization } = await connect({ clients: 0 });
  for (const [path, why] of MISTAKES) {
    const { status, body } = await browser.call(`/api/qentrah${path}`);
    expect.soft([status, body.message], path).toEqual([400, expect.stringContaining(why)]);
  }
  expect(await seen(organization, "api")).toEqual([]);
});

/** A connected organization, and a way to delete its clients by their places among the oldest 500. */
async function withClients(clients) {
  const { browser, organization } = await connect({ clients });
  const key = await sandbox.createKey(organization, { scopes: ["client:read", "client:delete"] });
  const url = `${inject("sandboxUrl")}/api/v1/partner/organizations/${organization}/clients`;
  const atQentrah = async (rest, method) =>
    (await fetch(url + rest, { method, headers: { Authorization: `Bearer ${key}` } })).json();
  const ids = (await atQentrah("?limit=500")).data.map(({ id }) => id);
  return {
    organization,
    ids,
    list: async (query) => (await browser.call(`/api/qentrah/clients?${query}`)).body,
    remove: (places) => Promise.all(places.map((place) => atQentrah(`/${ids[place]}`, "DELETE"))),
    calls: async () =>
      (await seen(organization, "api")).filter(({ headers }) => !headers.authorization.includes(key)).length,
  };
}

const first = (count) => [...Array(count).keys()];

test("pages give every live row once, and only the last is short, whatever was deleted", async () => {
  const sizes = fc.array(fc.integer({ min: 4, max: 45 }), { minLength: 2, maxLength: 2 });
  const property = fc.asyncProperty(fc.subarray(first(40)), sizes, async (deleted, limits) => {
    const { ids, list, remove } = await withClients(40);
    await remove(deleted);
    const live = ids.filter((_, place) => !deleted.includes(place));
    for (const limit of limits) {
      // The first page twice, since its second read asks Qentrah for another limit.
      const offsets = [undefined, undefined, ...first(Math.floor(live.length / limit) + 1).map((page) => page * limit)];
      for (const offset of offsets) {
        const { data } = await list(`limit=${limit}&offset=${offset ?? ""}`);
        expect(data.map(({ id }) => id)).toEqual(live.slice(offset ?? 0, (offset ?? 0) + limit));
      }
    }
  });
  const examples = [
    [first(10), [25, 30]],
    [first(25), [25, 1]],
    [first(40), [25]],
  ];
  await fc.assert(property, { seed: 21, numRuns: 9, examples });
});

test("a plain list that came back short takes two calls once, and one from then on", async () => {
  for (const [clients, deleted, rows] of [
    [5, 0, 5],
    [60, 10, 25],
  ]) {
    const { list, remove, calls } = await withClients(clients);
    await remove(first(deleted));
    const answers = [await list(""), await list(""), await list("")];
    expect(answers.map((body) => [Object.keys(body), body.data.length])).toEqual(Array(3).fill([["data"], rows]));
    expect(await calls()).toBe(4);
  }
});

test("a full window is partial, and stays so whatever is deleted", async () => {
  const { list, remove, calls } = await withClients(510);
  const meta = { scanned: 500, matched: 500, partial: true };
  expect([(await list("limit=500")).meta, (await list("sort=-createdAt")).meta]).toEqual([meta, meta]);
  await remove([499]);
  expect([(await list("search=nobody")).meta.partial, await calls()]).toEqual([true, 3]);
});

test("another isolate calls it partial too, at any length, with no further call to Qentrah or the object", async () => {
  const { organization, list, remove, calls } = await withClients(501);
  await list("limit=500");
  await expect.poll(async () => (await objectOf(organization).verdictOn("clients")).value?.partial).toBe(true);
  for (const [places, rows] of [
    [first(490), 10],
    [first(500).slice(490), 0],
  ]) {
    await remove(places);
    forgetOrganization(organization);
    probes.objectCalls = [];
    const [meta, before] = [{ scanned: rows, matched: rows, partial: true }, await calls()];
    expect([(await list("offset=0")).meta, (await calls()) - before]).toEqual([meta, 1]);
    expect((await list("")).meta).toEqual(meta);
    expect(probes.objectCalls.map(({ method }) => method)).toEqual(["lease"]);
  }
});

test("399 rows in a full window are partial, at the cost of one call an hour for all isolates", async () => {
  advance(0);
  const { organization, list, remove, calls } = await withClients(510);
  await remove(first(101));
  const meta = { scanned: 399, matched: 399, partial: true };
  expect([(await list("limit=500")).meta, (await list("offset=0")).meta, await calls()]).toEqual([meta, meta, 3]);
  await expect.poll(async () => (await objectOf(organization).verdictOn("clients")).value?.partial).toBe(true);
  forgetOrganization(organization);
  expect([(await list("offset=0")).meta, await calls()]).toEqual([meta, 4]);
  // A short page would pass for the last.
  expect((await list("limit=450")).meta).toEqual(meta);
});

test("a list with room in its window is not partial, unless the second call fails", async () => {
  advance(0);
  const { organization, list, calls } = await withClients(130);
  const partial = async () => (await list("limit=500")).meta.partial;
  await sandbox.addFault({ organization, endpoint: "api", headers: {} });
  await sandbox.addFault({ organization, endpoint: "api", answer: { status: 429 } });
  expect([await partial(), await calls()]).toEqual([true, 2]);
  advance(60_000);
  expect([await partial(), await partial(), await calls()]).toEqual([false, false, 5]);
  advance(3_600_000);
  expect([await partial(), await calls()]).toEqual([false, 6]);
});

test("a parameter that could be a secret or a person's name is not quoted", async () => {
  const { browser } = await connect({ clients: 0 });
  for (const name of [`qentrah_org_${"A".repeat(43)}`, "Rana Karam", "<b>"]) {
    const { status, body } = await browser.call(`/api/qentrah/clients?${encodeURIComponent(name)}`);
    expect([status, body.message.includes(name)]).toEqual([400, false]);
  }
});

test("a cache-buster and a trailing slash do no harm", async () => {
  const { browser, organization } = await connect({ clients: 1 });
  const [{ id }] = (await browser.call("/api/qentrah/clients")).body.data;
  for (const path of ["/me", "/clients", `/clients/${id}`, `/organizations/${organization}/clients`]) {
    expect((await browser.call(`/api/qentrah${path}/?_=1797000000000`)).body).toEqual(
      (await browser.call(`/api/qentrah${path}`)).body,
    );
  }
});

test("with maxAge, six keystrokes fetch one list, and each caller's own bound holds", async () => {
  advance(0);
  const { browser, organization } = await connect();
  const calls = async (query) => {
    expect(await browser.outcome(`/api/qentrah/clients?${query}`)).toBe("ok");
    return (await seen(organization, "api")).length;
  };
  for (const typed of ["h", "ha", "had", "hadd", "hadda", "haddad"])
    expect(await calls(`search=${typed}&maxAge=30`)).toBe(1);
  advance(10_000);
  expect([await calls("sort=name&maxAge=11"), await calls("sort=name&maxAge=10"), await calls("sort=name")]).toEqual([
    1, 2, 3,
  ]);
  // Having seen that fresh answer, nobody is shown the older one.
  expect(await calls("sort=name&maxAge=60")).toBe(4);
});

test("maxAge=0 passes over READ_CACHE_SECONDS", async () => {
  configure({ READ_CACHE_SECONDS: "30" });
  const { browser, organization } = await connect({ clients: 0 });
  await browser.call("/api/qentrah/clients");
  await sandbox.addRecord(organization, "clients", {});
  const count = async (query) => (await browser.call(`/api/qentrah/clients${query}`)).body.data.length;
  expect([await count(""), await count("?maxAge=0"), await count("")]).toEqual([0, 1, 1]);
});
