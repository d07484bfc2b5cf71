const [QUOTE, BACKSLASH] = [0x22, 0x5c];
/** With this bit set, `[` and `]` become `{` and `}`. */
const BRACE_BIT = 0x20;
const [OPEN, CLOSE] = [0x7b, 0x7d];

/** How far the counting of one JSON array has come. */
export interface RowCount {
  rows: number;
  /** It has come to the array's `]`. */
  isAtEnd: boolean;
  /** Where the last row began, within its piece. */
  lastStart: number;
  depth: number;
  isInString: boolean;
  /** 1 when the last piece ended with a backslash, which escapes the first byte of the next. */
  escaped: number;
}

/**
 * A count that starts just after an array's `[`. It is no class, because V8 forgets the shape of a class that has no
 * live instance, and would throw the compiled loop below away at each full garbage collection.
 */
export function newRowCount(): RowCount {
  return { rows: 0, isAtEnd: false, lastStart: 0, depth: 0, isInString: false, escaped: 0 };
}

/**
 * Counts records without parsing them, from bytes that may come in pieces, until there are `most` or the array or the
 * bytes end. Gives the place where it stopped. It follows only strings and nesting, so it is exact on valid JSON and
 * does not notice invalid JSON.
 */
export function countOn(count: RowCount, bytes: Uint8Array, from: number, most: number): number {
  const { length } = bytes;
  const view = new DataView(bytes.buffer, bytes.byteOffset, length);
  let at = from + count.escaped;
  while (at < length && count.rows < most) {
    // Nearly all of a row is neither a bracket nor a backslash. That part is skipped four bytes at a time, noting
    // only whether it holds an odd number of quotes. In each test, a byte's top bit holds its result.
    // A plain loop over single bytes would add 3 to 5% to the CPU time of a warm read of 25 rows.
    let quotes = 0;
    for (; at + 4 < length; at += 4) {
      const word = view.getInt32(at, true);
      const low = (word | 0x20202020) & 0x7f7f7f7f;
      const isBracketOrBackslash = (low + 0x05050505) & ~(low + 0x02020202) & ~word & 0x80808080;
      if (isBracketOrBackslash) break;
      quotes ^= ~((((word & 0x7f7f7f7f) ^ 0x22222222) + 0x7f7f7f7f) | word);
    }
    quotes ^= quotes >>> 16;
    if ((quotes ^ (quotes >>> 8)) & 0x80) count.isInString = !count.isInString;

    const byte = bytes[at++] as number;
    if (byte === QUOTE) count.isInString = !count.isInString;
    else if (count.isInString) at += byte === BACKSLASH ? 1 : 0;
    else if ((byte | BRACE_BIT) === OPEN) {
      if (count.depth === 0) count.lastStart = at - 1;
      count.depth += 1;
    } else if ((byte | BRACE_BIT) === CLOSE) {
      count.isAtEnd = count.depth === 0;
      if (count.isAtEnd) return at - 1;
      count.depth -= 1;
      if (count.depth === 0) count.rows += 1;
    }
  }
  count.escaped = Math.max(0, at - length);
  return Math.min(at, length);
}
