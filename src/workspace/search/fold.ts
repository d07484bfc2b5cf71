/** The plain form of some characters that Unicode does not decompose into it. */
const STANDS_FOR: Record<string, string> = {
  ا: "ٱٲٳ",
  ب: "پ",
  ت: "ٹټ",
  ج: "چ",
  د: "ڈډ",
  ر: "ڕڑړ",
  ز: "ژ",
  ف: "ڤڢڥ",
  ق: "ڨڧ",
  ك: "کڪگګݣڭ",
  ل: "ڵ",
  ن: "ںڼ",
  ه: "ہھەۃ",
  و: "ۆۇۈۋۊ",
  ي: "یێېۍےؠ",
  ss: "ß",
  ae: "æ",
  oe: "œ",
  o: "ø",
  l: "ł",
  d: "đ",
  i: "ı",
  σ: "ς",
  ",": "،٬",
  ".": "٫۔",
  "-": "−",
  "\n": "\r",
  // Apostrophes, the marks for ʿayn and hamza, and the tatweel.
  "": "'`´‘’‛′ʹʻʼʽʾʿˈˊˋꞌـ",
};

const PLAIN_FORMS = new Map(
  Object.entries(STANDS_FOR).flatMap(([plain, all]) => Array.from(all, (one) => [one, plain])),
);
for (let digit = 0; digit <= 9; digit++) {
  for (const zero of [0x660, 0x6f0, 0x966]) PLAIN_FORMS.set(String.fromCharCode(zero + digit), String(digit));
}

/** Letters of the Arabic keyboard, and the ones that people type in their place. */
const BARE: Record<string, string> = { أ: "ا", إ: "ا", آ: "ا", ؤ: "و", ئ: "ي", ى: "ي", ة: "ه" };
const NOT_BARE = new RegExp(`[${Object.keys(BARE).join("")}]`, "g");

const HAMZA_ABOVE = "\u0654";
/** Accents, Arabic diacritics and direction marks. */
const IGNORED = /(?!\u0654)[\p{M}\p{Cf}](?<!\p{Mc})/gu;
const DASH = /\p{Pd}/gu;
const OTHER_PUNCTUATION = /(?![\n -~])[\p{P}\p{Z}\p{Cc}]/gu;
/** Anything but ASCII without its apostrophes, and the letters of the Arabic keyboard. */
const UNCOMMON = /[^\n -&(-_a-~\u0621-\u063a\u0641-\u064a]+/g;
const MAX_REMEMBERED = 2000;

const remembered = new Map<string, string>();

function simplifyCharacter(character: string): string {
  let simple = PLAIN_FORMS.get(character) ?? remembered.get(character);
  if (simple === undefined) {
    const parts = Array.from(character.normalize("NFKD").toLowerCase(), (part) => PLAIN_FORMS.get(part) ?? part);
    simple = parts.join("").replace(IGNORED, "").replace(DASH, "-").replace(OTHER_PUNCTUATION, " ");
    if (remembered.size < MAX_REMEMBERED) remembered.set(character, simple);
  }
  return simple;
}

function simplifyRun(run: string): string {
  let simple = "";
  for (const character of run) simple += simplifyCharacter(character);
  return simple;
}

/**
 * The form in which rows are searched. It leaves ASCII's capitals and the Arabic keyboard's letters to the search's
 * patterns: they are most of the text, and rewriting them would cost more than all the rest.
 */
export function simplify(text: string): string {
  const simple = text.replace(UNCOMMON, simplifyRun);
  if (!simple.includes(HAMZA_ABOVE)) return simple;
  // On an alef, a waw or a ya, the hamza is part of the letter.
  return simple.replace(/[\u0627\u0648\u064a]\u0654/g, (seated) => seated.normalize()).replaceAll(HAMZA_ABOVE, "");
}

/** One form for all the ways of writing the same letters. */
export function fold(text: string): string {
  return simplify(text)
    .toLowerCase()
    .replace(NOT_BARE, (letter) => BARE[letter] ?? letter);
}
