/** Words and letters that multiply the number before them. */
const MULTIPLIERS: [RegExp, number][] = [
  [/^(bn?|billions?|مليار(ات)?|بليون)(?!\p{L})/iu, 1e9],
  [/^(mn|mil|millions?|مليون|ملايين)(?!\p{L})/iu, 1e6],
  [/^(k|thousands?|[أا]لف|[آا]لاف)(?!\p{L})/iu, 1e3],
];

/** Digits, with separators only between them. A space or an apostrophe counts only before a group of three. */
const NUMBER = /\d+(?:[.,]\d+|[\s']\d{3}(?!\d))*/;
const RANGE = new RegExp(`^(?:[-–—~]|to|[إا]لى)\\s*${NUMBER.source}\\s*`, "i");

function latin(written: string): string {
  return written
    .replace(/[٠-٩۰-۹]/g, (digit) => String(digit.charCodeAt(0) % 16))
    .replace(/[٬،]/g, ",")
    .replace(/\p{Cf}/gu, "");
}

/** `1,250.50`, `1.250,50` and `1.250.000` all occur. A lone separator before three digits groups thousands. */
function numberIn(digits: string, isMultiplied: boolean): number {
  const separators = digits.match(/[.,]/g) ?? [];
  const [, whole = "", last, tail = ""] = /^(.*)([.,])(\d+)$/.exec(digits) ?? [];
  const isOnlyOfItsKind = separators.filter((separator) => separator === last).length === 1;
  const groups = separators.length === 1 && tail.length === 3 && whole !== "0" && !(isMultiplied && last === ".");
  const bare = (part: string): string => part.replace(/\D/g, "");
  return Number(isOnlyOfItsKind && !groups ? `${bare(whole)}.${tail}` : bare(digits));
}

/**
 * The first number in text such as `SAR 850,000`, `٨٥٠٬٠٠٠ ريال` or `1.2 - 1.5M`. `undefined` when there is none.
 */
export function parseAmount(written: string): number | undefined {
  const plain = latin(written);
  const [, whole, fraction] = /^\D*([\d,]+)٫(\d+)/.exec(plain) ?? [];
  const found = NUMBER.exec(plain.replace("٫", "."));
  if (!found) return undefined;
  const after = plain
    .slice(found.index + found[0].length)
    .trimStart()
    .replace(RANGE, "");
  // `2M` and `1.5 m` are sums, and `120 m` and `9 m²` are sizes.
  const isMillions =
    /^M(?![\p{L}2²])/u.test(after) || (/^m(?![\p{L}2²])/u.test(after) && Number.parseInt(found[0], 10) < 20);
  const multiplier = isMillions ? 1e6 : MULTIPLIERS.find(([word]) => word.test(after))?.[1];
  // The Arabic decimal separator is never a grouping.
  const value = whole
    ? Number(`${whole.replaceAll(",", "")}.${fraction}`)
    : numberIn(found[0], multiplier !== undefined);
  // In `900,000 - 1.2M` the word belongs to the second number alone, and nobody writes `1,200 million` for a flat.
  return multiplier && (value < 1000 || (multiplier === 1e3 && value < 10_000)) ? value * multiplier : value;
}
