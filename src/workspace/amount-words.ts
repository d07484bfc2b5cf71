import { fold } from "./search/fold.ts";

/** What a word in an amount does. */
export interface Meaning {
  /** It multiplies the number before it. */
  scale?: number;
  /** What it counts with no number before it: "million" is one, and Arabic has a form for two. */
  alone?: number;
  fraction?: number;
  /** It stands between the ends of a range. "And" also stands between the parts of a sum. */
  joins?: "range" | "and";
  /** In this currency `450.000` is 450. Where it is `unsure`, people write it both for that and for 450,000. */
  threeDecimals?: "yes" | "unsure";
  /** It takes something away, as in "a million less a quarter". */
  subtracts?: boolean;
}

/** A word with an empty meaning may stand beside a number without changing it. Dots in a word are left out. */
const WORDS: [Meaning, string][] = [
  [{ scale: 1e3 }, "k thousands آلاف ألفا"],
  [{ scale: 1e3, alone: 1 }, "thousand ألف"],
  [{ scale: 1e3, alone: 2 }, "ألفين ألفان"],
  [{ scale: 1e5 }, "lakh lakhs lac lacs"],
  [{ scale: 1e6 }, "m mm mn mil mill mio mln millions م ملايين مليونا"],
  [{ scale: 1e6, alone: 1 }, "million مليون"],
  [{ scale: 1e6, alone: 2 }, "مليونين مليونان مليوني"],
  [{ scale: 1e7 }, "cr crore crores"],
  [{ scale: 1e9 }, "b bn billions مليارات"],
  [{ scale: 1e9, alone: 1 }, "billion مليار بليون"],
  [{ scale: 1e9, alone: 2 }, "مليارين ملياران"],
  [{ fraction: 0.5 }, "half نصف نص"],
  [{ fraction: 0.25 }, "quarter ربع"],
  [{ joins: "range" }, "- ~ to or إلى حتى ل أو"],
  [{ joins: "and" }, "and & و"],
  [{ subtracts: true }, "minus إلا ناقص"],
  [{ threeDecimals: "yes" }, "kwd kd bhd bd omr ro jod jd دك دب رع"],
  [{ threeDecimals: "yes" }, "kuwaiti bahraini omani jordanian كويتي بحريني عماني أردني"],
  [{ threeDecimals: "unsure" }, "iqd lyd tnd dt dinar dinars دينار دنانير دا دع دل دت"],
  [{}, "sar sr aed dh dhs qar qr egp le usd eur gbp mad inr riyal riyals rial rials dirham dirhams dollar dollars"],
  [{}, "euro euros pound pounds ريال ريالات ريالا رس رق درهم دراهم جنيه جم دولار يورو"],
  [{}, "sqm sq sqft square meter meters metre metres ft feet متر مترا أمتار قدم"],
  [{}, "a of one per monthly yearly annually nightly daily weekly pm pa only max min approx net cash negotiable"],
  [{}, "about around under over from up between than budget price"],
  [{}, "شهري شهريا سنوي سنويا يومي يوميا بالشهر بالسنة في فقط تقريبا نقدا كاش صافي قابل كحد"],
  [{}, "حوالي حدود بحدود من بين تحت فوق الميزانية ميزانية السعر"],
];

/** By the word as `fold` writes it. */
export const MEANINGS: ReadonlyMap<string, Meaning> = new Map(
  WORDS.flatMap(([meaning, words]) => words.split(" ").map((word) => [fold(word), meaning] as const)),
);
