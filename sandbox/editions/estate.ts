import { RESOURCE_SCOPES } from "../apps.ts";
import { ESTATE_ROWS } from "../records/estate-rows.ts";
import { type Edition, type Writes, workspaceRow } from "./edition.ts";
import { asNumber, takeFields } from "./readers.ts";

const CLIENT_TEXTS =
  "name type contact phone nationality generation budget propertyInterest status pipelineStage priority nextAction issue";
const PRIORITIES = ["normal", "high", "urgent"];

export const CLIENT_WRITES: Writes = {
  actions: ["create", "update", "delete"],
  missing: "Client was not found.",
  take: (body) => takeFields(body, CLIENT_TEXTS, { age: asNumber, pipelineOrder: asNumber }),
  blank: (given, { clientName }) => ({
    name: clientName,
    type: "Buyer",
    contact: given.name ?? clientName,
    phone: "",
    age: 0,
    nationality: "",
    generation: "",
    budget: "",
    propertyInterest: "",
    status: "active",
    visibility: "private",
    pipelineStage: "new",
    priority: "normal",
    nextAction: "",
  }),
};

/** The Workspace of Qentrah's documentation. */
export const ESTATE: Edition = {
  name: "estate",
  host: "workspace",
  takesPartnerTokens: true,
  keyScopes: RESOURCE_SCOPES,
  row: workspaceRow,
  kinds: {
    clients: {
      madeUp: ESTATE_ROWS.clients,
      writes: CLIENT_WRITES,
      schema: {
        fields: `${CLIENT_TEXTS} age pipelineOrder visibility`,
        values: {
          type: ["Buyer", "Tenant", "Investor", "Broker"],
          status: ["active", "inactive"],
          pipelineStage: ["new", "qualified", "viewing", "negotiation", "closed"],
          priority: PRIORITIES,
        },
      },
    },
    properties: {
      madeUp: ESTATE_ROWS.properties,
      schema: {
        fields: "title reference project projectId city type status purpose price area bedrooms bathrooms description",
        values: { status: ["available", "sold", "reserved", "pending", "draft"] },
      },
    },
    projects: {
      madeUp: ESTATE_ROWS.projects,
      schema: {
        fields: "name reference developer city area type status units priceRange description",
        values: { status: ["draft", "pending", "approved", "rejected"] },
      },
    },
    tasks: {
      madeUp: ESTATE_ROWS.tasks,
      schema: {
        fields: "clientId title status priority dueAt propertyId projectId notes",
        values: { status: ["open", "done", "canceled"], priority: PRIORITIES },
      },
    },
    calendar: {
      madeUp: ESTATE_ROWS.calendar,
      schema: {
        fields: "title owner startAt endAt type status clientId propertyId projectId taskId location notes",
        values: { type: ["viewing", "call", "meeting"], status: ["confirmed", "pending", "draft"] },
      },
    },
    media: { madeUp: ESTATE_ROWS.media },
  },
};
