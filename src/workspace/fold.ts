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

/** Accents, Arabic diacritics and hamza, direction marks, and the tatweel. */
const IGNORED = /[\p{Mn}\p{Cf}\u0640]/gu;
/** Anything but ASCII and the bare Arabic letters, which are most of the text and are already folded. */
const UNFOLDED = /[^\n -~\u0627\u0628\u062a-\u063a\u0641-\u0648\u064a]/gu;
const MAX_REMEMBERED = 2000;

const remembered = new Map<string, string>();

function foldCharacter(character: string): string {
  let folded = remembered.get(character);
  if (folded === undefined) {
    const letters = character.normalize("NFKD").toLowerCase().replace(IGNORED, "");
    folded = Array.from(letters, (letter) => SAME_LETTER[letter] ?? letter).join("");
    if (remembered.size < MAX_REMEMBERED) remembered.set(character, folded);
  }
  return folded;
}

/** The form in which text is compared in a search. Normalizing whole rows would cost more than parsing them. */
export function fold(text: string): string {
  return text.toLowerCase().replace(UNFOLDED, foldCharacter);
}
