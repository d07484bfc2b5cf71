import { expect, test } from "vitest";
import { writableFields } from "../../src/fields/index.ts";
import { EdgeError, workspaceFor } from "../../src/index.ts";
import { approved, callTool } from "../support/agents.ts";
import { configure, connect, currentEnv, newBrowser, seen } from "../support/edge.ts";
import { connectByKey, editionOf } from "../support/editions.ts";

const CLIENTS = "/api/qentrah/clients";
const BAD = { name: "Rana", age: "x", status: "bogus", budget: 5 };
const SENTENCES = {
  age: "This must be a number.",
  budget: "This must be text.",
  status: "This must be one of: active, inactive.",
};

test.each([
  ["POST", ""],
  ["PATCH", "/a1"],
  ["PUT", "/external/1"],
])("a %s names each refused field, and never reaches Qentrah", async (method, path) => {
  const { browser, organization } = await connect({ clients: 0 });
  const { status, body } = await browser.call(CLIENTS + path, { method, json: BAD });
  expect([status, body, await seen(organization, "api")]).toEqual([
    400,
    {
      error: "invalid_request",
      action: "none",
      message: "age must be a number. budget must be text. status must be one of: active, inactive.",
      fields: SENTENCES,
    },
    [],
  ]);
});

test("a backend and an assistant get the same fields, and OpenAPI describes them", async () => {
  configure({ AGENT_ACCESS: "true" });
  const { browser, organization, tokens } = await approved({ scope: "client:create" });
  const error = await workspaceFor(currentEnv(), organization)
    .createClient({ fields: BAD })
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(EdgeError);
  expect([error.fields, (await error.getResponse().json()).fields]).toEqual([SENTENCES, SENTENCES]);
  expect(await callTool(tokens.access_token, "create_client", { fields: BAD })).toMatchObject({
    isError: true,
    structuredContent: { fields: SENTENCES },
  });
  const { properties } = (await browser.call("/openapi.json")).body.components.schemas.Error;
  expect(properties.fields).toMatchObject({ type: "object", additionalProperties: { type: "string" } });
});

test.each([
  [{ Name: "Rana", visibility: "team" }, ["Name", "visibility"]],
  [{ name: "Rana [redacted-phone]", issue: "Ask [redacted-email]", phone: "[redacted-phone]" }, ["name", "issue"]],
])("a create of %j is refused for %j", async (json, names) => {
  const { browser } = await connect({ clients: 0 });
  expect(Object.keys((await browser.call(CLIENTS, { method: "POST", json })).body.fields)).toEqual(names);
});

test.each([
  ["?status=bogus&fields=bogus", undefined],
  ["", { method: "POST", json: { name: "" } }],
  ["/external/%20", { method: "PUT", json: { name: "Rana" } }],
])("a 400 for %s %j, where no field is at fault, has no fields", async (path, init) => {
  const { browser } = await connect({ clients: 0 });
  const { status, body } = await browser.call(CLIENTS + path, init);
  expect([status, "fields" in body]).toEqual([400, false]);
});

/** What a person might type into a control of each kind, and what is then stored. */
const TYPED = {
  text: ["نص", "نص"],
  phone: ["123", "123"],
  number: [" ٤٠ ", 40],
  date: ["2027-01-05", "2027-01-05"],
  id: ["a1", "a1"],
};

test.each([
  ["estate", "clients", "client"],
  ["projects", "clients", "client"],
  ["projects", "tasks", "task"],
  ["projects", "documents", "document"],
])("in %s, a form made from the fields of %s is stored whole, with each choice", async (edition, resource, one) => {
  const { control, settings } = editionOf(edition);
  configure({ ...settings, QENTRAH_CONNECT: "api_key", QENTRAH_SCOPES: `organization:read ${one}:read ${one}:create` });
  const { browser } = await connectByKey(newBrowser(), control, { clients: 0 });
  const form = Object.entries(writableFields[edition][resource]);
  for (let n = 0; n < Math.max(...form.map(([, { choices = [] }]) => choices.length)); n++) {
    const filled = (side) =>
      Object.fromEntries(
        form.map(([name, { kind, choices }]) => [name, choices?.[n % choices.length] ?? TYPED[kind][side]]),
      );
    const { body } = await browser.call(`/api/qentrah/${resource}`, { method: "POST", json: filled(0) });
    expect(body).toEqual({ data: expect.objectContaining(filled(1)) });
  }
});

test("the fields are plain data, for the resources that can be written", () => {
  expect(JSON.parse(JSON.stringify(writableFields))).toStrictEqual(writableFields);
  expect(Object.entries(writableFields).map(([edition, forms]) => [edition, ...Object.keys(forms)])).toEqual([
    ["estate", "clients"],
    ["projects", "clients", "tasks", "documents"],
    ["partners-sandbox", "clients"],
  ]);
  expect(writableFields.projects.tasks.status).toEqual({
    kind: "text",
    suggestions: ["todo", "inProgress", "waiting", "done", "canceled"],
  });
});
