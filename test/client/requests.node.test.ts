import { spawnSync } from "node:child_process";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { createQentrahClient, QentrahError } from "../../src/client/index.ts";
import { bundleClient } from "./bundle.ts";

const BASE = "https://edge.example";

/** A client whose requests are kept, and answered by `answer`. */
function recording(options = {}, answer = () => Response.json({})) {
  const sent = [];
  async function fetch(url, init) {
    sent.push(new Request(url, init));
    return answer();
  }
  return { sent, client: createQentrahClient({ baseUrl: BASE, fetch, ...options }) };
}

test("the client is under 3 KiB gzipped, and bundles nothing from outside its folder", async () => {
  const { code, inputs } = await bundleClient();
  expect(gzipSync(code).length).toBeLessThan(3 * 1024);
  expect(inputs.filter((path) => !path.startsWith("src/client/"))).toEqual([]);
});

test("the types allow what the resource table allows, and nothing else", () => {
  const tsc = ["node_modules/typescript/bin/tsc", "-p", "test/client"];
  expect(spawnSync(process.execPath, tsc, { encoding: "utf8" })).toMatchObject({ stdout: "", status: 0 });
});

test("any id is either refused or arrives as one path segment", async () => {
  const awkward = fc.string({ unit: fc.constantFrom(".", "/", "\\", "%2e", "?", "#", "\t", "\n", " ", "a", "\ud800") });
  await fc.assert(
    fc.asyncProperty(fc.oneof(awkward, fc.string({ unit: "binary" })), async (id) => {
      const { client, sent } = recording();
      const error = await client
        .forOrganization(id)
        .clients.delete(id)
        .then(
          () => null,
          (thrown) => thrown,
        );
      if (error) {
        expect([error.code, sent]).toEqual(["invalid_request", []]);
        return;
      }
      const { pathname, search, hash } = new URL(sent[0].url);
      const segments = pathname.split("/").map(decodeURIComponent);
      expect([...segments, search + hash]).toEqual(["", "api", "qentrah", "organizations", id, "clients", id, ""]);
    }),
  );
});

test.each(["", ".", "..", undefined, null])("the id %j is refused by every method, with no request", async (id) => {
  const { client, sent } = recording();
  const calls = [
    ...["get", "update", "delete", "upsert"].map((method) => client.clients[method](id, {})),
    client.grants.revoke(id),
    client.forOrganization(id).me(),
    client.forOrganization(id).clients.list(),
    client.forOrganization(id).disconnect(),
    client.forOrganization(id).grants.list(),
  ];
  const outcomes = await Promise.allSettled(calls);
  expect(outcomes.map(({ reason }) => reason?.code)).toEqual(calls.map(() => "invalid_request"));
  expect(sent).toEqual([]);
});

test.each([
  ["America/New_York", "2027-01-05T00:00:00.000-05:00"],
  ["Asia/Kolkata", "2027-01-05T00:00:00.000+05:30"],
  ["UTC", "2027-01-05T00:00:00.000Z"],
])("in %s, a Date is sent as %s, and an array as JSON", async (zone, from) => {
  vi.stubEnv("TZ", zone);
  onTestFinished(() => vi.unstubAllEnvs());
  const { client, sent } = recording();
  await client.tasks.list({ from: new Date(2027, 0, 5), to: new Date(Number.NaN), status: ["open", "done"] });
  expect(Object.fromEntries(new URL(sent[0].url).searchParams)).toEqual({
    from,
    to: "Invalid Date",
    status: '["open","done"]',
  });
});

test("a query leaves out what is unset, and a base URL may end in a slash", async () => {
  const { client, sent } = recording({ baseUrl: `${BASE}/` });
  await client.clients.list({ search: "a&b", status: undefined, priority: null, type: [null, ""], sort: [], limit: 5 });
  expect(sent[0].url).toBe(`${BASE}/api/qentrah/clients?search=a%26b&type=&sort=&limit=5`);
});

test("a record and /me take maxAge, and grants take all", async () => {
  const { client, sent } = recording();
  await client.clients.get("a1", { maxAge: 30 });
  await client.me({ maxAge: 0 });
  await client.forOrganization("o1").grants.list({ all: true });
  await client.grants.list({ all: false });
  expect(sent.map(({ url }) => url.slice(BASE.length))).toEqual([
    "/api/qentrah/clients/a1?maxAge=30",
    "/api/qentrah/me?maxAge=0",
    "/api/auth/qentrah/grants?organizationId=o1&all=true",
    "/api/auth/qentrah/grants",
  ]);
});

test("a resource that the client has never heard of works like the others", async () => {
  const { client, sent } = recording();
  await client.invoices.get("a1");
  expect(sent[0].url).toBe(`${BASE}/api/qentrah/invoices/a1`);
});

test("the client can be awaited and serialized, and its members stay the same objects", async () => {
  const { client } = recording();
  expect((await client) === client).toBe(true);
  expect([client.toJSON, client.__v_isRef, client.$$typeof]).toEqual([undefined, undefined, undefined]);
  expect(client.clients).toBe(client.clients);
});

test("an idempotency key that no header can hold is named as the fault", async () => {
  const call = recording().client.clients.upsert("a1", {}, { idempotencyKey: "مفتاح" });
  await expect(call).rejects.toMatchObject({
    code: "invalid_request",
    message: expect.stringContaining("idempotencyKey"),
  });
});

test.each([
  ["an SPA's fallback page", 200, "<!doctype html>", "contact_admin"],
  ["a JSON null", 200, "null", "contact_admin"],
  ["another server's JSON error", 404, '{"error":"Not Found"}', "contact_admin"],
  ["a gateway's page", 502, "<h1>Bad gateway</h1>", "retry"],
  ["a firewall's refusal", 429, "", "retry"],
])("%s is an unexpected_response", async (_, status, body, action) => {
  const { client } = recording({}, () => new Response(body, { status }));
  for (const call of [client.me, client.logout]) {
    const error = await call().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(QentrahError);
    expect(error).toMatchObject({ name: "QentrahError", code: "unexpected_response", status, action });
  }
});

test("a refused write's error has its fields", async () => {
  const fields = { age: "This must be a number." };
  const body = { error: "invalid_request", message: "age must be a number.", action: "none", fields };
  const { client } = recording({}, () => Response.json(body, { status: 400 }));
  await expect(client.clients.create({ age: "x" })).rejects.toMatchObject({ code: "invalid_request", fields });
});

test("an answer that breaks off is a network_error, and a write is not sent again", async () => {
  const broken = () => new Response(new ReadableStream({ pull: (stream) => stream.error(new TypeError("reset")) }));
  const { client, sent } = recording({}, broken);
  await expect(client.clients.create({ name: "A" })).rejects.toMatchObject({
    code: "network_error",
    message: expect.stringContaining("whether the change was made"),
  });
  expect(sent).toHaveLength(1);
});
