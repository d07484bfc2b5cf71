import { every, GAP, lookAt, some, type Term, termOf, termWhere } from "./search-patterns.ts";
import { isCountryCode, phonesIn, phoneTerm, SHORTEST_PHONE } from "./search-phones.ts";

const GROUPED = /^[1-9]\d{0,2}(?:,\d{2,3})*,\d{1,3}(?:\.\d+)?$/;
const ROUND = /^[1-9]\d+000$/;
const DECIMAL = /^[1-9]\d*\.\d{1,2}$/;
const YEAR = /^(?:19|20)\d\d$/;
const DIALLED = /^\(?[+0]/;

/** An account's number has at most this many digits. Anything longer is looked for just as it was typed. */
const MAX_DIGITS = 32;

/** Not after the first groups of a larger amount. */
const startsAmount = lookAt("(?!(?<=\\d([,. ]))\\d{3}\\1\\d)");
const endsAmount = lookAt("(?!\\d|[,.]\\d{3}(?!\\d)| 000)");
const endsGroup = lookAt("(?<=[,.]\\d{3})");
/** After enough digits to be a phone number or an id. */
const endsLongRun = lookAt(`(?<=(?:\\d[- ]?){${SHORTEST_PHONE}})`);
/** In a run of digits that is too long to be a phone number. */
const isInAccount = lookAt("(?<!(?:\\+|\\b00)\\d{1,15})(?:(?<=\\d{14})|(?=\\d{4}))");

type Place = (text: string, place: number) => unknown;

function digitsOf(typed: string): string {
  return typed.replace(/\D/g, "");
}

/** An amount from its first digit, with any grouping. */
function amountTerm([first, ...rest]: string, ...ends: Place[]): Term {
  return termWhere(
    `${first}(?<!\\d\\d)${rest.map((digit) => `[,. ]?${digit}`).join("")}`,
    (text, start, end) => startsAmount(text, start) !== null && ends.every((isEnd) => isEnd(text, end)),
  );
}

/** The digits anywhere in a number. The fewer they are, the less may stand between them. */
function partPattern(typed: string, { length }: string): string {
  const untyped = length < 4 ? "" : length < 6 ? "[- ]?" : "\\)?[-./ ]?\\(?";
  const groups = typed.match(/\d+/g) ?? [];
  const between = length < 4 || DECIMAL.test(typed) ? `${GAP}+` : `${GAP}*`;
  return groups.map((group) => group.split("").join(untyped)).join(between);
}

function endingAt(pattern: string, isEnd: Place): Term {
  return termWhere(pattern, (text, _, end) => Boolean(isEnd(text, end)));
}

/** One number: an amount, a phone number, or a part of any number. */
function numberTerm(written: string): Term {
  const typed = written.replace(/^[^\d+]+|\D+$/g, "").replace(/^([1-9][\d,]{3,})\.00?$/, "$1");
  const digits = digitsOf(typed);
  if (digits.length > MAX_DIGITS) return (text) => text.includes(typed);
  // Someone who types 850000 does not mean 8,500,000, but 8505 may be the start of 850,500.
  const isRound = ROUND.test(digits);
  const ends = isRound ? [endsAmount] : [];
  if (GROUPED.test(typed) && digits.length > 3) return amountTerm(digits, ...ends);
  if (DECIMAL.test(typed)) return termOf(partPattern(typed, digits));

  const hasPlus = typed.startsWith("+");
  const phones = phonesIn(digits, hasPlus);
  const asPhones = phones.map(phoneTerm);
  const full = phones.find(({ isFull }) => isFull);
  if (hasPlus || full?.isDialled) return some(asPhones);
  if (full) return some([...asPhones, amountTerm(digits, endsAmount, endsGroup), endingAt(digits, isInAccount)]);

  const part = partPattern(typed, digits);
  const asAmount = digits.length > 3 && !DIALLED.test(typed) ? [amountTerm(digits, ...ends)] : [];
  return some([...asAmount, isRound ? endingAt(part, endsLongRun) : termOf(part), ...asPhones]);
}

function isFullPhone(typed: string): boolean {
  return phonesIn(digitsOf(typed), /^\(?\+/.test(typed)).some(({ isFull }) => isFull);
}

function isAmount(typed: string): boolean {
  return GROUPED.test(typed) || (ROUND.test(typed) && typed.length <= SHORTEST_PHONE);
}

/** Whether a space after `number` may end it, given the groups that follow. */
function mayEnd(number: string, rest: string[]): boolean {
  const [next = ""] = rest;
  if (isFullPhone(number) || next.includes(",") || /^\(?\+/.test(next)) return true;
  if (DIALLED.test(number) || isCountryCode(number)) return false;
  const startsPhone = isFullPhone(next) || (DIALLED.test(next) && isFullPhone(rest.join(" ")));
  return startsPhone || isAmount(number) || isAmount(next) || (YEAR.test(number) && YEAR.test(next));
}

/** The numbers that groups of digits are, if they are more than one. */
function numbersIn(groups: string[]): string[] {
  const isShort = digitsOf(groups.join("")).length < SHORTEST_PHONE;
  if (isShort && !groups.some((group) => DIALLED.test(group))) return groups;
  const numbers: string[] = [];
  for (const [at, group] of groups.entries()) {
    const last = numbers.at(-1);
    if (last === undefined || mayEnd(last, groups.slice(at))) numbers.push(group);
    else numbers[numbers.length - 1] = `${last} ${group}`;
  }
  return numbers;
}

/** Digits with spaces between them: one number, or several if they do not look like a phone number. */
export function numbersTerm(groups: string[]): Term {
  const whole = groups.join(" ");
  const isOnePhone = DIALLED.test(whole) && isFullPhone(whole) && !isFullPhone(groups.slice(0, -1).join(" "));
  const numbers = isOnePhone ? [whole] : numbersIn(groups);
  return numbers.length > 1 ? some([every(numbers.map(numberTerm)), numberTerm(whole)]) : numberTerm(whole);
}
