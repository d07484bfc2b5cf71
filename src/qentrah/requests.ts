import { invalidRequest } from "../errors.ts";
import type { JsonObject } from "../json.ts";
import type { Input } from "./input.ts";
import type { Operation } from "./operations.ts";

/* Each request is built whole from checked input, so nothing else of the caller's reaches Qentrah. */

/** A request below an organization's address at Qentrah. */
export interface ApiRequest {
  method: string;
  path: string;
  body?: string;
  /** Replaces the usual deadline, whose timer would keep a Durable Object awake after the call. */
  signal?: AbortSignal;
}

export function readRequest({ resource, row }: Operation, input: Input, limit?: number): ApiRequest {
  let query = "";
  for (const field of row.parent ?? []) query += `&${field}=${input[field]}`;
  if (limit !== undefined) query += `&limit=${limit}`;
  return { method: "GET", path: `/${resource}${input.id ? `/${input.id}` : ""}${query && `?${query.slice(1)}`}` };
}

export function writeRequest({ method, resource }: Operation, { id }: Input, fields?: JsonObject): ApiRequest {
  return { method, path: `/${resource}${id ? `/${id}` : ""}`, body: fields && JSON.stringify(fields) };
}

const SCOPED = "qe1:";

/**
 * Qentrah keys external ids and event ids by app, so one organization's would hide another's. Ours begin with the
 * organization. One that has upserted under bare external ids keeps those, or it would lose its way to its clients.
 */
export function upsertRequest(
  { row }: Operation,
  { externalId = "", idempotencyKey = crypto.randomUUID() }: Input,
  fields: JsonObject,
  { organizationId, scopedIds }: { organizationId: string; scopedIds: boolean },
): ApiRequest {
  const scoped = (id: string): string => `${SCOPED}${organizationId}:${id}`;
  // Qentrah trims it, so " 7" and "7" are one client with a prefix as they are without.
  const trimmed = externalId.trim();
  if (!scopedIds && trimmed.startsWith(SCOPED)) throw invalidRequest(`externalId must not begin with ${SCOPED}.`);
  const event = {
    eventId: scoped(idempotencyKey),
    eventType: `${row.one}.upsert`,
    occurredAt: Date.now(),
    data: { ...fields, externalId: scopedIds ? scoped(trimmed) : trimmed },
  };
  return { method: "POST", path: "/webhooks/inbound", body: JSON.stringify(event) };
}
