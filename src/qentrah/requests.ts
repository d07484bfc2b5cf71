import type { Input } from "./input.ts";
import type { Operation } from "./operations.ts";

/** A request below an organization's address at Qentrah. */
export interface ApiRequest {
  method: string;
  path: string;
  body?: string;
}

/** Builds the whole request from checked input, so nothing else of the caller's reaches Qentrah. */
export function apiRequestFor(operation: Operation, input: Input): ApiRequest {
  const { kind, method, resource } = operation;
  if (kind === "upsert") {
    const event = {
      eventId: input.idempotencyKey ?? crypto.randomUUID(),
      eventType: `${operation.name.slice("upsert_".length)}.upsert`,
      occurredAt: Date.now(),
      data: { ...input.fields, externalId: input.externalId },
    };
    return { method: "POST", path: "/webhooks/inbound", body: JSON.stringify(event) };
  }
  let query = "";
  for (const field of operation.parentFields) query += `&${field}=${input[field]}`;
  if (input.limit !== undefined) query += `&limit=${input.limit}`;
  const path = `/${resource}${input.id ? `/${input.id}` : ""}${query && `?${query.slice(1)}`}`;
  return { method, path, body: input.fields && JSON.stringify(input.fields) };
}
