import { Validator } from "@seriousme/openapi-schema-validator";
import { afterAll, expect, test } from "vitest";
import * as z from "zod";
import { connectTenant, SETTINGS, startStack } from "../support/stack.ts";

const stack = await startStack({ AGENT_ACCESS: "true" });
afterAll(() => stack.close());
const fetchDocument = async () => (await stack.newBrowser().call("/openapi.json")).body;
const document = await fetchDocument();
const entriesIn = ({ paths }) =>
  Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, entry]) => ({ path, method: method.toUpperCase(), ...entry })),
  );
const entries = entriesIn(document);
const entryOf = (name) => entries.find(({ operationId }) => operationId === name);
const schemaIn = ({ content }) => content["application/json"].schema;

/** Why a body is not as the operation describes it, if it is not. */
function misfitOf({ responses }, body) {
  const whole = JSON.stringify({ ...schemaIn(responses[200]), $defs: document.components.schemas });
  return z.fromJSONSchema(JSON.parse(whole.replaceAll("#/components/schemas/", "#/$defs/"))).safeParse(body).error;
}

async function expectValid(described) {
  const validator = new Validator();
  expect(await validator.validate(structuredClone(described))).toEqual({ valid: true });
  expect(validator.version).toBe("3.1");
}

test("the document is valid OpenAPI 3.1, and declares each path's parameters", async () => {
  await expectValid(document);
  expect(new Set(entries.map(({ operationId }) => operationId)).size).toBe(38);
  for (const { path, parameters = [] } of entries) {
    const declared = parameters.filter((parameter) => parameter.in === "path").map(({ name }) => `{${name}}`);
    expect(declared).toEqual(path.match(/{\w+}/g) ?? []);
  }
});

test("every body and answer is a named schema, and a record's fields stand once to read and once to write", () => {
  const bodies = entries.flatMap(({ requestBody, responses }) => [requestBody, ...Object.values(responses)]);
  for (const body of bodies.filter((one) => one?.content)) expect(Object.keys(schemaIn(body))).toEqual(["$ref"]);
  const { schemas } = document.components;
  const holders = Object.keys(schemas).filter((name) => JSON.stringify(schemas[name]).includes('"nationality"'));
  expect(holders.sort()).toEqual(["Client", "ClientFields"]);
  expect(schemas.ClientList.properties.data.items).toEqual({ $ref: "#/components/schemas/Client" });
});

test("its OAuth flows are those of the server's own metadata", async () => {
  const { body: metadata } = await stack.newBrowser().call("/.well-known/oauth-authorization-server");
  const { authorizationCode, clientCredentials } = document.components.securitySchemes.oauth.flows;
  expect([authorizationCode.authorizationUrl, authorizationCode.tokenUrl, clientCredentials.tokenUrl]).toEqual([
    metadata.authorization_endpoint,
    metadata.token_endpoint,
    metadata.token_endpoint,
  ]);
  expect(metadata.scopes_supported).toEqual(expect.arrayContaining(Object.keys(authorizationCode.scopes)));
  expect(entryOf("listClients").security).toContainEqual({ oauth: ["client:read"] });
});

test("every Workspace operation in it is served, and answers as it says", async () => {
  const { browser, organization } = await connectTenant(stack.newBrowser());
  for (const entry of entries.filter(({ tags }) => !["session", "organizations"].includes(tags[0]))) {
    const { path, method, tags, requestBody } = entry;
    const id = path.includes("{id}") && (await browser.call(`/api/qentrah/${tags[0]}`)).body.data[0].id;
    const address = path.replace("{organizationId}", organization).replace("{id}", id).replace("{externalId}", "7");
    const query = tags[0] === "media" ? "?resourceType=task&resourceId=t" : "";
    const { status, body } = await browser.call(address + query, { method, json: requestBody && { name: "A" } });
    expect([status, misfitOf(entry, body)], `${method} ${path}`).toEqual([200, undefined]);
  }
  expect(misfitOf(entryOf("listClients"), { data: [{ id: 7 }] })).toBeDefined();
});

test("so is every operation of the session, signed in and out", async () => {
  const { browser } = await connectTenant(stack.newBrowser());
  const statuses = [];
  for (const name of ["getSession", "listGrants", "revokeGrant", "disconnect", "logout", "getSession"]) {
    const entry = entryOf(name);
    const { status, body } = await browser.call(entry.path.replace("{id}", "unknown"), { method: entry.method });
    statuses.push(status);
    if (status === 200) expect(misfitOf(entry, body), name).toBeUndefined();
  }
  expect(statuses).toEqual([200, 200, 404, 204, 204, 200]);
});

test("so is the list of organizations", async () => {
  const { organization } = await connectTenant(stack.newBrowser());
  const call = async (path, init) => (await stack.newBrowser().call(path, init)).body;
  const { client_id, client_secret } = await call("/admin/clients", {
    method: "POST",
    headers: { Authorization: `Bearer ${SETTINGS.ADMIN_TOKEN}`, Origin: null },
    json: { organizations: [organization] },
  });
  const form = { grant_type: "client_credentials", client_id, client_secret };
  const { access_token } = await call("/oauth/token", { method: "POST", body: new URLSearchParams(form) });
  const entry = entryOf("listOrganizations");
  const body = await call(entry.path, { headers: { Authorization: `Bearer ${access_token}` } });
  expect([body.data, misfitOf(entry, body)]).toEqual([
    [expect.objectContaining({ organizationId: organization })],
    undefined,
  ]);
});

test("it follows the edition, and has no OAuth and no grants while agent access is off", async () => {
  await stack.restart({ AGENT_ACCESS: "false", QENTRAH_EDITION: "projects", QENTRAH_SCOPES: "" });
  const other = await fetchDocument();
  await expectValid(other);
  expect(Object.keys(other.components.securitySchemes)).toEqual(["session"]);
  expect(Object.keys(other.components.schemas)).toEqual(expect.arrayContaining(["Document", "TaskFields", "Session"]));
  expect(JSON.stringify(other)).not.toMatch(/grants|"oauth":|"bearer"/);
});
