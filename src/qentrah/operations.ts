import * as z from "zod/v4";
import type { Edition, Method, Resource, Write } from "../editions/edition.ts";
import { organizationFields, organizationRow } from "../editions/fields.ts";
import { editions } from "../editions/index.ts";
import { writableFieldsOf } from "../editions/writable.ts";
import { lazy } from "../lazy.ts";
import { boundedOf, filtersOf, listParametersOf, readParameters } from "./list-parameters.ts";
import { idSchema, recordSchemaOf, writeMetaSchema, writeSchemaOf } from "./schemas.ts";

/** One thing that a caller can do in Workspace, over HTTP, RPC or MCP. Its schemas are made on first use. */
export interface Operation {
  /** As an MCP tool: `list_clients`. In camel case it is the RPC method and the OpenAPI `operationId`. */
  name: string;
  kind: "me" | "list" | "get" | Write;
  summary: string;
  method: "GET" | "POST" | "PATCH" | "PUT" | "DELETE";
  /** Below `/api/qentrah`. A `:name` is that member of the input. */
  path: string;
  scope: string;
  /** The path segment at Qentrah, and its row in the edition's table. */
  resource: string;
  row: Resource;
  /** One flat object. Over HTTP, a write's `fields` is the body, `idempotencyKey` a header and the rest the URL. */
  readonly input: z.ZodObject;
  /** Describes the answer. It never judges one: a record is not refused for its shape. */
  readonly output: z.ZodObject;
  /** For a list: the inputs that we apply as filters. */
  filterFields: readonly string[];
  /** For a list: the fields that have the inputs `<field>Min` and `<field>Max`. */
  boundedFields: readonly string[];
  /** For a write with a body: the fields that Qentrah takes. */
  writableFields?: readonly string[];
}

function upsertInput(fields: z.ZodType): z.ZodRawShape {
  const idempotencyKey = z.string().regex(/^[\x20-\x7e]{1,255}$/, "must be 1 to 255 printable ASCII characters");
  // A refinement, because not every reader of a published schema knows Unicode classes in a pattern.
  const externalId = z
    .string()
    .refine((text) => /^[^\p{Cc}]{1,255}$/u.test(text), "must be 1 to 255 characters, with no control character")
    .refine((text) => text.trim() !== "", "must not be blank")
    .describe("The record's id in your own system.");
  return { externalId, fields, idempotencyKey: idempotencyKey.optional() };
}

const listMeta = z
  .object({
    scanned: z.int().describe("The rows that Qentrah listed."),
    matched: z.int().describe("The rows that match, before offset and limit."),
    partial: z.boolean().describe("Qentrah holds, or probably holds, newer rows that it does not list."),
  })
  .optional();

interface Draft extends Pick<Operation, "method" | "path" | "summary"> {
  /** The second half of the scope. */
  right: string;
  takesFields?: boolean;
}

interface Shapes {
  input: () => z.ZodRawShape;
  output: () => z.ZodRawShape;
}

function withSchemas(operation: Omit<Operation, keyof Shapes>, shapes: Shapes): Operation {
  const input = lazy(() => z.strictObject(shapes.input()));
  const output = lazy(() => z.looseObject(shapes.output()));
  return {
    ...operation,
    get input() {
      return input();
    },
    get output() {
      return output();
    },
  };
}

type Kind = Exclude<Operation["kind"], "me">;

function kindsOf({ parent, writes = [] }: Resource): Kind[] {
  return parent ? ["list"] : ["list", "get", ...writes];
}

function nameOf(kind: Kind, resource: string, { one }: Resource): string {
  return `${kind}_${kind === "list" ? resource : one}`;
}

function operationsFor(edition: Edition, resource: string, row: Resource): Operation[] {
  const { one, parent = [] } = row;
  const data = (): z.ZodType => recordSchemaOf(row.fields);
  const drafts: Record<Kind, Draft & Shapes> = {
    list: {
      right: "read",
      method: "GET",
      path: "",
      summary: `List, search, filter or sort ${one} records. Only the oldest ${edition.maxRows} can be reached.`,
      input: () => listParametersOf(row),
      output: () => ({ data: z.array(data()), meta: listMeta }),
    },
    get: {
      right: "read",
      method: "GET",
      path: "/:id",
      summary: `Get one ${one} record by its id.`,
      input: () => ({ id: idSchema(), ...readParameters }),
      output: () => ({ data: data() }),
    },
    create: {
      right: "create",
      method: "POST",
      path: "",
      summary: `Create a ${one}. Each call creates another.`,
      takesFields: true,
      input: () => ({ fields: writeSchemaOf(row) }),
      output: () => ({ data: data(), meta: writeMetaSchema() }),
    },
    update: {
      right: "update",
      method: "PATCH",
      path: "/:id",
      summary: `Change a ${one}. Send only the fields that are to change, or you may undo a colleague's edit. Empty strings are ignored.`,
      takesFields: true,
      input: () => ({ id: idSchema(), fields: writeSchemaOf(row) }),
      output: () => ({ data: data(), meta: writeMetaSchema() }),
    },
    delete: {
      right: "delete",
      method: "DELETE",
      path: "/:id",
      summary: `Delete a ${one}.`,
      input: () => ({ id: idSchema() }),
      output: () => ({ data: z.looseObject({ deleted: z.boolean() }) }),
    },
    upsert: {
      right: "create",
      method: "PUT",
      path: "/external/:externalId",
      summary: `Create or change the ${one} that has this id in your own system. Safe to repeat with one idempotency key.`,
      takesFields: true,
      input: () => upsertInput(writeSchemaOf(row)),
      output: () => ({
        result: z.looseObject({ accepted: z.boolean(), duplicate: z.boolean(), eventId: z.string() }),
        meta: writeMetaSchema(),
      }),
    },
  };

  return kindsOf(row).map((kind) => {
    const { right, method, path, summary, takesFields } = drafts[kind];
    const note = row.notes?.[kind];
    const operation = {
      name: nameOf(kind, resource, row),
      kind,
      summary: note ? `${summary} ${note}` : summary,
      method,
      path: `/${resource}${path}`,
      scope: `${one}:${right}`,
      resource,
      row,
      filterFields: kind === "list" ? [...filtersOf(row), ...(edition.ignoresParent ? parent : [])] : [],
      boundedFields: kind === "list" ? boundedOf(row) : [],
      writableFields: takesFields ? writableFieldsOf(row) : undefined,
    };
    return withSchemas(operation, drafts[kind]);
  });
}

/** The same in every edition. */
export const me: Operation = withSchemas(
  {
    name: "get_organization",
    kind: "me",
    summary: "Get the connected organization, and the scopes of its connection.",
    method: "GET",
    path: "/me",
    scope: "organization:read",
    resource: "me",
    row: organizationRow,
    filterFields: [],
    boundedFields: [],
  },
  {
    input: () => readParameters,
    output: () => ({
      organizationId: z.string(),
      partnerAppId: z.string().optional().describe("Over OAuth."),
      connectionId: z.string().optional().describe("Over OAuth."),
      apiKeyId: z.string().optional().describe("Over an API key."),
      appName: z.string(),
      scopes: z.array(z.string()),
      organization: recordSchemaOf(organizationFields).nullable(),
    }),
  },
);

/** Makes something for an edition once, when it is first needed. A deployment uses only one edition. */
export function perEdition<T>(make: (edition: Edition) => T): (edition: Edition) => T {
  const made = new Map<Edition, T>();
  return (edition) => {
    if (!made.has(edition)) made.set(edition, make(edition));
    return made.get(edition) as T;
  };
}

/** They include an upsert that the edition may not offer, so that calling it can say so. */
export const operationsOf: (edition: Edition) => readonly Operation[] = perEdition((edition) => [
  me,
  ...Object.entries(edition.resources).flatMap(([resource, row]) => operationsFor(edition, resource, row)),
]);

/** Of every edition. */
export const OPERATION_NAMES: ReadonlySet<string> = new Set([
  me.name,
  ...Object.values(editions)
    .flatMap(({ resources }) => Object.entries<Resource>(resources))
    .flatMap(([resource, row]) => kindsOf(row).map((kind) => nameOf(kind, resource, row))),
]);

/** Whether Qentrah carries an operation out for a connection of this kind. */
export function isOffered({ kind }: Operation, { hasInbound }: Edition, method: Method): boolean {
  return kind !== "upsert" || (hasInbound && method === "oauth");
}

/** `list_clients` becomes `listClients`. */
export function methodNameOf(name: string): string {
  return name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
}
