/** Text with Western digits and separators, and without the direction marks that come along when it is pasted. */
export function withWesternDigits(typed: string): string {
  if (!/[^ -~]/.test(typed)) return typed.trim();
  return typed
    .replace(/[\u0660-\u0669\u06f0-\u06f9\uff10-\uff19]/g, (digit) => String(digit.charCodeAt(0) % 16))
    .replace(/[\u066c\u060c]/g, ",")
    .replace(/[\u2010-\u2015\u2212]/g, "-")
    .replace(/[\u061c\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]/g, "")
    .replace(/\s/g, " ")
    .trim();
}

const NUMBER_SHAPES = {
  whole: /^\d+(?:\.0+)?$/,
  // Commas may group thousands. A `+` that was not escaped in a query arrives as a space.
  decimal: /^[-+]?(?:\d+|[1-9]\d{0,2}(?:,\d{3})+|(?=\.))(?:\.\d+)?(?:e[-+ ]?\d+)?$/i,
};

/** The number that text spells, or else the text itself, for a schema to refuse. */
export function asNumber(text: string, shape: keyof typeof NUMBER_SHAPES): number | string {
  const plain = withWesternDigits(text).replace("\u066b", ".");
  return NUMBER_SHAPES[shape].test(plain) ? Number(plain.replaceAll(",", "").replace(" ", "+")) : text;
}
