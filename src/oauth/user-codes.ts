/** RFC 8628 section 6.1: no vowels, so no words, and nothing that looks like a digit. Eight give 34 bits. */
const LETTERS = "BCDFGHJKLMNPQRSTVWXZ";
const LENGTH = 8;
/** Bytes from here up would favour the first letters. */
const FAIR_BYTES = 256 - (256 % LETTERS.length);

function written(letters: string): string {
  return `${letters.slice(0, 4)}-${letters.slice(4)}`;
}

export function newUserCode(): string {
  let letters = "";
  while (letters.length < LENGTH) {
    const [byte = FAIR_BYTES] = crypto.getRandomValues(new Uint8Array(1));
    if (byte < FAIR_BYTES) letters += LETTERS[byte % LETTERS.length];
  }
  return written(letters);
}

/** Reads a code as people type it: in any case, with any spaces or dashes. */
export function parseUserCode(typed: string): string | undefined {
  const letters = typed
    .normalize("NFKC")
    .toUpperCase()
    .replace(/[\s\p{P}]/gu, "");
  return new RegExp(`^[A-Z]{${LENGTH}}$`).test(letters) ? written(letters) : undefined;
}
