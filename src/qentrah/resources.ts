import * as z from "zod";

/** Words that people write; `search` looks in these fields. An enumerated field becomes a filter. */
export const text: z.ZodString = z.string();
/** An id, a URL or other text that is not searched. */
const opaque = z.string();
const number = z.number();
const time = z.number().describe("Milliseconds since 1970.");
const priority = z.enum(["normal", "high", "urgent"]);

export interface Resource {
  /** The singular. It names the operations, and is the first half of the scopes. */
  one: string;
  fields: Record<string, z.ZodType>;
  /** Records can be created, updated, deleted and upserted. */
  writable?: true;
  /** Qentrah lists these only under a parent, named by these fields, and has no route by id. */
  parent?: readonly string[];
}

/**
 * The Workspace resources, by path segment. A row's routes, scope checks, OpenAPI entries, RPC methods, client
 * methods and MCP tools all follow from it.
 */
export const resources = {
  clients: {
    one: "client",
    writable: true,
    fields: {
      name: text,
      type: z.enum(["Buyer", "Tenant", "Investor", "Broker"]),
      contact: text,
      phone: text,
      age: number,
      nationality: text,
      generation: text,
      budget: text,
      propertyInterest: text,
      status: z.enum(["active", "inactive"]),
      pipelineStage: z.enum(["new", "qualified", "viewing", "negotiation", "closed"]),
      priority,
      nextAction: text,
      visibility: opaque,
    },
  },
  properties: {
    one: "property",
    fields: {
      title: text,
      reference: text,
      project: text,
      projectId: opaque,
      city: text,
      type: text,
      status: z.enum(["available", "sold", "reserved", "pending", "draft"]),
      purpose: z.enum(["sale", "rent"]),
      price: text,
      area: text,
      bedrooms: number,
      bathrooms: number,
      description: text,
    },
  },
  projects: {
    one: "project",
    fields: {
      name: text,
      reference: text,
      developer: text,
      city: text,
      area: text,
      type: text,
      status: z.enum(["draft", "pending", "approved", "rejected"]),
      units: number,
      priceRange: text,
      description: text,
    },
  },
  tasks: {
    one: "task",
    fields: {
      clientId: opaque,
      title: text,
      status: z.enum(["open", "done", "canceled"]),
      priority,
      dueAt: time,
      propertyId: opaque,
      projectId: opaque,
      notes: text,
    },
  },
  calendar: {
    one: "calendar",
    fields: {
      title: text,
      owner: text,
      startAt: time,
      endAt: time,
      type: text,
      status: z.enum(["confirmed", "pending", "draft"]),
      clientId: opaque,
      propertyId: opaque,
      location: text,
      notes: text,
    },
  },
  media: {
    one: "media",
    parent: ["resourceType", "resourceId"],
    fields: {
      key: opaque,
      url: opaque,
      name: text,
      mimeType: opaque,
      size: number,
      kind: z.enum(["image", "video", "document"]),
      resourceType: z.enum(["project", "property", "client", "calendarEvent", "task"]),
      resourceId: opaque,
      sortOrder: number,
      isCover: z.boolean(),
    },
  },
} as const satisfies Record<string, Resource>;

/** What every record has beside its `id`. */
export const commonFields = {
  _id: opaque,
  _creationTime: time,
  organizationId: opaque,
  createdByUserId: opaque,
  createdAt: time,
  updatedAt: time,
} as const;

export const organizationFields = {
  name: text,
  legalName: text,
  type: text,
  email: text,
  phone: text,
  website: text,
  address: text,
} as const;
