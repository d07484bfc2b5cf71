import * as fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { estate } from "../../../src/editions/estate.ts";
import { matcherOf, newSearchIndex } from "../../../src/workspace/search/index.ts";
import { connect } from "../../support/edge.ts";

const RUNS = { seed: 966, numRuns: 1000 };
const index = newSearchIndex();
let rows = [];

beforeAll(async () => {
  const { browser } = await connect({ clients: 500 });
  rows = (await browser.call("/api/qentrah/clients?limit=500")).body.data;
  expect(rows).toHaveLength(500);
});

const search = (typed, among = rows) =>
  among.filter(matcherOf(estate.resources.clients, typed, among === rows ? index : newSearchIndex()));
const withField = (at, field, value) => rows.with(at, { ...rows[at], [field]: value });

const position = fc.nat(499);
const zero = fc.constantFrom(0x30, 0x660, 0x6f0);
const inDigits = (text, from) => text.replace(/\d/g, (digit) => String.fromCharCode(from + Number(digit)));
const latin = (text) => text.replace(/[٠-٩۰-۹]/g, (digit) => digit.charCodeAt(0) % 16);
const digitsOf = (text) => latin(text).replace(/\D/g, "");
const nationalOf = (row) => digitsOf(row.phone).slice(-9);

/** A way to write nine national digits. */
const phoneStyle = (...prefixes) =>
  fc
    .record({
      prefix: fc.constantFrom(...prefixes),
      separator: fc.constantFrom(" ", "-", ".", "\u00a0", "\u2011", "–", " - ", "\u200e "),
      cuts: fc.subarray([1, 2, 3, 4, 5, 6, 7, 8], { maxLength: 4 }),
      marks: fc.constantFrom(["", ""], ["\u202a", "\u202c"], ["\u2066", "\u2069"], [" ", "\n"]),
      from: zero,
    })
    .map(({ prefix, separator, cuts, marks, from }) => (national) => {
      const grouped = Array.from(national, (digit, at) => (cuts.includes(at) ? separator : "") + digit).join("");
      return marks.join(inDigits(prefix + grouped, from));
    });
const prefixesOf = (code) => [`+${code}`, `+${code} `, `00${code} `, code, `${code} `, `+${code} (0) `, `(+${code}) `];
const saudi = phoneStyle("0", "", ...prefixesOf("966"));

const RESPELLINGS = [
  (name) => name.toUpperCase(),
  (name) => name.normalize("NFD"),
  (name) => name.normalize("NFD").replace(/\p{M}|ـ/gu, ""),
  (name) => name.replace(/[أإآ]/g, "ا").replaceAll("ة", "ه"),
  (name) => name.replace(/[يى]/g, "ی").replaceAll("ك", "ک").replaceAll("ه", "ھ"),
  (name) => name.replace(/[ؤئ]/g, "ء"),
  (name) => name.replaceAll("'", "’"),
  (name) => name.replaceAll("'", ""),
  (name) => name.replaceAll("عبد ", "عبد"),
  (name) => name.replace(/ ال(?=[ء-ي]{3})/g, " "),
  (name) => name.split(" ").reverse().join(", "),
  (name) => name.replaceAll(" ", "-"),
  (name) => `«\u200f${name}».`,
];

test("a row is found by any respelling of its name, whichever of the two is stored", async () => {
  const property = fc.property(position, fc.subarray(RESPELLINGS), (at, respellings) => {
    const row = rows[at];
    const name = respellings.reduce((spelt, respell) => respell(spelt), row.name);
    expect(search(name, [row]), name).toHaveLength(1);
    expect(search(row.name, [{ name }]), name).toHaveLength(1);
  });
  await fc.assert(property, RUNS);
});

test("a name finds only rows that have each of its words", () => {
  const letters = (text) =>
    text
      .normalize("NFD")
      .replace(/\P{L}|ـ/gu, "")
      .replaceAll("ة", "ه")
      .replaceAll("ى", "ي");
  const stemsOf = (name) =>
    name.split(/[ <>="()/]/).map((word) => letters(word.toLowerCase()).replace(/^(ال|al|el)/, ""));
  for (const { name } of rows) {
    const strangers = search(name).filter((row) => {
      const text = letters(Object.values(row).join().toLowerCase());
      return !stemsOf(name).every((stem) => text.includes(stem));
    });
    expect(strangers, name).toEqual([]);
  }
});

test("a full phone number finds its row and no other, however each is written", async () => {
  const property = fc.property(position, saudi, saudi, fc.boolean(), (at, typedAs, storedAs, isBesideName) => {
    const national = nationalOf(rows[at]);
    // `500000 101` may as well be a budget and a unit.
    fc.pre(!/^\D*5\d+000\D*\s\D*[1-9]/.test(latin(typedAs(national))));
    const typed = `${isBesideName ? rows[at].name.replace(/[\d٠-٩].*/, "") : ""} ${typedAs(national)}`;
    expect(search(typed), typed).toEqual([rows[at]]);
    const stored = { ...rows[at], phone: storedAs(national) };
    expect(search(typed, [stored]), `${typed} in ${stored.phone}`).toEqual([stored]);
  });
  await fc.assert(property, RUNS);
});

test("the same digits in another country find nothing", async () => {
  const abroad = phoneStyle(...["971", "962", "967"].flatMap(prefixesOf));
  const property = fc.property(position, abroad, phoneStyle(...prefixesOf("966")), (at, typedAs, storedAs) => {
    const national = nationalOf(rows[at]);
    const [typed, stored] = [typedAs(national), storedAs(national)];
    expect(search(typed, withField(at, "phone", stored)), `${typed} in ${stored}`).toEqual([]);
  });
  await fc.assert(property, { ...RUNS, numRuns: 300 });
});

test("a budget is found in any grouping, and finds no other budget", async () => {
  const grouping = fc.constantFrom("", ",", ".", " ", "٬", "،", "'", "\u202f");
  const property = fc.property(position, grouping, zero, (at, mark, from) => {
    const riyals = digitsOf(rows[at].budget);
    const typed = inDigits(Number(riyals).toLocaleString("en-US").replaceAll(",", mark), from);
    const budgets = rows.map(({ budget }) => ({ budget }));
    expect(search(typed, budgets), typed).toEqual(budgets.filter(({ budget }) => digitsOf(budget) === riyals));
  });
  await fc.assert(property, { ...RUNS, numRuns: 200 });
});

test("no text makes a search throw", async () => {
  const unit = fc.oneof(
    fc.constantFrom(..."a5 0+-,.@()[]\\^$*?{}|ءال\ud83d"),
    fc.string({ unit: "binary", maxLength: 1 }),
  );
  const property = fc.property(fc.string({ unit, maxLength: 100, size: "max" }), (typed) => {
    expect(() => search(typed, [{ name: typed }])).not.toThrow();
  });
  await fc.assert(property, { ...RUNS, numRuns: 300 });
});
