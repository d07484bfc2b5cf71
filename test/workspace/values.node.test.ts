import { expect, test } from "vitest";
import { faultOfTime, parseTime } from "../../src/qentrah/times.ts";
import { isoInZone } from "../../src/time.ts";
import { parseAmount } from "../../src/workspace/amounts.ts";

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
  ["مليون و200 ألف", 1_200_000],
  ["مليون و ٢٠٠ الف ريال", 1_200_000],
  ["2 مليون و500 ألف", 2_500_000],
  ["مليون و200,000", 1_200_000],
  ["5 آلاف و500", 5500],
  ["1 million 200 thousand", 1_200_000],
  ["1M200k", 1_200_000],
  ["مليون ريال", 1_000_000],
  ["حدود المليون", 1_000_000],
  ["مليونين", 2_000_000],
  ["مليون ونص", 1_500_000],
  ["3 ملايين وربع", 3_250_000],
  ["نصف مليون", 500_000],
  ["half a million", 500_000],
  ["2 million and a half", 2_500_000],
  ["1.1M", 1_100_000],
  ["4.35M", 4_350_000],
  [".5M", 500_000],
  ["1,5 Mio €", 1_500_000],
  ["25m", 25_000_000],
  ["SAR1.2bn", 1_200_000_000],
  ["12,50,000 INR", 1_250_000],
  ["1'250'000", 1_250_000],
  ["‏1 250 000 ريال", 1_250_000],
  ["KWD 450.000", 450],
  ["KWD 450,000", 450_000],
  ["KD 1,250.500", 1250.5],
  ["K.D. 450.250", 450.25],
  ["450.000 د.ك", 450],
  ["٤٥٠٫٠٠٠ د.ب", 450],
  ["85.500 ريال عماني", 85.5],
  ["JOD 1.250.000", 1_250_000],
  ["من 800 ألف إلى مليون", 800_000],
  ["بين 1 و 2 مليون", 1_000_000],
  ["بين 500 ألف ومليون", 500_000],
  ["SAR 800k – SAR 1.2M", 800_000],
  ["800-900k", 800_000],
  ["3 bedrooms, 850,000 SAR", 850_000],
  ["850,000 (10% down) by 2027", 850_000],
  ["SAR 900/month", 900],
  ["-500", -500],
  ["0", 0],
])("the amount %s is %s", (written, value) => {
  expect(parseAmount(written)).toBe(value);
});

test.each([
  "مليون و200",
  "مليون ومئتين ألف",
  "مليون إلا ربع",
  "2 مليون ريال ونصف",
  "SAR 1.2 (millions)",
  "خمسة ملايين",
  "خمسمائة ألف",
  "two million",
  "a few million",
  "1/2 مليون",
  "450.000 دينار",
  "TND 450,000",
  "1,200 million",
  "850,000 ألف",
  "900 - 1.2M",
  "800 - 900,000",
  "1,23,4",
  "12.34.56",
  "2027-01-05",
  "Q3 2027",
  "0500000142",
  "Call +966 50 000 0142",
  "3BR",
  "10%",
  "850,000 SAR (225,000 USD)",
  "",
])("the amount %j has no value", (written) => {
  expect(parseAmount(written)).toBeUndefined();
});

test("a size is in metres, and a count may be of anything", () => {
  const sizes = ["15 m", "15M", "120m2", "٢٠٠ م²", "1,200 sq. ft", "20x30", "2 hectares"];
  expect(sizes.map((size) => parseAmount(size, "size"))).toEqual([15, 15, 120, 200, 1200, undefined, undefined]);
  expect(parseAmount("3 rooms", "count")).toBe(3);
});

test.each([
  ["٢٠٢٧-٠١-٠٦", "UTC", "2027-01-06T00:00:00Z"],
  ["‏۲۰۲۷/۱/۶‎", "Asia/Riyadh", "2027-01-06T00:00:00+03:00"],
  ["2027-01-05T22:00", "Asia/Kolkata", "2027-01-05T22:00:00+05:30"],
  ['"2027-01-05T09:00:00.250Z"', "America/New_York", "2027-01-05T04:00:00.250-05:00"],
  ["2027-01-05T09:00+03:00[Asia/Riyadh]", "UTC", "2027-01-05T06:00:00Z"],
  ["1799096400000.0", "UTC", "2027-01-04T21:00:00Z"],
  ["1.7990964E+12", "UTC", "2027-01-04T21:00:00Z"],
  ["0", "UTC", "1970-01-01T00:00:00Z"],
  ["0001-01-01", "UTC", "0001-01-01T00:00:00Z"],
  // Cairo skips this midnight, and New York has this hour twice.
  ["2027-04-30", "Africa/Cairo", "2027-04-30T01:00:00+03:00"],
  ["2027-11-07T01:30", "America/New_York", "2027-11-07T01:30:00-04:00"],
  ["2027-11-07T03:00", "America/New_York", "2027-11-07T03:00:00-05:00"],
])("the time %s in %s is %s", (written, zone, iso) => {
  expect(isoInZone(parseTime(written, zone), zone)).toBe(iso);
});

test.each([
  ["1448-07-27", "Hijri"],
  ["1448-02-30", "Hijri"],
  ["٢٧/٠٧/١٤٤٨ هـ", "Hijri"],
  ["20270105", "without its hyphens"],
  ["202701050900", "without its hyphens"],
  ["20270105090000", "without its hyphens"],
  ["2027", "too small"],
  ["46392", "too small"],
  ["1799096400.5", "looks like seconds"],
  ["1799096400000000", "microseconds"],
  ["2027-02-30", "a day that the calendar has"],
  ["2027-13-01", "a day that the calendar has"],
  ["2027-01-05T25:00", "ISO 8601"],
  ["0027-01-05", "ISO 8601"],
  ["Invalid Date", "ISO 8601"],
])("%s is no time: %s", (written, cause) => {
  expect([parseTime(written), faultOfTime(written)]).toEqual([Number.NaN, expect.stringContaining(cause)]);
});
