import * as z from "zod";
import { ID_PATTERN, ID_RULE } from "./ids.ts";
import { commonFields, organizationFields, type Resource, resources, text } from "./resources.ts";

/** Qentrah lists no more rows than this, and has no paging. */
export const MAX_ROWS = 500;
export const DEFAULT_ROWS = 25;

/** One thing that a caller can do in Workspace, whichever door it comes through. */
export interface Operation {
  /** As an MCP tool: `list_clients`. In camel case it is the RPC method and the OpenAPI `operationId`. */
  name: string;
  kind: "me" | "list" | "get" | "create" | "update" | "delete" | "upsert";
  summary: string;
  method: "GET" | "POST" | "PATCH" | "PUT" | "DELETE";
  /** Below `/api/qentrah`. A `:name` is that member of the input. */
  path: string;
  scope: string;
  /** The path segment at Qentrah. */
  resource: string;
  /** One flat object. Over HTTP, `fields` is the body, `idempotencyKey` a header and the rest the path or query. */
  input: z.ZodObject;
  /** Describes the answer. It never judges one: a record is not refused for its shape. */
  output: z.ZodObject;
  /** For a list: where `search` looks, which inputs are our filters, and which are Qentrah's own parameters. */
  searchFields: readonly string[];
  filterFields: readonly string[];
  parentFields: readonly string[];
}

const id = z.string().regex(ID_PATTERN, ID_RULE);
const limitRule = `must be a whole number from 1 to ${MAX_ROWS}, the most that Qentrah lists`;
const limit = z.int(limitRule).min(1, limitRule).max(MAX_ROWS, limitRule);
const search = z.string().max(200, "must be at most 200 characters");
const idempotencyKey = z.string().regex(/^[\x20-\x7e]{1,255}$/, "must be 1 to 255 printable ASCII characters");
const externalId = z.string().regex(/^[^\p{Cc}]{1,255}$/u, "must be 1 to 255 characters, with no control character");
const noFields = { searchFields: [], filterFields: [], parentFields: [] };

function recordSchema(fields: Resource["fields"]): z.ZodObject {
  return z.looseObject({ id: z.string(), ...z.object({ ...commonFields, ...fields }).partial().shape });
}

function listOperation(resource: string, { one, fields, parent = [] }: Resource, record: z.ZodObject): Operation {
  const input: Record<string, z.ZodType> = {
    limit: limit.optional().describe(`Rows to return; ${DEFAULT_ROWS} by default.`),
    search: search.optional().describe("Words that must all occur in the text fields. Case and accents are ignored."),
  };
  const searchFields: string[] = [];
  const filterFields: string[] = [];
  for (const [field, schema] of Object.entries(fields)) {
    if (parent.includes(field)) input[field] = schema instanceof z.ZodEnum ? schema : id;
    else if (schema === text) searchFields.push(field);
    else if (schema instanceof z.ZodEnum) {
      filterFields.push(field);
      input[field] = schema.optional();
    }
  }
  return {
    name: `list_${resource}`,
    kind: "list",
    summary: `List, search or filter ${one} records. Only the first ${MAX_ROWS} can be reached.`,
    method: "GET",
    path: `/${resource}`,
    scope: `${one}:read`,
    resource,
    input: z.strictObject(input),
    output: z.looseObject({
      data: z.array(record),
      meta: z.object({ scanned: z.int(), matched: z.int() }).optional(),
    }),
    searchFields,
    filterFields,
    parentFields: parent,
  };
}

function operationsOf(resource: string, row: Resource): Operation[] {
  const { one } = row;
  const record = recordSchema(row.fields);
  const fields = z.looseObject(row.fields).partial();
  const operation = (
    kind: Operation["kind"],
    right: string,
    [method, path]: [Operation["method"], string],
    summary: string,
    input: z.ZodRawShape,
    output: z.ZodRawShape = { data: record },
  ): Operation => ({
    ...noFields,
    name: `${kind}_${one}`,
    kind,
    summary,
    method,
    path: `/${resource}${path}`,
    scope: `${one}:${right}`,
    resource,
    input: z.strictObject(input),
    output: z.looseObject(output),
  });

  const all = [listOperation(resource, row, record)];
  if (!row.parent) all.push(operation("get", "read", ["GET", "/:id"], `Get one ${one} record by its id.`, { id }));
  if (!row.writable) return all;
  return all.concat(
    operation("create", "create", ["POST", ""], `Create a ${one}. Each call creates another.`, { fields }),
    operation("update", "update", ["PATCH", "/:id"], `Change a ${one}. Empty strings are ignored.`, { id, fields }),
    operation(
      "delete",
      "delete",
      ["DELETE", "/:id"],
      `Delete a ${one}.`,
      { id },
      { data: z.looseObject({ deleted: z.boolean() }) },
    ),
    operation(
      "upsert",
      "create",
      ["PUT", "/external/:externalId"],
      `Create or change the ${one} that has this id in your own system. Safe to repeat with one idempotency key.`,
      { externalId, fields, idempotencyKey: idempotencyKey.optional() },
      { result: z.looseObject({ accepted: z.boolean(), duplicate: z.boolean(), eventId: z.string() }) },
    ),
  );
}

const me: Operation = {
  ...noFields,
  name: "get_organization",
  kind: "me",
  summary: "Get the connected organization, and the scopes of its connection.",
  method: "GET",
  path: "/me",
  scope: "organization:read",
  resource: "me",
  input: z.strictObject({}),
  output: z.looseObject({
    organizationId: z.string(),
    partnerAppId: z.string(),
    connectionId: z.string(),
    appName: z.string(),
    scopes: z.array(z.string()),
    organization: recordSchema(organizationFields).nullable(),
  }),
};

export const operations: readonly Operation[] = [
  me,
  ...Object.entries(resources).flatMap(([resource, row]) => operationsOf(resource, row)),
];

/** `list_clients` becomes `listClients`. */
export function methodNameOf(operation: Operation): string {
  return operation.name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
}
