import { z } from "zod";
import type { WorkspaceRecord } from "../control-client.ts";
import type { Services } from "../services.ts";
import type { Access } from "./access.ts";

type Fields = Record<string, unknown>;

const BLANK_CLIENT = {
  type: "Buyer",
  contact: "",
  phone: "",
  age: 0,
  nationality: "",
  generation: "",
  budget: "",
  propertyInterest: "",
  status: "active",
  pipelineStage: "new",
  priority: "normal",
  nextAction: "",
};

const InboundEvent = z.object({
  eventId: z.string().min(1),
  eventType: z.literal("client.upsert"),
  occurredAt: z.union([z.number(), z.string().min(1)]),
  data: z.looseObject({ externalId: z.string().min(1) }),
});

export function parseFields(body: string): Fields {
  try {
    return z.looseObject({}).parse(JSON.parse(body));
  } catch {
    throw new Error("The body must be a JSON object.");
  }
}

export function createClient({ records }: Services, access: Access, fields: Fields): WorkspaceRecord {
  if (typeof fields.name !== "string" || !fields.name.trim()) throw new Error("Client name is required.");
  return records.add(access.organization, "clients", { ...BLANK_CLIENT, ...fields }, access.user);
}

export function updateClient(
  { records }: Services,
  access: Access,
  id: string,
  fields: Fields,
): WorkspaceRecord | null {
  const given = Object.entries(fields).filter(([, value]) => value !== "");
  return records.update(access.organization, "clients", id, Object.fromEntries(given));
}

export function receiveEvent(services: Services, access: Access, fields: Fields): object {
  const event = InboundEvent.safeParse(fields);
  if (!event.success) throw new Error(`The event has no valid ${event.error.issues[0]?.path.join(".")}.`);
  const { eventId, data } = event.data;
  const { inboundEvents, externalIds } = services.database;
  const eventKey = `${access.connection.id}/${eventId}`;
  if (inboundEvents.get(eventKey)) return { accepted: true, duplicate: true, eventId };

  const { externalId, ...client } = data;
  const clientKey = `${access.connection.id}/${externalId}`;
  const known = externalIds.get(clientKey);
  const record =
    (known && updateClient(services, access, known.recordId, client)) ??
    createClient(services, access, { name: externalId, ...client });
  externalIds.put({ id: clientKey, recordId: record.id });
  inboundEvents.put({ id: eventKey });
  return { accepted: true, duplicate: false, eventId };
}
