/** Letters that Unicode does not decompose, but that people type either way. */
const SAME_LETTER: Record<string, string> = {
  ٱ: "ا",
  ى: "ي",
  ی: "ي",
  ک: "ك",
  ة: "ه",
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ı: "i",
  ς: "σ",
  "’": "'",
};
for (let digit = 0; digit <= 9; digit++) {
  SAME_LETTER[String.fromCharCode(0x660 + digit)] = String(digit);
  SAME_LETTER[String.fromCharCode(0x6f0 + digit)] = String(digit);
}

const VARIANTS = new RegExp(`[${Object.keys(SAME_LETTER).join("")}]`, "g");
/** Accents, Arabic diacritics and hamza, direction marks, and the tatweel. */
const IGNORED = /[\p{Mn}\p{Cf}\u0640]/gu;

/** The form in which text is compared in a search. */
export function fold(text: string): string {
  return text
    .normalize("NFKD")
    .toLowerCase()
    .replace(IGNORED, "")
    .replace(VARIANTS, (letter) => SAME_LETTER[letter] ?? letter);
}
