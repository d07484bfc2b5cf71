import { lazy } from "../../lazy.ts";

/*
 * A term is compiled to regular expressions over simplified text, in which a line break parts the fields. In all of
 * them, what may be repeated never matches what must follow it, so no text can make one backtrack far.
 */

/** Whether a row's simplified text holds a term. */
export type Term = (text: string) => boolean;

/** Simplifying leaves no punctuation in these ranges. `\p{L}` would take a millisecond to compile. */
const IN_WORD = "0-9A-Za-z\\u00c0-\\u1fff\\u2c00-\\ud7ff";

/** One character between two words of a line. */
export const GAP: string = `[^\\n${IN_WORD}]`;
export const WORD_END: string = `(?![${IN_WORD}])`;
/** The letter just matched began a word. Testing that after the letter is far cheaper than at every place before. */
export const WAS_WORD_START: string = `(?<![${IN_WORD}].)`;

export function anyOf(...patterns: (string | false)[]): string {
  return `(?:${patterns.filter((pattern) => pattern !== false).join("|")})`;
}

export function termOf(pattern: string): Term {
  const expression = new RegExp(pattern);
  return (text) => expression.test(text);
}

/** Whether a pattern matches at one place in a text. */
export type Look = (text: string, place: number) => boolean;

export function lookFor(pattern: string): Look {
  const expression = new RegExp(pattern, "y");
  return (text, place) => {
    expression.lastIndex = place;
    return expression.test(text);
  };
}

/** The ASCII characters that may stand between two digits, and how many of them. */
export interface Separator {
  /** By character code. */
  has: () => boolean[];
  most: number;
}

export function separatorOf(pattern: string, most: number): Separator {
  const has = lazy(() => {
    const expression = new RegExp(pattern);
    return Array.from({ length: 128 }, (_, code) => expression.test(String.fromCharCode(code)));
  });
  return { has, most };
}

/** Where the digits end if they begin at `start`. `undefined` if they are not there. */
function endOf(digits: string, separators: Separator[], text: string, start: number): number | undefined {
  let place = start + 1;
  for (let at = 1; at < digits.length; at++, place++) {
    const { has, most } = separators[at] as Separator;
    const last = place + most;
    let code = text.charCodeAt(place);
    while (place < last && code < 128 && has()[code]) code = text.charCodeAt(++place);
    if (code !== digits.charCodeAt(at)) return undefined;
  }
  return place;
}

/**
 * Digits in a row, where `separator` says what may stand before each, and `fits` judges their surroundings. A number
 * has several readings, and compiling a pattern for each would cost more than the search does.
 */
export function digitsTerm(
  digits: string,
  separator: Separator | Separator[],
  fits: (text: string, start: number, end: number) => boolean,
): Term {
  const first = digits.charAt(0);
  const separators = Array.isArray(separator) ? separator : Array.from(digits, () => separator);
  return (text) => {
    for (let start = text.indexOf(first); start >= 0; start = text.indexOf(first, start + 1)) {
      const end = endOf(digits, separators, text, start);
      if (end !== undefined && fits(text, start, end)) return true;
    }
    return false;
  };
}

export function every(terms: Term[]): Term {
  return (text) => terms.every((term) => term(text));
}

export function some(terms: Term[]): Term {
  return (text) => terms.some((term) => term(text));
}
