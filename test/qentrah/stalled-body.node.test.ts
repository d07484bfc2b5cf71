import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, expect, test } from "vitest";
import { startStack } from "../support/stack.ts";

const LARGE = `{"data":["${"x".repeat(9 * 2 ** 20)}"]}`;

/** How a list is sent, by its `limit`. */
const LISTS = {
  1: (response) => response.write('{"data":['),
  2: (response) => response.setHeader("Content-Length", 1000).write('{"data":['),
  3: (response) => response.write(LARGE.slice(0, -3)),
  4: (response) => response.setHeader("Content-Length", LARGE.length).write(LARGE.slice(0, -3)),
  5: (response) => response.write('{"data":[', () => response.destroy()),
  6: (response) => response.setHeader("Content-Length", 1000).write('{"data":[', () => response.destroy()),
  7: (response) => response.end(LARGE),
  8: (response) =>
    response.write('{"data":', () => setTimeout(() => response.end(`${JSON.stringify(Array(8).fill({}))}}`), 50)),
  500: (response) => response.write('{"data":['),
};

/** While this is set, it is the rows of every list, with `null` for a deleted one. */
let stored = null;

/** A Qentrah that grants any code. */
const upstream = createServer((request, response) => {
  response.setHeader("Content-Type", "application/json");
  const limit = Number(request.url.split("limit=")[1]);
  if (request.method === "POST") response.end(JSON.stringify({ access_token: "made-up", organization_id: "org" }));
  else if (stored) response.end(JSON.stringify({ data: stored.slice(0, limit).filter(Boolean) }));
  else LISTS[limit](response);
});
await once(upstream.listen(0, "127.0.0.1"), "listening");
const stack = await startStack({ QENTRAH_WORKSPACE_API_URL: `http://127.0.0.1:${upstream.address().port}` });
afterAll(async () => {
  await stack.close();
  upstream.close().closeAllConnections();
});

const browser = stack.newBrowser();
const state = new URL(await browser.start()).searchParams.get("state");
await browser.finish(`/api/auth/qentrah/callback?code=made-up&state=${state}`);

const outcome = (query) =>
  browser.call(`/api/qentrah/clients?${query}`).then(
    ({ status, body }) => `${status} ${body.error ?? JSON.stringify(body).length}`,
    () => "cut short",
  );

test("a body that stalls ends at the deadline, with or without a length: with a 504, or cut short if it is huge", async () => {
  expect(await Promise.all(["search=a", "limit=1", "limit=2", "limit=3", "limit=4"].map(outcome))).toEqual([
    ...Array(3).fill("504 upstream_error"),
    ...Array(2).fill("cut short"),
  ]);
});

test("a body that breaks off is an error, and one that is huge or comes in pieces arrives whole", async () => {
  expect(await Promise.all(["limit=5", "limit=6", "limit=7", "limit=8"].map(outcome))).toEqual([
    "502 upstream_error",
    "502 upstream_error",
    `200 ${LARGE.length}`,
    "200 34",
  ]);
});

test("a huge list is streamed, also when the same address has just given a small one", async () => {
  stored = [{}, {}, {}];
  expect(await outcome("limit=3")).toBe("200 19");
  stored = null;
  const streamed = await browser.fetch("/api/qentrah/clients?limit=3");
  expect(streamed.status).toBe(200);
  await streamed.body.cancel();
});

test("a huge page is counted as it streams: filled up after deletions, and given meta at the largest limit", async () => {
  const notes = `"},{${"x".repeat(2 ** 20)}`;
  stored = Array.from({ length: 12 }, (_, id) => ([1, 2, 8].includes(id) ? null : { id, notes }));
  const page = async (limit) => {
    const { body } = await browser.call(`/api/qentrah/clients?limit=${limit}`);
    return { ...body, data: body.data.map((row) => row.notes === notes && row.id) };
  };
  const live = [0, 3, 4, 5, 6, 7, 9, 10, 11];
  expect([await page(5), await page(10), await page(500)]).toEqual([
    { data: live.slice(0, 5) },
    { data: live },
    { data: live, meta: { scanned: 9, matched: 9, partial: false } },
  ]);
});
