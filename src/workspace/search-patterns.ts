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
/** It stands after a word's first letter, where it is tried far less often than before it. */
export const WAS_WORD_START: string = `(?<![${IN_WORD}].)`;

export function anyOf(...patterns: (string | false)[]): string {
  return `(?:${patterns.filter((pattern) => pattern !== false).join("|")})`;
}

export function termOf(pattern: string): Term {
  const expression = new RegExp(pattern);
  return (text) => expression.test(text);
}

/**
 * Each place where the pattern occurs is put to `fits`. What is the same for every search belongs there: compiling
 * it into the pattern would cost more than the search does.
 */
export function termWhere(pattern: string, fits: (text: string, start: number, end: number) => boolean): Term {
  const expression = new RegExp(pattern, "g");
  return (text) => {
    expression.lastIndex = 0;
    for (let found = expression.exec(text); found; found = expression.exec(text)) {
      if (fits(text, found.index, expression.lastIndex)) return true;
      expression.lastIndex = found.index + 1;
    }
    return false;
  };
}

/** Tries a pattern at one place in a text. */
export function lookAt(pattern: string): (text: string, place: number) => RegExpExecArray | null {
  const expression = new RegExp(pattern, "y");
  return (text, place) => {
    expression.lastIndex = place;
    return expression.exec(text);
  };
}

export function every(terms: Term[]): Term {
  return (text) => terms.every((term) => term(text));
}

export function some(terms: Term[]): Term {
  return (text) => terms.some((term) => term(text));
}
