import * as z from "zod";
import { DAY } from "../../time.ts";
import type { Edition, Resource } from "./edition.ts";
import { amount, link, number, opaque, phone, ranked, text, time } from "./fields.ts";

const priority = ranked(z.enum(["normal", "high", "urgent"]));

const resources = {
  clients: {
    one: "client",
    writes: ["create", "update", "delete", "upsert"],
    readOnly: ["visibility"],
    fields: {
      name: text,
      type: z.enum(["Buyer", "Tenant", "Investor", "Broker"]),
      contact: text,
      phone,
      age: number,
      nationality: text,
      generation: text,
      budget: amount,
      propertyInterest: text,
      status: z.enum(["active", "inactive"]),
      pipelineStage: ranked(z.enum(["new", "qualified", "viewing", "negotiation", "closed"])),
      pipelineOrder: number,
      priority,
      nextAction: text,
      issue: text,
      visibility: opaque,
    },
  },
  properties: {
    one: "property",
    fields: {
      title: text,
      reference: text,
      project: text,
      projectId: link,
      city: text,
      type: text,
      status: z.enum(["available", "sold", "reserved", "pending", "draft"]),
      purpose: z.enum(["sale", "rent"]),
      price: amount,
      area: amount,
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
      priceRange: amount,
      description: text,
    },
  },
  tasks: {
    one: "task",
    when: "dueAt",
    fields: {
      clientId: link,
      title: text,
      status: z.enum(["open", "done", "canceled"]),
      priority,
      dueAt: time,
      propertyId: link,
      projectId: link,
      notes: text,
    },
  },
  calendar: {
    one: "calendar",
    when: "startAt",
    fields: {
      title: text,
      owner: text,
      startAt: time,
      endAt: time,
      type: text,
      status: z.enum(["confirmed", "pending", "draft"]),
      clientId: link,
      propertyId: link,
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

/** The real-estate Workspace that Qentrah's docs describe. */
export const estate = {
  resources,
  defaultScopes: ["organization:read", "client:read", "property:read", "offline_access"],
  methods: ["oauth", "api_key"],
  oauth: {
    authorizePath: "/oauth/authorize",
    tokenPath: "/oauth/token",
    revokePath: "/api/auth/oauth2/revoke",
    probePath: "/api/auth/ok",
    refusedScopes: [],
    consentMs: 14 * DAY,
    punishesReplay: true,
  },
  maxRows: 500,
  hasInbound: true,
  checksKind: false,
  ignoresParent: false,
} as const satisfies Edition;
