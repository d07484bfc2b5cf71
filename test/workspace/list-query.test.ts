import { expect, test } from "vitest";
import { parseAmount } from "../../src/workspace/amounts.ts";
import { advance, configure, connect, sandbox, seen } from "../support/edge.ts";

/** Lists these made-up rows of a resource, and gives the ids that a query leaves. */
async function listing(resource, rows) {
  const { browser, organization } = await connect({ clients: 0 });
  const data = rows.map((row, index) => ({ id: String(index), ...row }));
  await sandbox.addFault({ organization, endpoint: "api", patch: { data }, times: Infinity });
  return async (query) =>
    (await browser.call(`/api/qentrah/${resource}?${query}`)).body.data.map(({ id }) => id).join("");
}

test("the newest client is on the first screen, and paging reaches every row once", async () => {
  const { browser, organization } = await connect({ clients: 60 });
  const newest = await sandbox.addRecord(organization, "clients", { name: "Newest" });
  const list = async (query) => (await browser.call(`/api/qentrah/clients?${query}`)).body;
  expect(await list("sort=-createdAt&limit=1&fields=name")).toEqual({
    data: [{ id: newest.id, name: "Newest" }],
    meta: { scanned: 61, matched: 61 },
  });
  const pages = await Promise.all([0, 25, 50, 75].map((offset) => list(`sort=status&offset=${offset}`)));
  expect(pages.map(({ data }) => data.length)).toEqual([25, 25, 11, 0]);
  expect(new Set(pages.flatMap(({ data }) => data.map(({ id }) => id))).size).toBe(61);
  for (const query of ["fields=name,%20phone", "fields=name&fields=phone", "fields[]=name&fields[]=phone"]) {
    expect(Object.keys((await list(query)).data[0])).toEqual(["id", "name", "phone"]);
  }
});

test.each([
  ["850000", 850_000],
  ["SAR 850,000", 850_000],
  ["٨٥٠٬٠٠٠ ريال", 850_000],
  ["ر.س. ۸۵۰،۰۰۰", 850_000],
  ["1.250.000 €", 1_250_000],
  ["1 250 000,50", 1_250_000.5],
  ["1,250.75", 1250.75],
  ["850.000", 850_000],
  ["1.2M", 1_200_000],
  ["1.250 million", 1_250_000],
  ["١٫٢٥٠ مليون", 1_250_000],
  ["850k", 850_000],
  ["٨٥٠ ألف", 850_000],
  ["1.2 - 1.5M", 1_200_000],
  ["900,000 - 1.2M", 900_000],
  ["120 m²", 120],
  ["120 sqm", 120],
  ["5,000 monthly", 5000],
  ["On request", undefined],
])("the amount %s is %s", (written, value) => {
  expect(parseAmount(written)).toBe(value);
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
  const ids = await listing("tasks", [
    { clientId: "a", status: "open", dueAt: 10, updatedAt: 5 },
    { clientId: "a", status: "done", dueAt: 20, updatedAt: 6 },
    { clientId: "b", status: "open", updatedAt: 7 },
  ]);
  expect([await ids("clientId=a&status=open"), await ids("from=11"), await ids("updatedSince=6")]).toEqual([
    "0",
    "1",
    "12",
  ]);
});

test.each([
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
  ["/calendar?from=2026-12-20T09:00", "from must be milliseconds since 1970, or ISO 8601 with an offset"],
  ["/calendar?to=2026-02-30", "to must be"],
  ["/calendar?to=20/12/2026", "to must be"],
  ["/calendar?updatedSince=1797000000", "updatedSince must be"],
  ["/calendar?from=2026-12-21&to=2026-12-20", "from must not be later than to"],
])("%s is a 400 that says what would be right", async (path, why) => {
  const { browser } = await connect({ clients: 0 });
  expect(await browser.call(`/api/qentrah${path}`)).toMatchObject({
    status: 400,
    body: { message: expect.stringContaining(why) },
  });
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
