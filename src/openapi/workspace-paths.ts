import * as z from "zod/v4";
import { API_PREFIXES } from "../api/addresses.ts";
import type { Config } from "../config.ts";
import type { JsonObject } from "../json.ts";
import { ID_PATTERN } from "../qentrah/ids.ts";
import { isOffered, methodNameOf, type Operation, operationsOf } from "../qentrah/operations.ts";
import { type NamedSchemas, parameter } from "./schemas.ts";

/** What an answer's schema is called, given the name of its record, such as `Client`. */
const ANSWER_NAMES: Record<Operation["kind"], (record: string) => string> = {
  me: () => "Me",
  list: (record) => `${record}List`,
  get: (record) => `${record}Answer`,
  create: (record) => `${record}WriteAnswer`,
  update: (record) => `${record}WriteAnswer`,
  delete: () => "DeleteAnswer",
  upsert: () => "UpsertAnswer",
};

function inputParameter({ path }: Operation, name: string, schema: z.ZodType): JsonObject {
  if (name === "idempotencyKey") return parameter("Idempotency-Key", "header", schema);
  return parameter(name, path.endsWith(`:${name}`) ? "path" : "query", schema);
}

function entryOf(operation: Operation, namesOrganization: boolean, config: Config, schemas: NamedSchemas): JsonObject {
  const { kind, row, scope, input, output } = operation;
  const record = methodNameOf(`_${row.one}`);
  const { data } = output.shape;
  if (kind === "list") schemas.name(record, data.element);

  const shape = input.shape as Record<string, z.ZodType>;
  const body = operation.writableFields && shape.fields;
  const parameters = Object.entries(shape).filter(([, schema]) => schema !== body);
  return {
    operationId: methodNameOf(operation.name) + (namesOrganization ? "ForOrganization" : ""),
    summary: operation.summary,
    tags: [operation.resource],
    security: (config.agentAccess ? ["session", "bearer", "oauth"] : ["session"]).map((way) => ({ [way]: [scope] })),
    parameters: [
      ...(namesOrganization ? [parameter("organizationId", "path", z.string().regex(ID_PATTERN))] : []),
      ...parameters.map(([name, schema]) => inputParameter(operation, name, schema)),
    ],
    ...(body && { requestBody: { required: true, ...schemas.content(`${record}Fields`, body) } }),
    responses: schemas.responses({
      200: { description: "Qentrah's answer.", ...schemas.content(ANSWER_NAMES[kind](record), output) },
    }),
  };
}

/** The Workspace routes, from the schemas that they check their input with. */
export function workspacePaths(config: Config, schemas: NamedSchemas): Record<string, JsonObject> {
  const { edition, methods } = config.qentrah;
  const operations = operationsOf(edition).filter((operation) =>
    methods.some((method) => isOffered(operation, edition, method)),
  );
  const paths: Record<string, JsonObject> = {};
  for (const prefix of API_PREFIXES) {
    for (const operation of operations) {
      const path = (prefix + operation.path).replace(/:(\w+)/g, "{$1}");
      const entry = entryOf(operation, prefix.includes(":"), config, schemas);
      paths[path] = { ...paths[path], [operation.method.toLowerCase()]: entry };
    }
  }
  return paths;
}
