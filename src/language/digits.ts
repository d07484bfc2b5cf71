/*
 * A number that is written in groups, such as `1 250 000` or `055 000 0102`, is laid out group by group from the right
 * in Arabic text. Groups of Arabic-Indic digits are laid out that way in any text (Unicode's UAX #9, rule N1).
 */

const GROUP = "\\p{Nd}+";
/** The bracket before an area code. */
const OPENING = `\\((?=${GROUP}\\))`;
/** Spaces, an area code's brackets, or one mark such as a hyphen, a slash or an Arabic separator. */
const BETWEEN = `\\p{Zs}{1,2}|\\p{Zs}?${OPENING}|\\)[\\p{Zs}-]?|[-\\u2010-\\u2013.,'\\u2019/:\\u060c\\u066b\\u066c]`;
const NUMBER = `((?:\\(?\\+|${OPENING})?${GROUP}(?:(?:${BETWEEN})${GROUP})*)`;

/**
 * The text in pieces, with each such number passed through `keepInOrder`. A dash with spaces around it ends a number,
 * so a range still runs in the direction of its sentence.
 */
export function withDigitsInOrder<Run>(text: string, keepInOrder: (digits: string) => Run): (string | Run)[] {
  const pieces = text.split(new RegExp(NUMBER, "u"));
  let followsLatin = false;
  return pieces
    .map((piece, n) => {
      if (n % 2 === 0) {
        const letter = piece.match(/\p{L}/gu)?.at(-1);
        if (letter) followsLatin = /\p{Script=Latin}/u.test(letter);
        return piece;
      }
      // After a Latin letter, ASCII digits are in order already, and setting them apart would split `PR-10-22`.
      const isInOrder =
        /^\p{Nd}+(?:[.,\u066b\u066c]\p{Nd}+)*$/u.test(piece) || (followsLatin && /^[ -~]+$/.test(piece));
      return isInOrder ? piece : keepInOrder(piece);
    })
    .filter((piece) => piece !== "");
}
