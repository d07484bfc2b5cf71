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

/** These take several values, which libraries write as `fields=a,b`, `fields=a&fields=b` or `fields[]=a`. */
function takesSeveral({ row, filterFields }: Operation, name: string): boolean {
  return name === "fields" || name === "sort" || (filterFields.includes(name) && !row.parent?.includes(name));
}

/** Only a list's schema is left to judge names, since another's would take `?id=` or `?fields=` for its own. */
function checkName({ method }: Operation, name: string): void {
  const known = method === "GET" ? ["maxAge"] : [];
  if (known.includes(name)) return;
  const but = known.length > 0 ? ` but ${known.join(", ")}` : "";
  throw invalidRequest(`This address takes no query parameters${but}, and got ${unknownName("parameter", name, [])}.`);
}

/** The members of an operation's input that are in the URL. `_` is how jQuery and others defeat a cache. */
export function inputInUrl(operation: Operation, parameters: Record<string, string> = {}, query: string): JsonObject {
  const input = new Map<string, string | string[]>();
  for (const [written, value] of query ? new URLSearchParams(query) : []) {
    if (written === "_") continue;
    if (operation.kind !== "list") checkName(operation, written);
    const name = written.replace(/\[\d*\]$/, "");
    const earlier = input.get(name);
    const isItem = takesSeveral(operation, name) && (name !== written || earlier !== undefined);
    if (isItem) input.set(name, [...new Set([earlier ?? [], value].flat())]);
    else if (earlier === undefined || earlier === value) input.set(name, value);
    // An unknown name is refused later, as unknown.
    else if (Object.hasOwn(operation.input.shape, name)) {
      throw invalidRequest(`${name} was given more than once, and takes only one value.`);
    }
  }
  for (const name in parameters) if (name !== "organizationId") input.set(name, decode(name, parameters[name] ?? ""));
  return Object.fromEntries(input);
}

export async function inputInBody(c: AppContext, operation: Operation): Promise<JsonObject> {
  const fields = await readJsonBody(c.req.raw);
  if (!fields) throw invalidRequest("The body must be a JSON object.");
  return operation.kind === "upsert" ? { fields, idempotencyKey: c.req.header("Idempotency-Key") } : { fields };
}
