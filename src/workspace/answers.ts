import { EdgeError, unwrap } from "../errors.ts";
import { isJsonObject, type JsonObject, parseJsonObject } from "../json.ts";
import { readAnswer } from "../qentrah/api.ts";
import { noSuchRecord } from "../qentrah/api-errors.ts";
import { isOfAnotherKind } from "../qentrah/kinds.ts";
import type { Operation } from "../qentrah/operations.ts";
import type { ApiRequest } from "../qentrah/requests.ts";
import { type LeasedCall, send } from "./send.ts";

/** JSON in the Workspace's shape. A response is Qentrah's own, with its body unread. */
export type Answer = Response | Uint8Array | string;

export async function parseAnswer(bytes: Uint8Array): Promise<JsonObject> {
  const json = await parseJsonObject(bytes);
  if (!json) throw new EdgeError("upstream_error");
  return json;
}

/** Sends a request and reads its answer, in the Workspace's shape. `size` is that of the JSON, in bytes. */
export async function fetchJson(
  call: LeasedCall,
  { resource }: Operation,
  request: ApiRequest,
): Promise<{ json: JsonObject; size: number }> {
  const { edition, clientId } = call.runtime.config.qentrah;
  const bytes = await readAnswer(await send(call, request));
  const json = await parseAnswer(bytes);
  const asked = { resource, clientId, organizationId: call.caller.organizationId, scopes: call.lease.connectionScopes };
  return { json: edition.reshape?.(json, asked) ?? json, size: bytes.byteLength };
}

/** Throws `not_found` unless `data` is a record that the operation's resource may give. */
export function requireRecord({ runtime }: LeasedCall, { row }: Operation, data: unknown): void {
  const isForeign = isJsonObject(data) && !runtime.config.qentrah.edition.checksKind && isOfAnotherKind(row, data);
  if (data === null || isForeign) unwrap(noSuchRecord());
}
