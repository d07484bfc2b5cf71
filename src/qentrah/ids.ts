/** An organization's or a record's id. Nothing that matches can alter a URL's path or query. */
export const ID_PATTERN: RegExp = /^[A-Za-z0-9_-]{1,128}$/;

export const ID_RULE = "must be 1 to 128 letters, digits, hyphens or underscores";

export function isId(value: unknown): value is string {
  return typeof value === "string" && ID_PATTERN.test(value);
}

/** Whether Qentrah's database, Convex, could have made this id. It throws on any other text. */
export function couldBeStoredId(text: string): boolean {
  return /^[0-9a-hjkmnp-tv-z]{31,37}$/.test(text);
}
