import { invalidRequest } from "../errors.ts";
import type { AppContext } from "../http/context.ts";
import { readJsonBody } from "../http/json-body.ts";
import type { JsonObject } from "../json.ts";
import { unknownName } from "../qentrah/names.ts";
import type { Operation } from "../qentrah/operations.ts";

function decode(name: string, encoded: string): string {
  try {
    return decodeURIComponent(encoded);
  } catch {
    throw invalidRequest(`${name} must be percent-encoded UTF-8.`);
  }
}

/** The members of an operation's input that are in the URL. `_` is how jQuery and others defeat a cache. */
export function inputInUrl(operation: Operation, parameters: Record<string, string> = {}, query: string): JsonObject {
  const input = new Map<string, string>();
  for (const [name, value] of query ? new URLSearchParams(query) : []) {
    if (name === "_") continue;
    if (operation.kind !== "list") {
      throw invalidRequest(`This address takes no query parameters, and got ${unknownName("parameter", name, [])}.`);
    }
    // Many libraries write a list as `fields=a&fields=b` or `fields[]=a`.
    if (/^fields(\[\d*\])?$/.test(name))
      input.set("fields", input.has("fields") ? `${input.get("fields")},${value}` : value);
    else if (input.has(name)) throw invalidRequest("A query parameter was given more than once.");
    else input.set(name, value);
  }
  for (const name in parameters) if (name !== "organizationId") input.set(name, decode(name, parameters[name] ?? ""));
  return Object.fromEntries(input);
}

export async function inputInBody(c: AppContext, operation: Operation): Promise<JsonObject> {
  const fields = await readJsonBody(c.req.raw);
  if (!fields) throw invalidRequest("The body must be a JSON object.");
  return operation.kind === "upsert" ? { fields, idempotencyKey: c.req.header("Idempotency-Key") } : { fields };
}
