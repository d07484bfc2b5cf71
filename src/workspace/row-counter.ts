const [QUOTE, BACKSLASH] = [0x22, 0x5c];
/** With this bit set, `[` and `]` become `{` and `}`. */
const BRACE_BIT = 0x20;
const [OPEN, CLOSE] = [0x7b, 0x7d];

/**
 * Counts the records of a JSON array without parsing it, from bytes that may come in pieces. It starts just after the
 * array's `[`. It follows only strings and nesting, so it is exact on valid JSON and does not notice invalid JSON.
 */
export class RowCounter {
  rows = 0;
  /** It has come to the array's `]`. */
  isAtEnd = false;
  #depth = 0;
  #isInString = false;
  /** 1 when the last piece ended with a backslash, which escapes the first byte of the next. */
  #escaped = 0;

  /** Reads on until it has counted `most` rows, or the array or the bytes end. Gives the place where it stopped. */
  read(bytes: Uint8Array, from: number, most: number): number {
    const { length } = bytes;
    const view = new DataView(bytes.buffer, bytes.byteOffset, length);
    let [depth, isInString, at] = [this.#depth, this.#isInString, from + this.#escaped];
    while (at < length && this.rows < most) {
      // Nearly all of a row is neither a bracket nor a backslash. That part is skipped four bytes at a time, noting
      // only whether it holds an odd number of quotes. In each test, a byte's top bit holds its result.
      let quotes = 0;
      for (; at + 4 < length; at += 4) {
        const word = view.getInt32(at, true);
        const low = (word | 0x20202020) & 0x7f7f7f7f;
        const isBracketOrBackslash = (low + 0x05050505) & ~(low + 0x02020202) & ~word & 0x80808080;
        if (isBracketOrBackslash) break;
        quotes ^= ~((((word & 0x7f7f7f7f) ^ 0x22222222) + 0x7f7f7f7f) | word);
      }
      quotes ^= quotes >>> 16;
      if ((quotes ^ (quotes >>> 8)) & 0x80) isInString = !isInString;

      const byte = bytes[at++] as number;
      if (byte === QUOTE) isInString = !isInString;
      else if (isInString) at += byte === BACKSLASH ? 1 : 0;
      else if ((byte | BRACE_BIT) === OPEN) depth += 1;
      else if ((byte | BRACE_BIT) === CLOSE) {
        this.isAtEnd = depth === 0;
        if (this.isAtEnd) return at - 1;
        depth -= 1;
        if (depth === 0) this.rows += 1;
      }
    }
    [this.#depth, this.#isInString, this.#escaped] = [depth, isInString, Math.max(0, at - length)];
    return Math.min(at, length);
  }
}
