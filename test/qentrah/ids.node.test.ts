import * as fc from "fast-check";
import { expect, test } from "vitest";
import { convexId } from "../../sandbox/records/ids.ts";
import { tableOf } from "../../src/qentrah/ids.ts";

const OF_CONVEX = "z43zp6c3e75gkmz1kfwj6mbbx5sw281h";

test("the id that Convex's own test fixes is of table 1017", () => {
  expect(tableOf(OF_CONVEX)).toBe(1017);
});

test("any table's number comes back, however many bytes it takes", () => {
  const table = fc.integer({ min: 1, max: 32 }).chain((bits) => fc.integer({ min: 1, max: 2 ** bits - 1 }));
  const row = fc.uint8Array({ minLength: 16, maxLength: 16 });
  const comesBack = fc.property(table, row, (number, bytes) => tableOf(convexId(number, bytes)) === number);
  return fc.assert(comesBack, { seed: 1, numRuns: 1000 });
});

test("an id with one wrong letter names no table", () => {
  const typos = [...OF_CONVEX].flatMap((right, at) =>
    [..."0123456789abcdefghjkmnpqrstvwxyz".replace(right, "")].map((wrong) => [...OF_CONVEX].with(at, wrong).join("")),
  );
  expect(typos.filter((id) => tableOf(id) !== undefined)).toEqual([]);
});

test.each([
  [""],
  ["a1"],
  ["0".repeat(32)],
  ["z".repeat(37)],
  [`${OF_CONVEX}0`],
  [OF_CONVEX.toUpperCase()],
  [7],
  [null],
])("%j names no table", (id) => expect(tableOf(id)).toBeUndefined());
