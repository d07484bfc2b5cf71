import { CfWorkerJsonSchemaValidator } from "@modelcontextprotocol/server/validators/cf-worker";
import { describe, expect, test } from "vitest";
import { editions } from "../../src/editions/index.ts";
import { toolsFor } from "../../src/mcp/tools.ts";
import { operationsOf } from "../../src/qentrah/operations.ts";

/** What is left when all that some provider is reported to refuse is taken away. */
const KEYWORDS = ["type", "description", "enum", "items", "properties", "required"];
const TYPES = ["object", "array", "string", "number", "integer", "boolean"];

const nodesOf = (schema) => [
  schema,
  ...[schema.items ?? [], Object.values(schema.properties ?? {})].flat().flatMap(nodesOf),
];

describe.each(Object.entries(editions))("every tool of %s", (_, edition) => {
  const scopes = operationsOf(edition).map(({ scope }) => scope);
  const tools = JSON.parse(JSON.stringify(toolsFor(edition, { scopes, method: "oauth" })));

  test.each(tools)("$name has only what every provider accepts", ({ name, description, inputSchema, outputSchema }) => {
    expect([name, description]).toEqual([
      expect.stringMatching(/^[a-z_]{1,64}$/),
      expect.stringMatching(/^.{1,1024}$/),
    ]);
    expect([inputSchema.type, outputSchema.type]).toEqual(["object", "object"]);
    for (const node of [inputSchema, outputSchema].flatMap(nodesOf)) {
      expect(KEYWORDS).toEqual(expect.arrayContaining(Object.keys(node)));
      for (const field of Object.keys(node.properties ?? {})) expect(field).toMatch(/^[a-zA-Z_]\w{0,63}$/);
    }
    for (const node of nodesOf(inputSchema)) {
      expect(TYPES).toContain(node.type);
      expect(["properties" in node, "items" in node]).toEqual([node.type === "object", node.type === "array"]);
      expect(Object.keys(node.properties ?? {})).toEqual(expect.arrayContaining(node.required ?? []));
      if (node.enum) expect([node.type, node.enum.includes("")]).toEqual(["string", false]);
    }
  });

  test("describes its bounds, and lets a record of any shape through", () => {
    const { inputSchema, outputSchema } = tools.find(({ name }) => name === "list_clients");
    expect(inputSchema.properties.limit.description).toContain("From 1 to 500.");
    const check = new CfWorkerJsonSchemaValidator().getValidator(outputSchema);
    expect(check({ data: [{ name: null, status: "asleep", phone: 5, more: [] }] }).valid).toBe(true);
  });
});
