import { EdgeError } from "../errors.ts";
import { type JsonObject, parseJsonObject } from "../json.ts";
import { readAnswer } from "../qentrah/api.ts";
import type { Operation } from "../qentrah/operations.ts";
import type { ApiRequest } from "../qentrah/requests.ts";
import { type LeasedCall, send } from "./send.ts";

/** JSON in the Workspace's shape. It is a stream only if it is too large to hold. */
export type Answer = ReadableStream<Uint8Array> | Uint8Array | string;

/** Throws for a stream that passes the limit on what may be held in memory. */
export async function bytesOf(answer: Answer): Promise<Uint8Array> {
  if (typeof answer === "string") return new TextEncoder().encode(answer);
  return answer instanceof Uint8Array ? answer : readAnswer(new Response(answer));
}

export async function parseAnswer(bytes: Uint8Array): Promise<JsonObject> {
  const json = await parseJsonObject(bytes);
  if (!json) throw new EdgeError("upstream_error");
  return json;
}

/** Parses an answer of Qentrah's, and puts it into the Workspace's shape if the edition has another. */
export async function shapeAnswer(call: LeasedCall, { resource }: Operation, bytes: Uint8Array): Promise<JsonObject> {
  const { edition, clientId } = call.runtime.config.qentrah;
  const json = await parseAnswer(bytes);
  const asked = { resource, clientId, organizationId: call.caller.organizationId, scopes: call.lease.connectionScopes };
  return edition.reshape?.(json, asked) ?? json;
}

/** Sends a request and reads its answer, in the Workspace's shape. `size` is that of the JSON, in bytes. */
export async function fetchJson(
  call: LeasedCall,
  operation: Operation,
  request: ApiRequest,
): Promise<{ json: JsonObject; size: number }> {
  const bytes = await readAnswer(await send(call, request));
  return { json: await shapeAnswer(call, operation, bytes), size: bytes.byteLength };
}
