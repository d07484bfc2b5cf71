import { digitsTerm, lookFor, separatorOf, type Term, termOf } from "./patterns.ts";

/** No country's code begins another's (ITU-T E.164), so the first digits tell how long it is. */
const CODE =
  "[17]|2[07]|3[0-469]|4[013-9]|5[1-8]|6[0-6]|8[1246]|9[0-58]|(?:2[1-689]|3[578]|42|5[09]|6[7-9]|8[0578]|9[679])\\d";
const LEADING_CODE = new RegExp(`^(?:${CODE})`);

/** The countries whose code is known even without a plus, by the digits that a mobile number has after it. */
const COUNTRIES: [length: number, codes: string[]][] = [
  [8, ["961", "965", "968", "973", "974", "216"]],
  [9, ["962", "963", "966", "967", "970", "971", "972", "212", "213", "218", "249", "33"]],
  [10, ["964", "1", "20", "44", "63", "90", "91", "92", "98"]],
];
const LENGTHS = new Map(COUNTRIES.flatMap(([length, codes]) => codes.map((code) => [code, length])));
const WITHOUT_TRUNK_ZERO = ["1", "965", "968", "973", "974", "216"];
const USUAL_LENGTH = 10;
export const SHORTEST_PHONE = 8;

const SEPARATOR = "[-. ()/_]";
const APART = `${SEPARATOR}*`;
const NEAR = `${SEPARATOR}{0,3}`;

const IN_PHONE = separatorOf(SEPARATOR, 4);
const lastDigit = lookFor("(?!\\d)");

/* What may stand before the national digits of a stored number. The last two must not be the end of a longer one. */
const CODE_BEFORE = new RegExp(`(?<=(?<![+\\d])((?:\\+|00)${APART})?(${CODE})${APART}(?:0${APART})?)`, "y");
const trunkZeroBefore = lookFor(
  `(?<=(?<!\\d|(?:\\+ ?\\d{1,3}|\\b00 ?[1-9]\\d{0,2}|\\b9[67]\\d)${SEPARATOR}{1,3})0${APART})`,
);
const nothingBefore = lookFor(
  `(?<![+\\d])(?!(?<=\\d[-. ])\\d{1,4}[-. ])(?<!(?:\\+|(?<![\\d,.])00?[1-9]|\\b9[67]\\d)(?:${NEAR}\\d){0,5}${NEAR})` +
    `(?:\\d${NEAR}){${SHORTEST_PHONE}}`,
);

interface Phone {
  /** Absent when the country was not typed. */
  code?: string;
  /** The digits after the country's code and the trunk zero. */
  national: string;
  /** It begins with a plus or a zero, as no amount does. */
  isDialled: boolean;
  isFull: boolean;
}

function international(digits: string, isDialled: boolean): Phone {
  const code = LEADING_CODE.exec(digits)?.[0] ?? digits;
  const national = digits.slice(code.length).replace(/^0/, "");
  return { code, national, isDialled, isFull: national.length >= (LENGTHS.get(code) ?? USUAL_LENGTH) };
}

function domestic(national: string, isDialled: boolean): Phone {
  // Mobile numbers in Saudi Arabia and the Emirates begin with 5. Nine other digits may be the start of ten.
  const isFull = national.length === USUAL_LENGTH || (national.length === 9 && national.startsWith("5"));
  return { national, isDialled, isFull };
}

/** The phone numbers that some digits may be, or be the start of. The likeliest is first. */
export function phonesIn(digits: string, hasPlus: boolean): Phone[] {
  if (hasPlus && !digits.startsWith("0")) return [international(digits, true)];
  if (/^00[1-9]\d{2}/.test(digits)) return [international(digits.slice(2), true)];
  if (digits.startsWith("0")) return /^0[1-9]/.test(digits) ? [domestic(digits.slice(1), true)] : [];
  if (digits.length < 3) return [];
  const abroad = international(digits, false);
  const length = LENGTHS.get(abroad.code ?? "");
  if (length && /^9[67]/.test(digits) && digits.length > USUAL_LENGTH) return [abroad];
  const mayHaveCode = length && (abroad.national.length === length || /^9[67]\d{2}/.test(digits));
  if (!mayHaveCode) return [domestic(digits, false)];
  return digits.length > USUAL_LENGTH ? [abroad] : [abroad, domestic(digits, false)];
}

export function isCountryCode(digits: string): boolean {
  return LENGTHS.has(digits);
}

function isItsCountry({ code, national, isDialled, isFull }: Phone, stored: string, hasExit: boolean): boolean {
  if (code) return stored === code;
  if (isDialled && WITHOUT_TRUNK_ZERO.includes(stored)) return false;
  return hasExit || (isFull ? LENGTHS.get(stored) === national.length : LENGTHS.has(stored) && stored.length > 2);
}

/** A number that names no country matches that number in any country. */
export function phoneTerm(phone: Phone): Term {
  const { code = "", national, isFull } = phone;
  if (national === "") return termOf(`(?:\\+|\\b00) ?${code}${code.length === 3 ? `|\\b${code}` : ""}`);
  const takesZero = !WITHOUT_TRUNK_ZERO.includes(code);
  const fits = (text: string, start: number, end: number): boolean => {
    if (isFull && !lastDigit(text, end)) return false;
    CODE_BEFORE.lastIndex = start;
    const [, exit, stored] = CODE_BEFORE.exec(text) ?? [];
    if (stored && isItsCountry(phone, stored, exit !== undefined)) return true;
    return (takesZero && trunkZeroBefore(text, start)) || nothingBefore(text, start);
  };
  return digitsTerm(national, IN_PHONE, fits);
}
