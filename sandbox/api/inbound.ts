import { hash } from "node:crypto";
import { z } from "zod";
import type { Fields } from "../editions/edition.ts";
import { CLIENT_WRITES } from "../editions/estate.ts";
import { asObject, asText } from "../editions/readers.ts";
import type { Services } from "../services.ts";
import type { Access } from "./access.ts";
import { ApiError } from "./api-error.ts";
import { checkSchema, create } from "./writes.ts";

const InboundEvent = z.object({
  eventId: z.string().trim().min(1),
  eventType: z.string().trim().min(1),
  occurredAt: z.coerce.number(),
  data: z.unknown().optional(),
});

type InboundEvent = z.infer<typeof InboundEvent>;

export function parseEvent(body: unknown): InboundEvent {
  const event = InboundEvent.safeParse(body);
  if (!event.success) throw new ApiError(400, "Invalid inbound webhook payload.");
  return event.data;
}

/** Event ids, idempotency keys and external ids belong to the app, whichever organization used them first. */
export function receiveEvent(services: Services, access: Access, event: InboundEvent, header?: string): object {
  if (!access.app) throw new ApiError(403, "API keys cannot call inbound webhook endpoints.");
  const { clientId } = access.app;
  const { inboundEvents } = services.database;
  const id = `${clientId}/${event.eventId}`;
  const idempotencyKey = header && `${clientId}/${header}`;
  const earlier =
    inboundEvents.get(id) ?? (idempotencyKey ? inboundEvents.where("idempotencyKey", idempotencyKey)[0] : undefined);

  if (!earlier) {
    const data = asObject(event.data);
    const externalId = asText(data.externalId);
    if (event.eventType === "client.upsert" && externalId) {
      upsert(services, access, `${clientId}/${externalId}`, asObject(data.client ?? data));
    }
    inboundEvents.put({ id, idempotencyKey });
  }
  return { accepted: true, duplicate: Boolean(earlier), eventId: hash("sha256", earlier?.id ?? id).slice(0, 32) };
}

function upsert(services: Services, access: Access, id: string, client: Fields): void {
  const { database, edition, records } = services;
  const known = database.externalIds.get(id);
  if (!known) {
    const record = create(services, {
      access,
      resource: "clients",
      writes: CLIENT_WRITES,
      body: strictNumbers(client),
    });
    database.externalIds.put({ id, recordId: record.id });
    return;
  }

  const entry = records.find(access.organization, known.recordId);
  if (!entry) return;
  // The whole client is made again, so a field that is sent but unusable falls back to a new client's value.
  const given = CLIENT_WRITES.take(strictNumbers({ ...entry.record, ...client }));
  const fields = { issue: undefined, pipelineOrder: undefined, ...CLIENT_WRITES.blank(given, access.author), ...given };
  checkSchema(edition, "clients", fields);
  records.update(access.organization, entry, fields);
}

/** Unlike the other writes, this route does not read a number from text. */
function strictNumbers({ age, pipelineOrder, ...rest }: Fields): Fields {
  const numbers = Object.entries({ age, pipelineOrder }).filter(([, value]) => typeof value === "number");
  return { ...rest, ...Object.fromEntries(numbers) };
}
