import { expect, test } from "vitest";
import { digest } from "../../src/platform/sealing.ts";
import { advance, connect, objectOf, probes } from "../support/edge.ts";

const readTogether = (browser, count) => Promise.all(Array.from({ length: count }, () => browser.outcome()));

test("reads make no D1 query, and one object call for each caller in 5 seconds", async () => {
  advance(0);
  const { browser, organization } = await connect();
  Object.assign(probes, { queries: [], objectCalls: [] });
  for (let lease = 1; lease <= 3; lease++) {
    expect(await readTogether(browser, 16)).toEqual(Array(16).fill("ok"));
    advance(4999);
    expect(await readTogether(browser, 16)).toEqual(Array(16).fill("ok"));
    expect(probes.objectCalls).toEqual(Array(lease).fill({ name: organization, method: "lease" }));
    advance(1);
  }
  expect(probes.queries).toEqual([]);
});

test("a change made through another isolate holds here within 5 seconds", async () => {
  advance(0);
  const { browser, organization } = await connect();
  expect(await browser.outcome()).toBe("ok");
  await objectOf(organization).endSessions();
  expect(await browser.outcome()).toBe("ok");
  advance(5000);
  expect(await browser.outcome()).toBe("connection_not_found");
});

test("the object checks the session itself", async () => {
  const { organization } = await connect();
  const stub = objectOf(organization);
  expect(await stub.lease({ kind: "session", id: await digest("guess") }, null)).toMatchObject({
    error: "connection_not_found",
  });
});
