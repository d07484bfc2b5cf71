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

const BASE32 = "0123456789abcdefghjkmnpqrstvwxyz";
/** What follows the table's number: 16 bytes of the row's own, and 2 of checksum. */
const TAIL_BYTES = 18;

/** Crockford's base 32, unpadded. Gives no bytes for text that has more than they take. */
function bytesIn(text: string): number[] {
  const bytes: number[] = [];
  let [held, bits] = [0, 0];
  for (const letter of text) {
    held = (held << 5) | BASE32.indexOf(letter);
    bits += 5;
    if (bits < 8) continue;
    bits -= 8;
    bytes.push((held >> bits) & 0xff);
  }
  return bits < 5 && held % 2 ** bits === 0 ? bytes : [];
}

/** Whether the last two bytes are the Fletcher-16 sum of the others, modulo 256. */
function hasRightSum(bytes: number[]): boolean {
  let [plain, running] = [0, 0];
  for (const byte of bytes.slice(0, -2)) {
    plain = (plain + byte) % 256;
    running = (running + plain) % 256;
  }
  return bytes.at(-2) === plain && bytes.at(-1) === running;
}

/**
 * The number of the table that an id names, or `undefined` for an id of another form, since Convex does not promise this
 * one. It begins with that number as a varint: see `crates/value/src/id_v6.rs` in get-convex/convex-backend.
 */
export function tableOf(id: unknown): number | undefined {
  if (typeof id !== "string" || !couldBeStoredId(id)) return undefined;
  const bytes = bytesIn(id);
  const varint = bytes.slice(0, bytes.findIndex((byte) => byte < 0x80) + 1);
  if (bytes.length !== varint.length + TAIL_BYTES || !hasRightSum(bytes)) return undefined;
  return varint.reduceRight((table, byte) => table * 0x80 + (byte & 0x7f), 0);
}
