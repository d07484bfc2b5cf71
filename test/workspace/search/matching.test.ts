import { describe, expect, test } from "vitest";
import { amount, phone, text } from "../../../src/editions/fields.ts";
import { matcherOf, newSearchIndex } from "../../../src/workspace/search/index.ts";

// All names and numbers are made up.

const ROW = { one: "client", fields: { name: text, phone, budget: amount, notes: text } };

function finds(typed, stored) {
  return matcherOf(ROW, typed, newSearchIndex())(typeof stored === "string" ? { notes: stored } : stored, 0);
}

const pairsOf = (left, right) => left.flatMap((one) => right.map((other) => [one, other]));
const missed = (pairs) => pairs.filter(([typed, stored]) => !finds(typed, stored));
const found = (pairs) => pairs.filter(([typed, stored]) => finds(typed, stored));

const PHONES = [
  [
    ...["0500000142", "050-000-0142", "050 000 0142", "050.000.0142", "(050) 000 0142", "050/0000142", "500000142"],
    ...["50 000 0142", "+966500000142", "+966 50 000 0142", "00966 50 000 0142", "00 966 500000142", "966500000142"],
    ...["966 50 000 01 42", "+966 (0) 50 000 0142", "+9660500000142", "(+966) 50-000-0142", "+ 966 5 0000 0142"],
    ...[
      "٠٥٠٠٠٠٠١٤٢",
      "۰۵۰ ۰۰۰ ۰۱۴۲",
      "\u202a+966\u00a050\u2011000\u20130142\u202c",
      "050 − 000 − 0142",
      "966500000142+",
    ],
    ...["＋９６６５０００００１４２", "966 0500000142", "+0500000142", "0 5 0 0 0 0 0 1 4 2"],
  ],
  ["+966 55 000 0142", "0550000142", "55 000 0142"],
  ["+971 52 123 4567", "00971521234567", "971521234567", "052 123 4567", "521234567"],
  ["+20 150 000 0142", "00201500000142", "201500000142", "0150 000 0142", "1500000142"],
  ["+1 (202) 555-0142", "202-555-0142", "(202) 555 0142", "1-202-555-0142", "0012025550142", "2025550142"],
  ["+44 7700 900142", "+44 (0)7700 900 142", "07700 900142", "447700900142"],
  ["+965 6000 0142", "0096560000142", "96560000142", "6000 0142", "60000142"],
  ["+962 7 9000 0142", "079 000 0142", "962790000142"],
  ["+961 3 123 456", "03/123456", "03 123 456"],
  ["+966 11 400 0142", "011 400 0142", "966114000142"],
  ["+49 30 9018200", "030 9018200"],
];

const SPELLINGS = [
  ["850000", "850,000", "850.000", "850 000", "850'000", "8,50,000", "٨٥٠٬٠٠٠", "٨٥٠،٠٠٠", "۸۵۰۰۰۰", "850,000.00"],
  ["SAR 1,250,500", "SAR1250500", "1 250 500 SAR", "sar 1.250.500", "1\u202f250\u202f500SAR"],
  ["عبدالله", "عبد الله", "عبد\u200cالله", "عَبْدُ اللّٰه", "عبد ﷲ"],
  ["أبو بكر", "ابوبكر"],
  ["بن سعيد", "بنسعيد"],
  ["نور الدين", "نورالدين"],
  ["علاء الدين", "علاءالدين", "علا الدين"],
  ["عبد الرؤوف", "عبدالرءوف", "عبدالروف"],
  ["الحربي", "حربي", "ال حربي", "الحربى", "آل حربي"],
  ["Al-Harbi", "alharbi", "Al Harbi", "Harbi", "El-Harbi", "elharbi", "al–Ḥarbī"],
  ["Ash-Shami", "Al-Shami", "Shami"],
  ["Abdul Rahman", "Abdulrahman", "Abd al-Rahman", "Abdel-Rahman", "ʿAbd Alrahman"],
  ["Abdullah", "Abd Allah", "Abdallah"],
  ["Sa'ad", "saad", "Sa’ad", "Saʿad", "Sa`ad", "Sa´ad"],
  ["O'Neill", "oneill", "O Neill"],
  ["Mary-Jane", "Mary Jane", "maryjane"],
  ["رؤوف", "رءوف", "رئوف", "رووف", "روف", "رؤوف".normalize("NFD")],
  ["مسؤول", "مسئول", "مسءول", "مسأول", "مسئول".normalize("NFD")],
  ["أسماء", "اسما", "إسماء"],
  ["فائز", "فايز"],
  ["المؤمن", "مومن"],
  ["آمنة", "ءامنة", "امنه", "آمنہ", "آمنۃ", "ئامنە"],
  ["علي كريم", "علی کریم", "علے ڪريم", "عڵێ کڕیم"],
  ["مهدي", "مھدی", "مہدی"],
  ["پرويز", "برويز"],
  ["Rana Karam", "Karam, Rana", "Karam،Rana", "«Rana» (Karam)!", "Karam/Rana", "rana_karam", "“Rana” — Karam؟"],
  ["PR-1001", "pr1001", "PR 1001", "PR/1001", "#PR–١٠٠١"],
  ["INV-2026-0042", "inv20260042", "INV/2026/0042"],
  ["rana.k+1@example.com", "<Rana.K+1@Example.com>,", "mailto:rana.k+1@example.com"],
];

describe("each way of writing it finds every other", () => {
  test.each([...PHONES, ...SPELLINGS].map((ways) => [ways[0], ways]))("%s", (_, ways) => {
    expect(missed(pairsOf(ways, ways))).toEqual([]);
  });
});

test("a phone number finds no other", () => {
  const pairs = PHONES.flatMap((ways) => pairsOf(ways, PHONES.filter((other) => other !== ways).flat()));
  expect(found(pairs)).toEqual([]);
  const saudi = PHONES[0].filter((way) => way.includes("966"));
  const emirati = saudi.map((way) => way.replace("966", "971"));
  expect(found([...pairsOf(saudi, emirati), ...pairsOf(emirati, saudi)])).toEqual([]);
});

test("a phone number is found among other numbers, and beside a name", () => {
  const around = (way) => [`Rana ${way}`, `${way}, Rana`, `Rana:${way}`, `رنا 12 ${way}`, `${way} 850,000`];
  const row = { name: "Rana رنا 12", phone: "+966 50 000 0142", budget: "850000" };
  const ways = ["0500000142", "050 000 0142", "+966 50 000 0142", "00966500000142", "500000142"];
  const notes = (way) => [...around(way), `055 111 2222 / ${way}`, `0551112222 ${way} 0561112222`];
  expect(missed([...pairsOf(ways.flatMap(around), [row]), ...pairsOf(ways, ways.flatMap(notes))])).toEqual([]);
});

test("a phone number is found at each keystroke", () => {
  const typed = ["050 000 0142", "+966 50 000 0142", "+966500000142", "00966500000142", "966500000142", "500000142"];
  const starts = typed.flatMap((way) => Array.from(way, (_, at) => way.slice(0, at + 1)));
  const stored = ["0500000142", "+966 50 000 0142", "00966-50-000-0142", "966500000142", "50 000 0142"];
  const pastThePrefix = starts.filter((start) => start.includes("5"));
  expect(missed(pairsOf(pastThePrefix, stored))).toEqual([]);
  expect(missed(pairsOf(["+9", "+96", "+966", "00966", "966", "0142", "000 0142", "0000142"], [stored[1]]))).toEqual(
    [],
  );
});

test.each([
  ["alhar", "Al-Harbi"],
  ["al h", "Al-Harbi"],
  ["al sm", "Albert Smith"],
  ["عبدال", "عبد الله"],
  ["نورالد", "نور الدين"],
  ["arbi", "Al-Harbi"],
  ["pr10", "PR-1001"],
  ["1,20", "SAR 1,200,000"],
  ["€850.000,00", "850,000"],
  ["C++ 1,200", "1,200 for C++"],
  ["850,00", "SAR 850,000"],
  ["3101234567", "deed 310123456789"],
  ["+966500000142", "850,000 500000142"],
  ["1200", "SAR 1,200,000"],
  ["1.5M", "about 1.5m"],
  ["10:30", "at 10:30"],
  ["2026-12-20", "due 2026-12-20"],
  ["90 m2", "90 m²"],
  ["@example.com", "rana@example.com"],
  ["0500000142@example.com", "0500000142@example.com"],
  ["https://example.com/a/b?c=1", "see https://example.com/a/b?c=1"],
  ["101 3", "3 rooms in villa 101"],
  ["101 850000", { name: "Villa 101", budget: "850,000" }],
  ["850,000 - 3,000,000", "SAR 850,000 – SAR 3,000,000"],
  ["850000-3000000", "850000-3000000"],
  ["2025 2026", "from 2026, not 2025"],
  ["70000", "0551270000"],
  ["6080101675", "SA0380000000608010167519"],
  ["🏠", "new 🏠"],
  ["Rana ❤️", "Rana"],
  ["иван 北京", "ИВАН 在北京"],
  ["", "anything"],
  [" \u200f\t", "anything"],
])("%j finds %j", (typed, stored) => {
  expect(finds(typed, stored)).toBe(true);
});

test.each([
  ["+966 55 000 0142", { phone: "+966 50 000 0142", budget: "SAR 550,000" }],
  ["55 123 4567", "unit 55, floor 123, deed 4567"],
  ["0500000142", { name: "050", phone: "0000142" }],
  ["0500000142", "050 000, 0142"],
  ["0500000142", "05000001423"],
  ["0500000142", "SAR 500,000,142"],
  ["+965 5000 0142", "+44 20 5000 0142"],
  ["+965 5000 0142", "050000142"],
  ["850000", "SAR 1,850,000"],
  ["850,000", "8,500,000"],
  ["850 000", "850,000,000"],
  ["850000", "1 850 000"],
  ["15", "1.5"],
  ["1.5M", "15m"],
  ["B-1-12", "B-11-2"],
  ["PR-1001", "PR-2001, 1001 m"],
  ["client1@example.com", "client12@example.com"],
  ["nak", "Rana Karam"],
  ["alka", "Jamal Karam"],
  ["ali", "Al-Ibrahim"],
  ["mona", "Mon at five"],
  ["منال", "من المدارس"],
  ["ranakaram", { name: "Rana", notes: "Karam" }],
  ["Al-Ali", "Khalid"],
  ["Albert", "Bertha"],
  ["العلي", "السلام عليكم"],
  ["الله", "له"],
  ["رؤوف", "معروف"],
  ["علاء", "إعلان"],
  ["رؤى", "الرياض"],
  ["حسن", "حسين"],
  ...[".*", "^.*$", "-", "'", "،؟", "@", "+", "()", "\\", "[a-z]{9}"].map((typed) => [typed, "a.* - ' ،؟ @ + () \\"]),
])("%j does not find %j", (typed, stored) => {
  expect(finds(typed, stored)).toBe(false);
});

test("repetitive text of the greatest length is searched to its end", () => {
  for (const unit of ["a", "a ", "al-", "ئ", "ئي", "وء", "0", "0 ", "1,", "+1 (", "5-"]) {
    const typed = unit.repeat(200).slice(0, 199);
    expect(finds(`${typed}7`, unit.repeat(5000)), unit).toBe(false);
  }
});
