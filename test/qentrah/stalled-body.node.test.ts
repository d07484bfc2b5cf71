import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, expect, test } from "vitest";
import { startStack } from "../support/stack.ts";

/** A Qentrah that grants any code, and never finishes a list. */
const upstream = createServer((request, response) => {
  response.setHeader("Content-Type", "application/json");
  if (request.method === "POST") response.end(JSON.stringify({ access_token: "made-up", organization_id: "org" }));
  else response.write('{"data":[');
});
await once(upstream.listen(0, "127.0.0.1"), "listening");
const stack = await startStack({ QENTRAH_WORKSPACE_API_URL: `http://127.0.0.1:${upstream.address().port}` });
afterAll(async () => {
  await stack.close();
  upstream.close().closeAllConnections();
});

test("a body that stalls ends at the deadline: a search with a 504, and a streamed list cut short", async () => {
  const browser = stack.newBrowser();
  const state = new URL(await browser.start()).searchParams.get("state");
  await browser.finish(`/api/auth/qentrah/callback?code=made-up&state=${state}`);

  const parsed = browser.call("/api/qentrah/clients").then(
    () => "whole",
    () => "cut short",
  );
  expect(await browser.call("/api/qentrah/clients?search=a")).toMatchObject({
    status: 504,
    body: { error: "upstream_error" },
  });
  expect(await parsed).toBe("cut short");
});
