import { MEANINGS, type Meaning } from "./amount-words.ts";
import { fold } from "./search/fold.ts";

/* Amounts are free text, and rows are sorted and filtered by them. So text that could mean two things has no value. */

/** In `money`, `m` is millions, and in a `size` it is metres. A `count` may be of anything, as in `3 rooms`. */
export type AmountKind = "money" | "size" | "count";

interface Token extends Meaning {
  text: string;
  isNumber?: boolean;
  /** A word that the table lacks. */
  isUnknown?: boolean;
}

/** A number in the text, which ends before the token at `end`. Its value is `NaN` if it cannot be read. */
interface Quantity {
  value: number;
  /** That of its last word, or 1. */
  scale: number;
  start: number;
  end: number;
}

/** In folded text: a number, in which `_` is the Arabic decimal sign; initials with dots; a word; or a sign. */
const TOKEN =
  /(?<![a-z\u0621-\u064a.])\.\d+|\d+(?:[.,_]\d+| \d{3}(?!\d))*|[a-z\u0621-\u064a](?:\. ?[a-z\u0621-\u064a](?![a-z\u0621-\u064a]))+|[a-z\u0621-\u064a]+|\S/g;
const SQUARE = /(?<![a-z\u0621-\u064a])(?:m|ft|\u0645)\^?2(?![.,]?\d)/g;
/** Thousands are grouped by one kind of separator. In India the higher groups have two digits. */
const GROUPED = /^[1-9]\d{0,2}(?:([., ])\d{3}(?:\1\d{3})*|(?:,\d\d)+,\d{3})$/;
const AND = "و";
/** "And", "for" and "the" are written as part of the next word. */
const PREFIXES = [AND, "ب", "ال", "ل"];

function tokensOf(text: string, kind: AmountKind): Token[] {
  if (/^\.?\d/.test(text)) return [{ text, isNumber: true }];
  if (kind === "size" && (text === "m" || text === "م")) return [{ text }];
  const meaning = MEANINGS.get(text.replace(/(?<=.)[. ]/g, ""));
  if (meaning) return [{ ...meaning, text }];
  const prefix = PREFIXES.find((start) => text.startsWith(start) && MEANINGS.has(text.slice(start.length))) ?? "";
  const rest = prefix
    ? tokensOf(text.slice(prefix.length), kind)
    : [{ text, isUnknown: /^[a-z\u0621-\u064a%]/.test(text) }];
  return text.startsWith(AND) ? [{ text: AND, joins: "and" }, ...rest] : rest;
}

/** Whether the currency that the text names has three decimals. */
function threeDecimalsIn(tokens: Token[]): Meaning["threeDecimals"] {
  return (["yes", "unsure"] as const).find((answer) => tokens.some((token) => token.threeDecimals === answer));
}

/** `1,250.50`, `1.250,50` and `1.250.000` all occur. */
function numberIn(digits: string, isScaled: boolean, tokens: Token[]): number {
  // These are phone numbers and dates.
  if (/^0\d|^\d{12}/.test(digits)) return Number.NaN;
  if (/^[1-9]\d{0,2}\.\d{3}$/.test(digits)) {
    const threeDecimals = threeDecimalsIn(tokens);
    if (isScaled || threeDecimals === "yes") return Number(digits);
    if (threeDecimals === "unsure") return Number.NaN;
  }
  // Tunisia writes its three decimals after a comma.
  if (/^\d+,\d{3}$/.test(digits) && tokens.some(({ text }) => text === "tnd" || text === "dt")) return Number.NaN;
  if (GROUPED.test(digits) || /^\d+$/.test(digits)) return Number(digits.replace(/\D/g, ""));
  const [, whole = "", point = "", fraction = ""] = /^(.*)([.,_])(\d+)$/.exec(digits) ?? [];
  const isBare = /^\d*$/.test(whole) && !(point === "," && fraction.length === 3 && whole !== "0");
  const isSound = point !== "" && (isBare || (GROUPED.test(whole) && !whole.includes(point)));
  return isSound ? Number(`0${whole.replace(/\D/g, "")}.${fraction}`) : Number.NaN;
}

/** `1.1 * 1e6` is not quite 1,100,000, which an inclusive bound would notice. */
function times(value: number, scale: number): number {
  return scale === 1 ? value : Number((value * scale).toPrecision(15));
}

function afterArticles(tokens: Token[], from: number): number {
  let at = from;
  while (tokens[at]?.text === "a" || tokens[at]?.text === "of") at += 1;
  return at;
}

/** A number with its word, if it has one: `850,000`, `1.2M`, `million` or `half a million`. */
function termAt(tokens: Token[], start: number): Quantity | undefined {
  const { text, isNumber, fraction, alone, scale = 1 } = tokens[start] ?? { text: "" };
  if (alone) {
    // The unknown word may be a number, as in "five million", and the whole may be no amount at all.
    const isSure = !tokens[start - 1]?.isUnknown && !tokens[start + 1]?.isUnknown;
    return { value: isSure ? alone * scale : Number.NaN, scale, start, end: start + 1 };
  }
  const wordAt = fraction ? afterArticles(tokens, start + 1) : start + 1;
  const by = tokens[wordAt]?.scale;
  if (fraction) return by ? { value: fraction * by, scale: by, start, end: wordAt + 1 } : undefined;
  if (!isNumber) return undefined;
  const value = numberIn(text, by !== undefined, tokens);
  if (!by) return { value, scale: 1, start, end: wordAt };
  // `850,000 thousand` says the same thing twice, and `1,200 million` may have a decimal comma.
  const isSure = value < (by === 1e3 ? 10_000 : 1000);
  return { value: isSure ? times(value, by) : Number.NaN, scale: by, start, end: wordAt + 1 };
}

/** Adds the smaller parts that follow, as in `1 million and 200 thousand` and `2 million and a half`. */
function withParts(tokens: Token[], sum: Quantity): Quantity {
  const unreadable = { ...sum, value: Number.NaN };
  if (tokens[sum.end]?.subtracts) return unreadable;
  const hasAnd = tokens[sum.end]?.joins === "and";
  const at = hasAnd ? afterArticles(tokens, sum.end + 1) : sum.end;
  const part = termAt(tokens, at);
  const fraction = hasAnd && !part && tokens[at]?.fraction;
  if (fraction) return { ...sum, value: sum.value + fraction * sum.scale, end: at + 1 };
  if (sum.scale === 1) return sum;
  if (!part) return hasAnd && tokens[at]?.isUnknown ? unreadable : sum;
  if (part.value >= sum.scale || (!hasAnd && part.scale === 1)) return sum;
  // "A million and 200" is how people say 1,200,000.
  if (part.scale === 1 && part.value < Math.max(100, sum.scale / 1000)) return unreadable;
  return withParts(tokens, { ...part, value: sum.value + part.value, start: sum.start });
}

/** The lower end, if two quantities are a range. In `1.2 - 1.5M` the word belongs to both. */
function rangeOf(tokens: Token[], low: Quantity, high: Quantity): Quantity | undefined {
  const between = tokens.slice(low.end, high.start);
  if (!between.some(({ joins }) => joins) || between.some(({ isUnknown }) => isUnknown)) return undefined;
  const isShortened = low.scale === 1 && low.value < 1000;
  const value = isShortened ? times(low.value, high.scale) : low.value;
  // `800 - 900,000` may start at 800,000.
  const isSure = value <= high.value && !(isShortened && value > 0 && high.value >= 100 * value);
  return isSure ? { ...high, value, start: low.start } : undefined;
}

function quantitiesIn(tokens: Token[]): Quantity[] {
  const quantities: Quantity[] = [];
  for (let at = 0; at < tokens.length; ) {
    const term = termAt(tokens, at);
    const quantity = term && withParts(tokens, term);
    at = quantity?.end ?? at + 1;
    if (!quantity) continue;
    const last = quantities.at(-1);
    const range = last && rangeOf(tokens, last, quantity);
    if (range) quantities.pop();
    quantities.push(range ?? quantity);
  }
  return quantities;
}

/** Such as the numbers in `3 bedrooms`, `10%`, `Q3` and `by 2027`. */
function countsSomethingElse(tokens: Token[], { value, start, end }: Quantity): boolean {
  if (value < 1000 && tokens[end]?.isUnknown) return true;
  const { isUnknown = false, isNumber = false } = tokens[start - 1] ?? {};
  const isYear = /^20[2-4]\d$/.test(tokens[start]?.text ?? "");
  return (isUnknown && value < 100) || ((isUnknown || isNumber) && isYear);
}

/** Whether a word such as "half" or "millions" belongs to no number. A lone letter may be anything. */
function hasStrayWord(tokens: Token[], quantities: Quantity[]): boolean {
  const isUsed = (at: number): boolean => quantities.some(({ start, end }) => at >= start && at < end);
  return tokens.some(({ text, scale, fraction }, at) => (scale || fraction) && text.length > 1 && !isUsed(at));
}

/**
 * The value of text such as `SAR 850,000`, `٨٥٠ ألف` or `1.2 - 1.5M`, whatever its currency. A range counts as its
 * lower end. `undefined` unless the text holds just one amount, and that can be read in just one way.
 */
export function parseAmount(written: string, kind: AmountKind = "money"): number | undefined {
  if (written.length > 200) return undefined;
  const folded = fold(written.replaceAll("٫", "_")).replace(SQUARE, " sqm ").trim();
  const tokens = (folded.match(TOKEN) ?? []).flatMap((text) => tokensOf(text, kind));
  const all = quantitiesIn(tokens);
  const [only, other] = kind === "count" ? all : all.filter((quantity) => !countsSomethingElse(tokens, quantity));
  if (!only || other || Number.isNaN(only.value) || hasStrayWord(tokens, all)) return undefined;
  return /^(?:[a-z]{3} )?-\d/.test(folded) ? -only.value : only.value;
}
