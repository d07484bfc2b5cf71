/* Keys and tokens are ASCII. A chat, a word processor or a right-to-left page changes them on the way to a form. */

/** Turns Arabic and Persian digits into ASCII ones, and changes nothing else. */
export function withAsciiDigits(text: string): string {
  return text.replace(/[\u0660-\u0669\u06f0-\u06f9]/g, (digit) => String(digit.charCodeAt(0) % 16));
}

/** Drops the marks that nobody can see, and undoes the changes that have only one reading. */
export function asTyped(pasted: string): string {
  return withAsciiDigits(pasted.normalize("NFKC"))
    .replace(/[\p{Cf}\p{Variation_Selector}]/gu, "")
    .replace(/[\u2010-\u2015\u2212]/g, "-");
}

/** Whether it is mostly ASCII, but has a visible character that no key or token has, such as a Cyrillic letter. */
export function hasLookAlikes(pasted: string): boolean {
  const foreign = pasted.match(/[^\s!-~\p{Cf}\p{Variation_Selector}]/gu)?.length ?? 0;
  return foreign > 0 && foreign < pasted.length / 2;
}

/** An operator's token, without the quotes or the `Bearer` that were copied with it. */
export function tokenIn(pasted: string): string {
  return asTyped(pasted)
    .trim()
    .replace(/^[\u2018\u201c\u00ab](.*)[\u2019\u201d\u00bb]$/, "$1")
    .replace(/^Bearer\s+/i, "");
}
