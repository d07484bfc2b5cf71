import { digitsTerm, every, GAP, type Look, lookFor, separatorOf, some, type Term, termOf } from "./patterns.ts";
import { isCountryCode, phonesIn, phoneTerm, SHORTEST_PHONE } from "./phones.ts";

const GROUPED = /^[1-9]\d{0,2}(?:,\d{2,3})*,\d{1,3}(?:\.\d+)?$/;
const ROUND = /^[1-9]\d+000$/;
/** 12.5 is not 125, nor is 3-4 34. */
const NOT_GROUPS = /^[1-9](?:\d{0,5}\.\d{1,2}|\d?[^\d ]+\d|[^\d ]+\d\d)$/;
const NO_FRACTION = /(?<=^[1-9][\d,]{3,})\.00$|(?<=^[1-9][\d.]*\.\d{3}),00$/;
const YEAR = /^(?:19|20)\d\d$/;
const DIALLED = /^\(?[+0]/;
/** A Gulf mobile number or an Arab country's code is plain to see even without a plus or a zero. */
const OPENS_PHONE = /^\(?(?:[+0]|5\d? |9[67]\d)/;

/** An account's number has at most this many digits. Anything longer is looked for just as it was typed. */
const MAX_DIGITS = 32;

const NOTHING = separatorOf("", 0);
const GROUPING = separatorOf("[,. ]", 1);
const SPACE_OR_DASH = separatorOf("[- ]", 1);
const PUNCTUATION = separatorOf("[-./ ()]", 2);
const ANY_GAP = separatorOf(GAP, 4);

/** A first digit, but not one that follows the first groups of a larger amount. */
const startsAmount = lookFor("(?<!\\d)(?!(?<=\\d([,. ]))\\d{3}\\1\\d)\\d");
const endsAmount = lookFor("(?!\\d|[,.]\\d{3}(?!\\d)| 000)");
const endsGroup = lookFor("(?<=[,.]\\d{3})");
/** After enough digits to be a phone number or an id. */
const endsLongRun = lookFor(`(?<=(?:\\d[- ]?){${SHORTEST_PHONE}})`);
/** In a run of digits that is too long to be a phone number. */
const isInAccount = lookFor("(?<!(?:\\+|\\b00)\\d{1,15})(?:(?<=\\d{14})|(?=\\d\\d))");

function digitsOf(typed: string): string {
  return typed.replace(/\D/g, "");
}

function endsWith(ends: Look[], text: string, end: number): boolean {
  return ends.every((look) => look(text, end));
}

/** An amount from its first digit, with any grouping. */
function amountTerm(digits: string, ends: Look[]): Term {
  const fits = (text: string, start: number, end: number): boolean =>
    startsAmount(text, start) && endsWith(ends, text, end);
  return digitsTerm(digits, GROUPING, fits);
}

/** The digits anywhere in a number. The fewer they are, the less may stand between them. */
function partTerm(typed: string, ends: Look[]): Term {
  const groups = typed.match(/\d+/g) ?? [];
  const digits = groups.join("");
  const untyped = digits.length < 4 ? NOTHING : digits.length < 6 ? SPACE_OR_DASH : PUNCTUATION;
  const separators = groups.flatMap((group) => Array.from(group, (_, at) => (at === 0 ? ANY_GAP : untyped)));
  return digitsTerm(digits, separators, (text, _, end) => endsWith(ends, text, end));
}

/** One number: an amount, a phone number, or a part of any number. */
function numberTerm(written: string): Term {
  const typed = written.replace(/^[^\d+]+|\D+$/g, "").replace(NO_FRACTION, "");
  const digits = digitsOf(typed);
  if (digits.length > MAX_DIGITS) return (text) => text.includes(typed);
  // Someone who types 850000 does not mean 8,500,000, but 8505 may be the start of 850,500.
  const isRound = ROUND.test(digits) && typed.endsWith("000");
  const ends = isRound ? [endsAmount] : [];
  if (GROUPED.test(typed) && digits.length > 3) return amountTerm(digits, ends);
  if (NOT_GROUPS.test(typed)) return termOf(typed.replace(/\D+/, `${GAP}+`));

  const hasPlus = /^\+\D*[1-9]/.test(typed);
  const phones = phonesIn(digits, hasPlus);
  const asPhones = phones.map(phoneTerm);
  const full = phones.find(({ isFull }) => isFull);
  if (hasPlus || full?.isDialled) return some(asPhones);
  if (full) return some([...asPhones, amountTerm(digits, [endsAmount, endsGroup]), partTerm(digits, [isInAccount])]);

  const asAmount = digits.length > 3 && !DIALLED.test(typed) ? [amountTerm(digits, ends)] : [];
  return some([...asAmount, partTerm(typed, isRound ? [endsLongRun] : []), ...asPhones]);
}

function isFullPhone(typed: string): boolean {
  return phonesIn(digitsOf(typed), /^\(?\+/.test(typed))[0]?.isFull ?? false;
}

function isAmount(typed: string): boolean {
  return GROUPED.test(typed) || (ROUND.test(typed) && typed.length <= SHORTEST_PHONE);
}

/** Whether a space after `number` may end it, given the groups that follow. */
function mayEnd(number: string, rest: string[]): boolean {
  const [next = ""] = rest;
  if (isFullPhone(number) || next.includes(",") || /^\(?\+/.test(next)) return true;
  if (DIALLED.test(number) || isCountryCode(number)) return false;
  if (isFullPhone(next)) return true;
  if (DIALLED.test(next)) return isFullPhone(rest.join(" "));
  return isAmount(number) || isAmount(next) || (YEAR.test(number) && YEAR.test(next));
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
  const isPhone = OPENS_PHONE.test(whole) && !whole.includes(",") && isFullPhone(whole);
  const isOnePhone = isPhone && !isFullPhone(groups.slice(0, -1).join(" "));
  const numbers = isOnePhone ? [whole] : numbersIn(groups);
  return numbers.length > 1 ? some([every(numbers.map(numberTerm)), numberTerm(whole)]) : numberTerm(whole);
}
