import type { Tool } from "@modelcontextprotocol/server";
import * as z from "zod/v4";
import type { Edition } from "../editions/edition.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import { boundedOf } from "../qentrah/list-parameters.ts";
import { isOffered, type Operation, operationsOf } from "../qentrah/operations.ts";
import type { Rights } from "./agent.ts";

/**
 * Clients refuse a result that breaks the output schema, and a record must not be refused for its shape. So the
 * schema names the fields and describes their values, and demands nothing of them.
 */
function described(schema: JsonObject): JsonObject {
  const { properties, items, description, anyOf, enum: values } = schema;
  if (Array.isArray(anyOf) && isJsonObject(anyOf[0])) return described(anyOf[0]);
  if (isJsonObject(items)) return { items: described(items) };
  if (isJsonObject(properties)) {
    const fields = Object.entries(properties as Record<string, JsonObject>);
    return { properties: Object.fromEntries(fields.map(([name, field]) => [name, described(field)])) };
  }
  const words = description ?? (Array.isArray(values) ? values.join(" | ") : undefined);
  return words ? { description: words } : {};
}

/**
 * Model providers each refuse other keywords, and one refused schema fails the whole request. All of them take a single
 * `type` with `description`, `enum`, `items`, `properties` and `required`, so the bounds are put into words.
 */
function portable(schema: JsonObject): JsonObject {
  const {
    type = "string",
    description,
    enum: values,
    items,
    properties,
    required,
    minimum,
    maximum,
    maxLength,
  } = schema;
  const words = [
    description,
    minimum !== undefined && maximum !== undefined && `From ${minimum} to ${maximum}.`,
    maxLength !== undefined && `At most ${maxLength} characters.`,
  ];
  const fields = Object.entries((properties ?? {}) as Record<string, JsonObject>);
  const kept = {
    type,
    description: words.filter(Boolean).join(" "),
    enum: values,
    items: type === "array" && portable(isJsonObject(items) ? items : {}),
    properties: type === "object" && Object.fromEntries(fields.map(([name, field]) => [name, portable(field)])),
    required,
  };
  return Object.fromEntries(Object.entries(kept).filter(([, value]) => value));
}

/** One sentence for all the bounds of a list takes fewer tokens than one for each. */
const BOUNDS = " Each Min and Max is an inclusive bound on that field, also where it is an amount written as text.";

function inputSchemaOf({ input }: Operation, bounds: string[]): Tool["inputSchema"] {
  const schema = z.toJSONSchema(input, { io: "input" });
  const bare = Object.fromEntries(bounds.map((name) => [name, { type: "number" }]));
  return portable({ ...schema, properties: { ...schema.properties, ...bare } }) as Tool["inputSchema"];
}

function outputSchemaOf({ output }: Operation): Tool["outputSchema"] {
  const sentences = z.string().optional();
  return { type: "object", ...described(z.toJSONSchema(output.extend({ notice: sentences, truncated: sentences }))) };
}

function toolOf(operation: Operation): Tool {
  const { name, kind, method, summary, row } = operation;
  const bounds = kind === "list" ? boundedOf(row).flatMap((field) => [`${field}Min`, `${field}Max`]) : [];
  const words = name.replaceAll("_", " ");
  return {
    name,
    title: words.charAt(0).toUpperCase() + words.slice(1),
    description: bounds.length > 0 ? summary + BOUNDS : summary,
    inputSchema: inputSchemaOf(operation, bounds),
    outputSchema: outputSchemaOf(operation),
    annotations: {
      readOnlyHint: method === "GET",
      destructiveHint: method !== "GET" && kind !== "create",
      idempotentHint: kind !== "create" && kind !== "upsert",
      openWorldHint: false,
    },
  };
}

const tools = new Map<Operation, Tool>();

/** Each is built when it is first listed, and kept for the life of the isolate. */
export function toolsFor(edition: Edition, { scopes, method }: Rights): Tool[] {
  return operationsOf(edition)
    .filter((operation) => scopes.includes(operation.scope) && isOffered(operation, edition, method))
    .map((operation) => {
      const tool = tools.get(operation) ?? toolOf(operation);
      tools.set(operation, tool);
      return tool;
    });
}
