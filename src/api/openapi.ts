import * as z from "zod";
import { sessionCookieName } from "../access/session-cookie.ts";
import type { Config } from "../config.ts";
import { errors } from "../errors.ts";
import type { JsonObject } from "../json.ts";
import { ID_PATTERN } from "../qentrah/ids.ts";
import { isOffered, methodNameOf, type Operation, operationsOf } from "../qentrah/operations.ts";
import { VERSION } from "../version.ts";
import { API_PREFIXES } from "./addresses.ts";

function schemaOf(schema: z.ZodType): JsonObject {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io: "input" });
  return rest;
}

function json(schema: JsonObject): JsonObject {
  return { content: { "application/json": { schema } } };
}

function parameterOf(operation: Operation, name: string, schema: z.ZodType): JsonObject {
  const required = !(schema instanceof z.ZodOptional);
  if (name === "idempotencyKey") return { name: "Idempotency-Key", in: "header", required, schema: schemaOf(schema) };
  return { name, in: operation.path.endsWith(`:${name}`) ? "path" : "query", required, schema: schemaOf(schema) };
}

function entryOf(operation: Operation, named: boolean, config: Config): JsonObject {
  const shape = operation.input.shape as Record<string, z.ZodType>;
  const body = operation.writableFields && shape.fields;
  const parameters = Object.entries(shape).filter(([, schema]) => schema !== body);
  const organizationId = {
    name: "organizationId",
    in: "path",
    required: true,
    schema: schemaOf(z.string().regex(ID_PATTERN)),
  };
  return {
    operationId: methodNameOf(operation.name) + (named ? "ForOrganization" : ""),
    summary: operation.summary,
    tags: [operation.resource],
    security: [{ session: [operation.scope] }, ...(config.agentAccess ? [{ bearer: [operation.scope] }] : [])],
    parameters: [
      ...(named ? [organizationId] : []),
      ...parameters.map(([name, schema]) => parameterOf(operation, name, schema)),
    ],
    ...(body && { requestBody: { required: true, ...json(schemaOf(body)) } }),
    responses: {
      200: { description: "Qentrah's answer.", ...json(schemaOf(operation.output)) },
      default: { description: "An error.", ...json({ $ref: "#/components/schemas/Error" }) },
    },
  };
}

/** OpenAPI 3.1 for the Workspace routes, from the schemas that they check their input with. */
function documentOf(config: Config): JsonObject {
  const { edition, methods } = config.qentrah;
  const operations = operationsOf(edition).filter((operation) =>
    methods.some((method) => isOffered(operation, edition, method)),
  );
  const paths: Record<string, JsonObject> = {};
  for (const prefix of API_PREFIXES) {
    for (const operation of operations) {
      const path = (prefix + operation.path).replace(/:(\w+)/g, "{$1}");
      paths[path] = {
        ...paths[path],
        [operation.method.toLowerCase()]: entryOf(operation, prefix.includes(":"), config),
      };
    }
  }
  const error = z.object({
    error: z.enum(Object.keys(errors)),
    message: z.string(),
    action: z.enum([...new Set(Object.values(errors).map(([, action]) => action))]),
    authorizeUrl: z.string().optional(),
  });
  return {
    openapi: "3.1.0",
    info: { title: "qentrah-edge", version: VERSION, description: "Workspace data of a connected organization." },
    servers: [{ url: config.appUrl }],
    paths,
    components: {
      schemas: { Error: schemaOf(error) },
      securitySchemes: {
        session: { type: "apiKey", in: "cookie", name: sessionCookieName(config) },
        ...(config.agentAccess && { bearer: { type: "http", scheme: "bearer" } }),
      },
    },
  };
}

let built: { settings: string; text: string } | undefined;

/** The document as JSON. It is built once, since the settings that it follows from do not change in an isolate. */
export function openApiText(config: Config): string {
  const { appUrl, agentAccess, qentrah } = config;
  const settings = [appUrl, agentAccess, qentrah.editionName, qentrah.methods].join();
  if (built?.settings !== settings) built = { settings, text: JSON.stringify(documentOf(config)) };
  return built.text;
}
