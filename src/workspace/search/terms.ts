import { simplify } from "./fold.ts";
import { numbersTerm } from "./numbers.ts";
import { anyOf, type Term } from "./patterns.ts";
import { AL, articleTerm, literalTerm, MAX_LETTERS, wordTerm } from "./words.ts";

/** In simplified text, these are the letters of every script. */
const LETTERS = "a-z\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u1fff\\u2c00-\\ud7ff";
const LETTER = new RegExp(`[${LETTERS}]`);
const PIECE = new RegExp(`[\\d${LETTERS}]+`, "g");
const BETWEEN_WORDS = new RegExp(`(?<=[${LETTERS}]{3})[^\\d${LETTERS}]+(?=[${LETTERS}]{3})`);
const SYMBOL = /[$\u00a1-\uffff]/;
const EMAIL = new RegExp(`(?:[\\d${LETTERS}][\\w${LETTERS}.+%-]*)?@(?:[\\w${LETTERS}.-]*[\\d${LETTERS}])?`);

/** Rewritings of what was typed, after which spaces part its terms. */
const SPACING: [RegExp, string][] = [
  // A comma parts two terms, unless it groups an amount.
  [/[;|]|,(?!(?<=\d,)\d{1,3}(?![\d-]))/g, " ; "],
  [/(?<![\w+])\+ +(?=\d)/g, "+"],
  [/\babd[- ]+(?=[aeiou]l)/g, "abd"],
  // A hamza and an alef at the start of a word are another spelling of the alef with a madda.
  [/(^| )\u0621\u0627/g, "$1آ"],
];
/** A phone number or an amount, which is a term of its own even when it touches a word. */
const LONG_NUMBER = new RegExp(
  anyOf(
    "\\(?\\+\\d[\\d().-]*",
    "(?<!\\d)\\d{1,3}(?:\\.\\d{3})+(?:,\\d\\d?)?(?![\\d.-])",
    "(?<!\\d)(?:\\d[\\d().-]{7,}|\\d{6,}|\\d{1,3}(?:,\\d{2,3})+(?:\\.\\d+)?)",
    `(?<=[${LETTERS}]:?)(?:0\\d{2,3}(?= \\d)|\\d{1,3}(?= \\d{3}(?!\\d)))`,
    `(?<=\\d )\\d{3,4}(?=[${LETTERS}])`,
  ),
  "g",
);
const ARTICLE = new RegExp(`^(?:${AL}|ul)$`);
/** As in Ash-Shami and Ar-Rashid. */
const ASSIMILATED = /^[ae](sh|th|dh|[dnrstz]) \1/;
const PART = new RegExp(`.{1,${MAX_LETTERS}}`, "g");

type Token = { digits: string } | { pieces: string[] } | { literal: string } | { end: true };

function wordsIn(chunk: string): Token[] {
  const pieces = chunk.match(PIECE) ?? [];
  if (pieces.length === 0) return chunk === ";" ? [{ end: true }] : [];
  if (!LETTER.test(chunk)) return [{ digits: chunk }];
  if (/\d\.\d/.test(chunk)) return [{ literal: chunk.slice(chunk.search(PIECE)).replace(/[!-/:-@[-`{-~]+$/, "") }];
  // Initials, and the pieces of a reference, mean nothing apart.
  if (pieces.every(({ length }) => length === 1)) return [{ pieces }];
  if (!/\d/.test(chunk)) return pieces.map((piece) => ({ pieces: [piece] }));
  return chunk.split(BETWEEN_WORDS).map((reference) => ({ pieces: reference.match(PIECE) ?? [] }));
}

function tokensIn(chunk: string): Token[] {
  const email = chunk.includes("@") && EMAIL.exec(chunk);
  if (!email || email[0] === "@") return wordsIn(chunk);
  const before = chunk.slice(0, email.index).replace("mailto:", "");
  const address = email[0].startsWith("@") && !email[0].includes(".") ? wordsIn(email[0]) : [{ literal: email[0] }];
  return [...wordsIn(before), ...address, ...tokensIn(chunk.slice(email.index + email[0].length))];
}

function tokensOf(simple: string): Token[] {
  const spaced = SPACING.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement), simple);
  const parted = spaced.replace(LONG_NUMBER, (number: string, at: number) =>
    /^\S*@/.test(spaced.slice(at)) || /@\S*$/.test(spaced.slice(0, at)) ? number : ` ${number} `,
  );
  return parted.split(/\s+/).flatMap(tokensIn);
}

function wordOf(token: Token | undefined): string {
  const isWord = token && "pieces" in token && token.pieces.length === 1;
  return (isWord && token.pieces[0]) || "";
}

/** A word that is too long for one pattern is looked for in parts. */
function wordTerms(pieces: string[]): Term[] {
  const parts = pieces.join("").match(PART) ?? [];
  return parts.length > 1 ? parts.map((part) => wordTerm([part])) : [wordTerm(pieces)];
}

/** What a row must hold to match what a person typed. Punctuation alone gives no terms. */
export function termsOf(typed: string): Term[] {
  const simple = simplify(typed).toLowerCase();
  const tokens = tokensOf(simple);
  const terms: Term[] = [];
  for (let token = tokens.shift(); token; token = tokens.shift()) {
    const [word, next] = [wordOf(token), wordOf(tokens[0])];
    if (next && next.length <= MAX_LETTERS && (ARTICLE.test(word) || ASSIMILATED.test(`${word} ${next}`))) {
      tokens.shift();
      terms.push(articleTerm(word, next));
    } else if ("digits" in token) {
      const count = tokens.findIndex((other) => !("digits" in other));
      const run = [token, ...tokens.splice(0, count < 0 ? tokens.length : count)];
      terms.push(numbersTerm(run.flatMap((group) => ("digits" in group ? [group.digits] : []))));
    } else if ("literal" in token) terms.push(literalTerm(token.literal));
    else if ("pieces" in token) terms.push(...wordTerms(token.pieces));
  }
  // An emoji or a currency sign is noise beside words, but alone it is what was meant.
  return terms.length === 0 && SYMBOL.test(simple) ? simple.trim().split(/\s+/).map(literalTerm) : terms;
}
