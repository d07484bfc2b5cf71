import { expect, test } from "vitest";
import { workspaceFor } from "../../src/index.ts";
import { approved, callTool } from "../support/agents.ts";
import { configure, connect, currentEnv, sandbox, seen } from "../support/edge.ts";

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
  expect(await upsert("First", "k1")).toEqual({ accepted: true, duplicate: false, eventId: expect.any(String) });
  expect(await upsert("Second", null)).toMatchObject({ duplicate: false });
  expect(await upsert("First", "k1")).toMatchObject({ duplicate: true });
  const [{ path, body }] = await seen(organization, "api");
  expect(path).toBe(`/api/v1/partner/organizations/${organization}/webhooks/inbound`);
  expect(JSON.parse(body)).toEqual({
    eventId: `qe1:${organization}:k1`,
    eventType: "client.upsert",
    occurredAt: expect.any(Number),
    data: { name: "First", externalId: `qe1:${organization}:crm/7?#` },
  });
  expect((await browser.call(CLIENTS)).body.data).toMatchObject([{ name: "Second" }]);
});

const put = (browser, id, json, key = null) =>
  browser.call(`${CLIENTS}/external/${id}`, { method: "PUT", json, headers: { "Idempotency-Key": key } });
const clientsOf = async (browser) => (await browser.call(CLIENTS)).body.data;

test("two organizations can use one external id and one idempotency key", async () => {
  for (const name of ["Amal", "Badr"]) {
    const { browser } = await connect({ clients: 0 });
    await put(browser, "1001", { name }, "the same key");
    expect(await clientsOf(browser)).toMatchObject([{ name }]);
  }
});

test("an upsert leaves alone what a PATCH would, and trims its id as Qentrah does", async () => {
  const { browser } = await connect({ clients: 0 });
  await put(browser, "7", { name: "Rana", budget: "850,000", nationality: "SA", status: "inactive" });
  await put(browser, "%207%20", {
    name: "Rana K",
    budget: "",
    nationality: " ",
    status: "",
    age: null,
    client: { name: "X" },
  });
  expect(await clientsOf(browser)).toMatchObject([
    { name: "Rana K", budget: "850,000", nationality: "SA", status: "inactive" },
  ]);
});

test("a record that was read can be sent back, and its masks are never written", async () => {
  const { browser, organization } = await connect({ clients: 0 });
  const masks = { phone: "[redacted-phone]", contact: " [redacted-email] ", nextAction: "Call [redacted-phone] today" };
  const record = await sandbox.addRecord(organization, "clients", masks);
  const path = `${CLIENTS}/${record.id}`;
  expect(await browser.outcome(path, { method: "PATCH", json: { ...record, name: "Renamed" } })).toBe("ok");
  expect((await put(browser, "8", { name: "A", phone: masks.phone })).status).toBe(200);
  expect(await browser.outcome(CLIENTS, { method: "POST", json: { name: "A", phone: masks.phone } })).toBe("ok");
  const edited = await browser.call(path, { method: "PATCH", json: { nextAction: "Call [redacted-phone] tomorrow" } });
  expect([edited.status, edited.body.message]).toEqual([
    400,
    expect.stringContaining("nextAction holds one of Qentrah's"),
  ]);
  const written = (await seen(organization, "api")).filter(({ method }) => method !== "GET");
  expect(written.map(({ body }) => body.includes("redacted"))).toEqual([false, false, false]);
});

test.each([
  [{ name: "Rana", email: "rana@example.com" }, ["email"]],
  [{ name: "Rana", pipeline_stage: "viewing" }, ["pipeline_stage"]],
  [{ name: "Rana", nextAction: null, budget: " " }, ["nextAction", "budget"]],
  [{ name: "Rana", visibility: "private", createdAt: 1, constructor: "x" }, ["visibility", "createdAt", "constructor"]],
  [{ name: "Rana", phone: "[redacted-phone]", client: { name: "X" } }, ["phone", "client"]],
  [{ name: "Rana", age: 0 }, undefined],
])("a create, an update and an upsert of %j name %j as ignored", async (json, ignored) => {
  const { browser } = await connect({ clients: 0 });
  const created = await browser.call(CLIENTS, { method: "POST", json });
  const changed = await browser.call(`${CLIENTS}/${created.body.data.id}`, { method: "PATCH", json });
  for (const { status, body } of [created, changed, await put(browser, "1", json)]) {
    expect([status, body.meta?.ignored.toSorted()]).toEqual([200, ignored?.toSorted()]);
  }
});

test("a backend and an assistant are told what was ignored, and OpenAPI describes it", async () => {
  configure({ AGENT_ACCESS: "true" });
  const { browser, organization, tokens } = await approved({ scope: "client:read client:create" });
  const fields = { name: "Rana", email: "rana@example.com", nextAction: null };
  const { meta } = await workspaceFor(currentEnv(), organization).createClient({
    fields: { ...fields, age: undefined },
  });
  expect(meta.ignored.toSorted()).toEqual(["email", "nextAction"]);
  const { structuredContent, content } = await callTool(tokens.access_token, "create_client", { fields });
  expect(structuredContent.meta).toEqual(meta);
  expect(content.map(({ text }) => text).join("\n")).toMatch(/Not written.*nextAction/);
  const { paths, components } = (await browser.call("/openapi.json")).body;
  const { $ref } = paths[CLIENTS].post.responses[200].content["application/json"].schema;
  expect(components.schemas[$ref.split("/").at(-1)].properties.meta.required).toEqual(["ignored"]);
});

test("an update of nothing but a null says so", async () => {
  const { browser } = await connect({ clients: 1 });
  const [{ id, nextAction }] = await clientsOf(browser);
  const { body } = await browser.call(`${CLIENTS}/${id}`, { method: "PATCH", json: { nextAction: null } });
  expect(body).toMatchObject({ data: { nextAction }, meta: { ignored: ["nextAction"] } });
});

test("where Qentrah's version differs from the table, its answer decides what was ignored", async () => {
  const { browser, organization } = await connect({ clients: 0 });
  await sandbox.addFault({ organization, endpoint: "api", patch: { data: { id: "a1", name: "Rana", source: "web" } } });
  const { body } = await browser.call(CLIENTS, { method: "POST", json: { name: "Rana", source: "web", age: 30 } });
  expect(body.meta).toEqual({ ignored: ["age"] });
});

test("issue and pipelineOrder are written, and visibility is not offered", async () => {
  const { browser } = await connect({ clients: 0 });
  const fields = { issue: "Financing", pipelineOrder: 3 };
  expect((await browser.call(CLIENTS, { method: "POST", json: fields })).body.data).toMatchObject(fields);
  const { paths, components } = (await browser.call("/openapi.json")).body;
  const { $ref } = paths[CLIENTS].post.requestBody.content["application/json"].schema;
  const schema = components.schemas[$ref.split("/").at(-1)];
  expect(["issue", "pipelineOrder", "visibility"].map((field) => field in schema.properties)).toEqual([
    true,
    true,
    false,
  ]);
});

test.each([
  ["POST", "", { data: { name: "Rana" } }, "not wrapped in another member"],
  ["POST", "", { fields: { name: "Rana" } }, "not wrapped in another member"],
  ["POST", "", { Name: "Rana" }, "unknown field, Name. The nearest right one is name."],
  ["POST", "", { visibility: "public" }, "would write none of these fields"],
  ["POST", "", {}, "a blank client"],
  ["POST", "", { name: " ", phone: "[redacted-phone]" }, "a blank client"],
  ["PATCH", "/a1", { data: { name: "Rana" } }, "not wrapped in another member"],
  ["PUT", "/external/1", { client: { name: "Rana" } }, "not wrapped in another member"],
  ["PUT", "/external/1", { name: "" }, "a blank client"],
  ["PUT", "/external/%20%C2%A0", { name: "Rana" }, "externalId must not be blank"],
])("%s %s of %j is a 400 that never reaches Qentrah", async (method, path, json, why) => {
  const { browser, organization } = await connect({ clients: 0 });
  const { status, body } = await browser.call(CLIENTS + path, { method, json });
  expect([status, body.message, await seen(organization, "api")]).toEqual([400, expect.stringContaining(why), []]);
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
  ['{"name": 7}', "name must be text."],
  ['{"type": "buyer"}', "type must be one of: Buyer, Tenant, Investor, Broker."],
  [Uint8Array.from(codes), "not valid text"],
])("the body %# is a 400 that never reaches Qentrah", async (body, why) => {
  const { browser, organization } = await connect({ clients: 0 });
  const answer = await browser.call(CLIENTS, { method: "POST", body });
  expect([answer.status, answer.body.message]).toEqual([400, expect.stringContaining(why)]);
  expect(await seen(organization, "api")).toEqual([]);
});
