import { expect, test } from "vitest";
import { KIB, readAtMost } from "../../src/bytes.ts";

test("a body keeps its bytes while others are read, at the same time and afterwards", async () => {
  const sizes = Array.from({ length: 40 }, (_, n) => [1, 100, 64 * KIB, 150 * KIB][n % 4] + n);
  const read = (size, n) => readAtMost(new Response(new Uint8Array(size).fill(n)), 200 * KIB);
  const together = await Promise.all(sizes.map(read));
  const inTurn = [];
  for (const [n, size] of sizes.entries()) inTurn.push(await read(size, n));
  for (const bodies of [together, inTurn]) {
    expect(bodies.map((bytes) => [bytes.length, ...new Set(bytes)])).toEqual(sizes.map((size, n) => [size, n]));
  }
});
