import { fold } from "./fold.ts";
import { anyOf, GAP, type Term, termOf, WAS_WORD_START, WORD_END } from "./patterns.ts";

const HAMZAS = "ءأإآؤئ";
/** Hamzas that people leave out, seat and all. */
const DROPPED_HAMZAS = "ءؤئ";
const DROPPED = new RegExp(`[${DROPPED_HAMZAS}]`, "g");
/** Waw and ya. */
const LONG_VOWEL = /[\u0648\u064a]/;
const DOUBLED_VOWEL = /([\u0648\u064a])\1+/g;
const WRITTEN_AS: Record<string, string> = { ا: "اأإآ", و: "وؤ", ي: "يىئ", ه: "هة" };

const ARABIC = /[\u0621-\u064a]/;
/** The definite article, in Latin or Arabic letters. */
export const AL = "[ae]l|[اأآ]ل";
const ARTICLE = new RegExp(`^(?:${AL})`);
/** The start of a name up to a place where it is often written apart. */
const PARTICLE = anyOf("abd(?:[aeiou]l)?|abo?u|abo|bint?|ben|ibn|umm|[ae]l", "عبد|ابو|ابن|بنت?|ال");
const PARTICLES = new RegExp(`^${PARTICLE}+$`);
/** Abdul, Abdel and Abdal are one name. */
const ABD_VOWEL = /^abd ?[aeiou] ?l/;
/** Anything shorter is found in unrelated words once it is joined, or stripped of its article. */
const MIN_LOOSE = 3;
/** The most letters in one pattern, which bounds the work at each place in a row. */
export const MAX_LETTERS = 32;

function lettersLike(letter: string): string {
  if (letter >= "a" && letter <= "z") return letter + letter.toUpperCase();
  return WRITTEN_AS[letter > "z" ? fold(letter) : letter] ?? letter;
}

function classesOf(word: string, like: (letter: string, at: number) => string): string[] {
  const vowel = ABD_VOWEL.test(word) ? 3 : -1;
  return word.split("").map((letter, at) => `[${at === vowel ? "aeiouAEIOU" : like(letter, at)}]`);
}

/** A hamza may have any seat, except the alef that opens a word. */
function spelling(word: string): string[] {
  return classesOf(word, (letter, at) => {
    const hasAnySeat = HAMZAS.includes(letter) && (at > 0 || fold(letter) !== "ا");
    return lettersLike(letter) + (hasAnySeat ? HAMZAS : "");
  });
}

function fromWordStart([first, ...rest]: string[]): string {
  return first + WAS_WORD_START + rest.join("");
}

/** Whether a word that begins so may go on after a gap at this place, as a name or a reference does. */
function isJoint(bare: string, at: number): boolean {
  const [before, after] = [bare.slice(0, at), bare.slice(at)];
  if (/\d$/.test(before) !== /^\d/.test(after)) return true;
  return bare.length > MIN_LOOSE && (PARTICLES.test(before) || (at >= MIN_LOOSE && after.startsWith("ال")));
}

/** The letters as whole words, with gaps anywhere, and with or without hamzas. A long vowel may be doubled. */
function wholeWords(word: string, mayFollowArticle = false): string | false {
  const letters = fold(word.replace(DROPPED, "")).replace(DOUBLED_VOWEL, "$1");
  if (letters.length < MIN_LOOSE) return false;
  const [first, ...rest] = classesOf(letters, (letter) => lettersLike(letter).replace(DROPPED, ""));
  if (!ARABIC.test(word)) {
    const start = anyOf(WAS_WORD_START, mayFollowArticle && "(?<=\\b[aeAE][lL].)");
    return [first + start, ...rest].join(`${GAP}*`) + WORD_END;
  }
  const doubled = rest.map((letter) => (LONG_VOWEL.test(letter) ? `${letter}{1,2}` : letter));
  const parts = [first + anyOf(WAS_WORD_START, "(?<=ال.)"), ...doubled];
  return `${parts.join(`${anyOf(GAP, DROPPED.source)}*`)}${DROPPED.source}?${WORD_END}`;
}

/** The ways to find pieces that were typed with punctuation between them, or a word that was typed in one piece. */
function patternsOf(pieces: string[]): (string | false)[] {
  const word = pieces.join("");
  const bare = fold(word);
  const typedGaps = new Set(pieces.map((_, count) => pieces.slice(0, count + 1).join("").length));
  const letters = spelling(word);
  const withGaps = (isGap: (at: number) => boolean): string[] =>
    letters.map((letter, at) => (at > 0 && isGap(at) ? `${GAP}*${letter}` : letter));
  const asTyped = withGaps((at) => typedGaps.has(at));
  const asJoined = withGaps((at) => typedGaps.has(at) || isJoint(bare, at));
  return [asTyped.join(""), asJoined.join("") !== asTyped.join("") && fromWordStart(asJoined)];
}

/** A word or a reference, in lower case. It may be part of a longer word. */
export function wordTerm(pieces: string[]): Term {
  const word = pieces.join("");
  const stem = ARTICLE.test(word) && word.length >= 2 + MIN_LOOSE ? word.slice(2) : "";
  // B-1-12 is not B-11-2.
  const whole = !/\d \d/.test(pieces.join(" ")) && (wholeWords(stem, true) || wholeWords(word));
  // `wholeWords` drops a hamza together with its seat, so the spelling with a bare waw or ya needs its own pattern.
  const seated = (LONG_VOWEL.test(stem) || stem.search(DROPPED) >= 0) && fromWordStart(spelling(stem)) + WORD_END;
  return termOf(anyOf(...patternsOf(pieces), whole, seated));
}

/** A word that was typed after a separate article, as in `al harbi`. It matches with the article or without. */
export function articleTerm(article: string, word: string): Term {
  return termOf(anyOf(...patternsOf([article, word]), fromWordStart(spelling(word)), wholeWords(word, true)));
}

/** Text whose punctuation counts, as it does in an email address. */
export function literalTerm(typed: string): Term {
  const start = classesOf(typed.slice(0, MAX_LETTERS), (one) => lettersLike(one).replace(/[\\\]^]/, "\\$&"));
  const [hasStart, folded] = [termOf(start.join("")), fold(typed)];
  return typed.length > MAX_LETTERS ? (text) => hasStart(text) && fold(text).includes(folded) : hasStart;
}
