import { expect, test } from "vitest";
import { KIB, MIB } from "../../src/bytes.ts";
import { readToPassOn } from "../../src/qentrah/pass-on.ts";
import { advance } from "../support/edge.ts";

const newAddress = () => `https://qentrah.example/organizations/${crypto.randomUUID()}/clients`;

function read(url, bytes) {
  return readToPassOn(Object.defineProperty(new Response(new Uint8Array(bytes)), "url", { value: url }));
}

async function isHugeStreamed(url) {
  const body = await read(url, 2 * MIB);
  expect((await new Response(body).arrayBuffer()).byteLength).toBe(2 * MIB);
  return body instanceof ReadableStream;
}

test("a huge list is streamed, except once when it has just been small", async () => {
  const url = newAddress();
  expect(await isHugeStreamed(url)).toBe(true);
  await read(url, 64 * KIB);
  expect([await isHugeStreamed(url), await isHugeStreamed(url)]).toEqual([false, true]);
});

test("a small list vouches for no other address, and a larger one for none", async () => {
  const [small, larger] = [newAddress(), newAddress()];
  await Promise.all([read(small, 10), read(larger, 64 * KIB + 1), read("", 10)]);
  const others = [`${small}?limit=500`, newAddress(), larger, ""];
  expect(await Promise.all(others.map(isHugeStreamed))).toEqual([true, true, true, true]);
});

test("a list is measured again after a minute, however often it is read", async () => {
  const url = newAddress();
  await read(url, 10);
  advance(59_000);
  await read(url, 10);
  advance(1000);
  expect(await isHugeStreamed(url)).toBe(true);
});
