import { Hono } from "hono";
import { identify, parseOrganizationId } from "../access/identify.ts";
import { perform } from "../access/workspace.ts";
import type { JsonObject } from "../bytes.ts";
import { invalidRequest } from "../errors.ts";
import { type AppContext, type AppEnv, runtimeOf } from "../http/context.ts";
import { onlyMethods } from "../http/error-response.ts";
import { readJsonBody } from "../http/json-body.ts";
import { parseInput } from "../qentrah/input.ts";
import { type Operation, operations } from "../qentrah/operations.ts";
import { openApiDocument } from "./openapi.ts";
import { API_PREFIXES } from "./prefixes.ts";

/** An empty filter is how a form says "any". */
function queryOf(c: AppContext, operation: Operation): JsonObject {
  const query: JsonObject = Object.create(null);
  const { url } = c.req;
  const start = url.indexOf("?");
  if (start < 0) return query;
  for (const [name, value] of new URLSearchParams(url.slice(start))) {
    if (operation.kind !== "list") throw invalidRequest("This address takes no query parameters.");
    if (name in query) throw invalidRequest("A query parameter was given more than once.");
    if (value === "" && operation.filterFields.includes(name)) continue;
    query[name] = name === "limit" && /^\d+$/.test(value) ? Number(value) : value;
  }
  return query;
}

async function bodyOf(c: AppContext, operation: Operation): Promise<JsonObject> {
  const fields = await readJsonBody(c.req.raw);
  if (!fields) throw invalidRequest("The body must be a JSON object.");
  return operation.kind === "upsert" ? { fields, idempotencyKey: c.req.header("Idempotency-Key") } : { fields };
}

async function serve(c: AppContext, operation: Operation): Promise<Response> {
  const runtime = runtimeOf(c);
  const { organizationId, ...path } = c.req.param() as Record<string, string>;
  const caller = await identify(c, runtime, organizationId && parseOrganizationId(organizationId));
  const body = "fields" in operation.input.shape ? await bodyOf(c, operation) : undefined;
  const input = parseInput(operation, { ...queryOf(c, operation), ...path, ...body });
  const answer = await perform(runtime, caller, operation, input);
  if (!(answer instanceof Response)) return c.body(answer as string, 200, { "Content-Type": "application/json" });
  return c.newResponse(answer.body, 200, { "Content-Type": answer.headers.get("Content-Type") ?? "" });
}

export function apiRoutes(): Hono<AppEnv> {
  const app = new Hono<AppEnv>();
  for (const prefix of API_PREFIXES) {
    for (const [path, sharing] of Map.groupBy(operations, (operation) => operation.path)) {
      for (const operation of sharing) app.on(operation.method, prefix + path, (c) => serve(c, operation));
      app.all(prefix + path, onlyMethods(...sharing.map(({ method }) => method)));
    }
  }
  return app.get("/openapi.json", (c) => c.json(openApiDocument(runtimeOf(c).config))).all(onlyMethods("GET"));
}
