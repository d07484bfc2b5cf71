import { Validator } from "@seriousme/openapi-schema-validator";
import { afterAll, expect, test } from "vitest";
import * as z from "zod";
import { connectTenant, startStack } from "../support/stack.ts";

const stack = await startStack({ AGENT_ACCESS: "true" });
afterAll(() => stack.close());
const { body: document } = await stack.newBrowser().call("/openapi.json");
const entries = Object.entries(document.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, entry]) => ({ path, method: method.toUpperCase(), ...entry })),
);

test("the document is valid OpenAPI 3.1, and declares each path's parameters", async () => {
  const validator = new Validator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(validator.version).toBe("3.1");
  expect(new Set(entries.map(({ operationId }) => operationId)).size).toBe(32);
  for (const { path, parameters } of entries) {
    const declared = parameters.filter((parameter) => parameter.in === "path").map(({ name }) => `{${name}}`);
    expect(declared).toEqual(path.match(/{\w+}/g) ?? []);
  }
});

test("every operation in it is served, and answers as it says", async () => {
  const { browser, organization } = await connectTenant(stack.newBrowser());
  for (const { path, method, tags, requestBody, responses } of entries) {
    const id = path.includes("{id}") && (await browser.call(`/api/qentrah/${tags[0]}`)).body.data[0].id;
    const address = path.replace("{organizationId}", organization).replace("{id}", id).replace("{externalId}", "7");
    const query = tags[0] === "media" ? "?resourceType=task&resourceId=t" : "";
    const { status, body } = await browser.call(address + query, { method, json: requestBody && { name: "A" } });
    const described = z.fromJSONSchema(responses[200].content["application/json"].schema).safeParse(body);
    expect([status, described.error], `${method} ${path}`).toEqual([200, undefined]);
  }
});
