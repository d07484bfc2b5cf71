import { expect, test } from "vitest";
import { fold } from "../../../src/workspace/search/fold.ts";
import { connect, sandbox, seen } from "../../support/edge.ts";

test.each([
  ["JOSÉ Müller", "jose muller"],
  ["Jose\u0301", "josé"],
  ["Straße Øst İpek", "strasse ost ipek"],
  ["مُحَمَّد", "محمد"],
  ["محـــمد", "محمد"],
  ["أحمد إبراهيم آمنة ٱلله", "احمد ابراهيم امنه الله"],
  ["مصطفى علی هانئ", "مصطفي علي هاني"],
  ["ﻣﺤﻤﺪ\u200f", "محمد"],
  ["٠١٢٣٤٥٦٧٨٩ ۰۱۲۳۴۵۶۷۸۹", "0123456789 0123456789"],
])("%s is the same as %s", (written, typed) => {
  expect(fold(written)).toBe(fold(typed));
});

test("different letters stay different", () => {
  expect(new Set(["حسن", "حسين", "خسن", "hasan", "1", "٢"].map(fold)).size).toBe(6);
});

test("search and filters are applied to the 500 rows that can be listed, and then the limit", async () => {
  const { browser, organization } = await connect({ clients: 498 });
  const add = (fields) => sandbox.addRecord(organization, "clients", fields);
  const first = await add({ name: "أُسَامَة Zoë", phone: "٠٥٥٩٨٧٦", status: "active", priority: "high" });
  const second = await add({ name: "اسامه ZOE", phone: "1", status: "inactive", priority: "high" });
  await add({ name: "Zoe اسامة, past the 500 oldest" });
  const find = async (query) => (await browser.call(`/api/qentrah/clients?${new URLSearchParams(query)}`)).body;
  const meta = (matched) => ({ scanned: 500, matched, partial: true });

  expect(await find({ search: " zoe  إسامة " })).toEqual({ data: [first, second], meta: meta(2) });
  expect(await find({ search: "zoe اسامة", limit: 1 })).toEqual({ data: [first], meta: meta(2) });
  expect(await find({ search: "0559876" })).toEqual({ data: [first], meta: meta(1) });
  expect(await find({ search: "zoe اسامة", status: "active", priority: "high", type: "" })).toEqual({
    data: [first],
    meta: meta(1),
  });
  for (const search of [".*", organization, "zoe٠٥٥"])
    expect(await find({ search })).toEqual({ data: [], meta: meta(0) });

  const active = await find({ status: "active" });
  expect(active.data.map(({ status }) => status)).toEqual(Array(25).fill("active"));
  const asked = new Set((await seen(organization, "api")).map(({ path }) => path.split("/").at(-1)));
  expect(asked).toEqual(new Set(["clients?limit=500"]));
});

test("a row of any shape is passed over, not refused", async () => {
  const { browser, organization } = await connect();
  const data = [null, 7, { name: { first: "x" } }, { phone: 555 }];
  await sandbox.addFault({ organization, endpoint: "api", patch: { data } });
  const { body } = await browser.call("/api/qentrah/clients?search=55");
  expect(body).toEqual({ data: [{ phone: 555 }], meta: { scanned: 4, matched: 1, partial: false } });
});
