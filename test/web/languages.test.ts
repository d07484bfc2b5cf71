import { expect, test } from "vitest";
import { editions } from "../../src/editions/index.ts";
import { withDigitsInOrder } from "../../src/language/digits.ts";
import { preferredLanguage } from "../../src/language/languages.ts";
import { counted, filled } from "../../src/language/phrases.ts";
import { TABLE, wordsIn } from "../../src/language/words.ts";
import { configure, newBrowser } from "../support/edge.ts";
import { pasteKey } from "../support/editions.ts";

const SWITCH = "/_qentrah-edge/language";
const phrasesOf = (part) => (Array.isArray(part) ? [part] : Object.values(part).flatMap(phrasesOf));
const rootOf = async (response) => /<html lang="(\w+)" dir="(\w+)">/.exec(await response.text()).slice(1);

test.each([
  ["", "en"],
  ["ar", "ar"],
  ["AR-sa,en;q=0.9", "ar"],
  ["en-US,en;q=0.9,ar;q=0.8", "en"],
  ["en;q=0.3, ar-EG ; Q=0.7", "ar"],
  ["fr-FR,fr;q=0.9,ar;q=0.2", "ar"],
  ["ar,en", "ar"],
  ["ar;q=0", "en"],
  ["ar;q=0.5,*", "en"],
  ["en;q=0,*", "ar"],
  ["*", "en"],
  ["arn-CL", "en"],
  ["ar_SA", "ar"],
  ["en;q=many,,;,ar;q=0.1", "ar"],
])("Accept-Language: %j chooses %s", (header, language) => {
  expect(preferredLanguage(header)).toBe(language);
});

test("each Arabic text is Arabic, and has the slots of its English one", () => {
  const slotsOf = (text) => (text.match(/\{\w+\}/g) ?? []).sort();
  for (const [english, arabic] of phrasesOf(TABLE)) {
    expect(slotsOf(arabic.other ?? arabic)).toEqual(slotsOf(english.other ?? english));
    for (const text of arabic.other ? Object.values(arabic) : [arabic]) expect(text).toMatch(/\p{Script=Arabic}/u);
  }
});

test("Arabic counts in its six forms, and a value is never read as a template", () => {
  expect([0, 1, 2, 3, 11, 100].map((n) => counted("ar-u-nu-latn", wordsIn("ar").page.total, n))).toEqual([
    "لا سجلات",
    "سجل واحد",
    "سجلان",
    "3 سجلات",
    "11 سجلًا",
    "100 سجل",
  ]);
  expect(filled("{a} {b}", { a: "{b}", b: "$&" })).toBe("{b} $&");
});

test("each edition's columns are fields, and each resource with a list of its own has some", () => {
  for (const { columns, fields, parent } of Object.values(editions).flatMap(({ resources }) =>
    Object.values(resources),
  )) {
    expect(Boolean(columns)).toBe(!parent);
    expect([...Object.keys(fields), "updatedAt"]).toEqual(expect.arrayContaining(columns ?? []));
  }
});

test.each(["/", "/api/auth/qentrah/key"])("%s comes in the browser's language, unless one was chosen", async (path) => {
  configure({ QENTRAH_CONNECT: "api_key" });
  const [browser, headers] = [newBrowser(), { "Accept-Language": "ar" }];
  const first = await browser.fetch(path, { headers });
  expect(await rootOf(first)).toEqual(["ar", "rtl"]);
  expect(Object.fromEntries(first.headers)).toMatchObject({
    "content-language": "ar",
    "cache-control": "no-store",
    vary: expect.stringContaining("Accept-Language, Cookie"),
  });
  await browser.fetch(`${SWITCH}?to=en&back=/`);
  expect(await rootOf(await browser.fetch(path, { headers }))).toEqual(["en", "ltr"]);
});

test("the switch works while a setting is bad", async () => {
  configure({ SESSION_SECRET: "short" });
  const browser = newBrowser();
  await browser.fetch(`${SWITCH}?to=ar&back=/`);
  expect(await rootOf(await browser.fetch("/"))).toEqual(["ar", "rtl"]);
});

test.each([
  ["/oauth/device?user_code=B%20C#d", "/oauth/device?user_code=B%20C#d"],
  ["https://elsewhere.example/a", "/a"],
  ["//elsewhere.example", "/"],
  ["/\\elsewhere.example", "/"],
  ["/.//elsewhere.example", "/elsewhere.example"],
  ["javascript:alert(1)", "/"],
  ["http://[", "/"],
])("the switch leads from back=%j to %j", async (back, path) => {
  const { status, headers } = await newBrowser().fetch(`${SWITCH}?${new URLSearchParams({ to: "ar", back })}`);
  expect([status, headers.get("Location")]).toEqual([303, path]);
});

test("an unknown language and a prefetch choose nothing", async () => {
  const browser = newBrowser();
  expect(await browser.outcome(`${SWITCH}?to=fr&back=/`)).toBe("invalid_request");
  await browser.fetch(`${SWITCH}?to=ar&back=/`, { headers: { "Sec-Purpose": "prefetch" } });
  expect(await rootOf(await browser.fetch("/"))).toEqual(["en", "ltr"]);
});

test("a page that cannot be requested again has no switch", async () => {
  configure({ QENTRAH_CONNECT: "api_key" });
  const browser = newBrowser();
  const hasSwitch = async (answer) => (await (await answer).text()).includes(SWITCH);
  expect(await hasSwitch(browser.fetch("/api/auth/qentrah/key"))).toBe(true);
  expect(await hasSwitch(pasteKey(browser, "org_x", "no"))).toBe(false);
  expect(await hasSwitch(browser.fetch("/oauth/authorize?client_id=unknown"))).toBe(false);
});

test("a JSON error is the same in every language", async () => {
  const ask = async (language) =>
    (await newBrowser().call("/api/qentrah/me", { headers: { "Accept-Language": language } })).body;
  expect(await ask("ar")).toEqual(await ask("en"));
});

test.each([
  ["1 250 000 ريال", "<1 250 000> ريال"],
  ["من 850 000 - 1 200 000", "من <850 000> - <1 200 000>"],
  ["هاتف (055) 000-0102 أو (+966) 55 000", "هاتف <(055) 000-0102> أو <(+966) 55 000>"],
  ["Villa ١ ٢٥٠ ٠٠٠", "Villa <١ ٢٥٠ ٠٠٠>"],
  ["عقد PR-10-22 ثم 10-22", "عقد PR-10-22 ثم <10-22>"],
  ["3 غرف (2 حمام) بسعر 1,250.50", "3 غرف (2 حمام) بسعر 1,250.50"],
])("in %s, the numbers that are written in groups are set apart", (text, expected) => {
  expect(withDigitsInOrder(text, (digits) => `<${digits}>`).join("")).toBe(expected);
});
