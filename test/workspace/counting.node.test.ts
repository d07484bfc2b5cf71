import * as fc from "fast-check";
import { expect, test } from "vitest";
import { estate } from "../../src/editions/estate.ts";
import { countOn, newRowCount } from "../../src/workspace/row-counter.ts";
import { readWindow } from "../../src/workspace/window.ts";

const text = fc.string({ unit: fc.constantFrom(...'"\\{}[]|,:_^~zZa \nقݢ😀'), maxLength: 20 });
const row = fc.dictionary(text, fc.oneof(text, fc.array(fc.dictionary(text, text)), fc.jsonValue({ maxDepth: 2 })));

test("the counter stops exactly after the last row wanted, wherever the bytes are cut", async () => {
  const cases = [fc.array(row, { maxLength: 6 }), fc.integer({ min: 1, max: 7 }), fc.integer({ min: 1, max: 300 })];
  const property = fc.property(...cases, (rows, most, pieceSize) => {
    const bytes = new TextEncoder().encode(`${JSON.stringify(rows).slice(1)},"after":[{}]}`);
    const counter = newRowCount();
    let end = 0;
    while (!counter.isAtEnd && counter.rows < most)
      end += countOn(counter, bytes.subarray(end, end + pieceSize), 0, most);
    expect(counter.rows).toBe(Math.min(most, rows.length));
    expect(`[${new TextDecoder().decode(bytes.subarray(0, end))}]`).toBe(JSON.stringify(rows.slice(0, most)));
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

/** Whether a resource with this many rows is found partial, and the calls that it took. */
async function judged(stored, isDeleted, beforeSecondCall = () => {}) {
  let calls = 0;
  const list = async (limit) => {
    if (++calls === 2) beforeSecondCall();
    return Array.from({ length: Math.min(stored, limit) }, (_, id) => ({ id: String(id) })).filter(
      ({ id }) => !isDeleted(Number(id)),
    );
  };
  const { partial } = await readWindow(estate, "clients", list, { get() {}, keep() {} });
  return [partial, calls];
}

test.each([
  ["20 rows", 20, () => false, false, 1],
  ["60 rows", 60, () => false, false, 2],
  ["400 rows less the oldest 340", 400, (id) => id < 340, false, 2],
  ["620 rows less the oldest 380", 620, (id) => id < 380, true, 2],
  ["399 rows", 399, () => false, false, 2],
  ["499 rows", 499, () => false, false, 2],
  ["480 rows less the oldest 81", 480, (id) => id < 81, false, 2],
  ["500 rows", 500, () => false, true, 1],
  ["700 rows less the oldest 101", 700, (id) => id < 101, true, 2],
  ["700 rows less one", 700, (id) => id === 494, true, 2],
  ["700 rows less every fifth, the 500th among them", 700, (id) => id % 5 === 4, true, 2],
  ["700 rows less the oldest 350, and the last 15 of the window", 700, (id) => id < 350 || id > 484, true, 2],
])("the fullness of %s", async (_, stored, isDeleted, partial, calls) => {
  expect(await judged(stored, isDeleted)).toEqual([partial, calls]);
});

test("a row that is deleted between the two calls does not make a list partial", async () => {
  const deleted = new Set();
  const deleteOne = () => deleted.add(7);
  expect(await judged(300, (id) => deleted.has(id), deleteOne)).toEqual([false, 2]);
});
