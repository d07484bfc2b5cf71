import { expect, test } from "vitest";
import { connect, sandbox, seen } from "../support/edge.ts";

const CLIENTS = "/api/qentrah/clients";

test("a client is created, changed and deleted", async () => {
  const { browser } = await connect();
  const created = await browser.call(CLIENTS, { method: "POST", json: { name: "نورة", type: "Buyer" } });
  expect(created).toMatchObject({ status: 200, body: { data: { name: "نورة", type: "Buyer" } } });
  const path = `${CLIENTS}/${created.body.data.id}`;
  const changed = await browser.call(path, { method: "PATCH", json: { priority: "urgent" } });
  expect(changed.body.data).toMatchObject({ name: "نورة", priority: "urgent" });
  expect((await browser.call(path, { method: "DELETE" })).body).toEqual({ data: { deleted: true } });
  for (const init of [undefined, { method: "PATCH", json: {} }, { method: "DELETE" }]) {
    expect(await browser.outcome(path, init)).toBe("not_found");
  }
});

test("an upsert is applied once for each Idempotency-Key, to the record that its path names", async () => {
  const { browser, organization } = await connect({ clients: 0 });
  const upsert = async (name, key) => {
    const init = { method: "PUT", json: { name, externalId: "other" }, headers: { "Idempotency-Key": key } };
    return (await browser.call(`${CLIENTS}/external/${encodeURIComponent("crm/7?#")}`, init)).body.result;
  };
  expect(await upsert("First", "k1")).toEqual({ accepted: true, duplicate: false, eventId: "k1" });
  expect(await upsert("Second", null)).toMatchObject({ duplicate: false });
  expect(await upsert("First", "k1")).toMatchObject({ duplicate: true });
  const [{ path, body }] = await seen(organization, "api");
  expect(path).toBe(`/api/v1/partner/organizations/${organization}/webhooks/inbound`);
  expect(JSON.parse(body)).toEqual({
    eventId: "k1",
    eventType: "client.upsert",
    occurredAt: expect.any(Number),
    data: { name: "First", externalId: "crm/7?#" },
  });
  expect((await browser.call(CLIENTS)).body.data).toMatchObject([{ name: "Second" }]);
});

test.each([[{ answer: { status: 502 } }], [{ answer: { status: 503 } }], [{ drop: "after" }]])(
  "a write that meets %j is not sent again",
  async (fault) => {
    const { browser, organization } = await connect();
    await sandbox.addFault({ organization, endpoint: "api", ...fault });
    const { body } = await browser.call(CLIENTS, { method: "POST", json: { name: "Once" } });
    expect(body).toMatchObject({
      error: "upstream_error",
      message: expect.stringContaining("Check whether it was made"),
    });
    expect(await seen(organization, "api")).toHaveLength(1);
  },
);

test("a write is sent again after a refused token, and lands once", async () => {
  const { browser, organization } = await connect({ clients: 0 });
  await sandbox.expireAccessTokens(organization);
  expect(await browser.outcome(CLIENTS, { method: "POST", json: { name: "Once" } })).toBe("ok");
  expect((await browser.call(CLIENTS)).body.data).toMatchObject([{ name: "Once" }]);
});

const TEXT = '{"name": "José"}\r\n';
const codes = [...TEXT].map((character) => character.charCodeAt(0));

test.each([
  ["a UTF-8 byte-order mark", `\ufeff${TEXT}`, "application/json"],
  ["a charset", TEXT, 'Application/JSON; charset="UTF-8"'],
  ["the type that curl gives", TEXT, "application/x-www-form-urlencoded"],
  ["Latin-1, declared", Uint8Array.from(codes), "application/json; charset=iso-8859-1"],
  ["UTF-16LE", Uint8Array.from([0xff, 0xfe, ...codes.flatMap((code) => [code, 0])]), "application/json"],
  ["UTF-16BE", Uint8Array.from([0xfe, 0xff, ...codes.flatMap((code) => [0, code])]), "application/json; charset=utf-8"],
])("a body with %s is read rightly", async (_, body, type) => {
  const { browser } = await connect({ clients: 0 });
  const created = await browser.call(CLIENTS, { method: "POST", body, headers: { "Content-Type": type } });
  expect(created.body.data.name).toBe("José");
});

test.each([
  ['{"name": ', "not valid JSON"],
  ["", "must be a JSON object"],
  ["[]", "must be a JSON object"],
  ["null", "must be a JSON object"],
  ['{"name": 7}', "name must be a JSON string"],
  ['{"type": "buyer"}', "type must be one of: Buyer, Tenant, Investor, Broker."],
  [Uint8Array.from(codes), "not valid text"],
])("the body %# is a 400 that never reaches Qentrah", async (body, why) => {
  const { browser, organization } = await connect({ clients: 0 });
  const answer = await browser.call(CLIENTS, { method: "POST", body });
  expect([answer.status, answer.body.message]).toEqual([400, expect.stringContaining(why)]);
  expect(await seen(organization, "api")).toEqual([]);
});
