import * as z from "zod";
import type { Edition, Resource } from "./edition.ts";
import { estate } from "./estate.ts";
import { amount, date, link, number, opaque, phone, ranked, text, time } from "./fields.ts";

const priority = ranked(z.enum(["low", "normal", "high", "urgent"]));
const tags = z.array(z.string());
const items = z.array(z.unknown());
const { media } = estate.resources;

const resources = {
  clients: {
    one: "client",
    columns: ["name", "type", "company", "budget", "pipelineStage", "status"],
    writes: ["create", "update", "delete", "upsert"],
    readOnly: ["ownerUserId", "pipelineStage", "priority", "budget", "tags", "customFields"],
    fields: {
      name: text,
      type: z.enum(["person", "organization"]),
      status: z.enum(["new", "active", "nurture", "inactive", "archived"]),
      email: text,
      phone,
      company: text,
      contactName: text,
      website: text,
      notes: text,
      source: text,
      ownerUserId: opaque,
      pipelineStage: text,
      priority: text,
      budget: amount,
      tags,
      customFields: items,
    },
  },
  tasks: {
    one: "task",
    columns: ["title", "priority", "dueDate", "status"],
    writes: ["create", "update"],
    readOnly: ["assigneeUserId", "clientId", "checklist", "tags", "completedAt"],
    when: "dueDate",
    fields: {
      title: text,
      status: z.enum(["todo", "inProgress", "waiting", "done", "canceled"]),
      priority,
      description: text,
      projectId: link,
      spaceId: opaque,
      dueDate: date,
      assigneeUserId: opaque,
      clientId: link,
      checklist: items,
      tags,
      completedAt: time,
    },
  },
  documents: {
    one: "document",
    columns: ["title", "visibility", "updatedAt"],
    writes: ["create", "update"],
    readOnly: ["tags"],
    fields: {
      title: text,
      content: text,
      projectId: link,
      folderId: opaque,
      visibility: z.enum(["private", "team", "workspace"]),
      tags,
    },
  },
  projects: {
    one: "project",
    columns: ["name", "health", "progress", "endDate", "budget", "status"],
    fields: {
      name: text,
      clientId: link,
      ownerUserId: opaque,
      status: z.enum(["planned", "active", "paused", "completed", "archived"]),
      health: ranked(z.enum(["onTrack", "atRisk", "blocked"])),
      startDate: date,
      endDate: date,
      budget: number,
      currency: opaque,
      description: text,
      progress: number,
    },
  },
  calendar: {
    one: "calendar",
    columns: ["title", "type", "startAt", "location", "status"],
    when: "startAt",
    fields: {
      title: text,
      startAt: time,
      endAt: time,
      type: text,
      status: text,
      ownerUserId: opaque,
      location: text,
      meetingUrl: opaque,
      notes: text,
    },
  },
  media: {
    ...media,
    fields: { ...media.fields, resourceType: z.enum(["project", "client", "calendarEvent", "task"]) },
  },
} as const satisfies Record<string, Resource>;

/** Qentrah's newest source, which is no longer about real estate and answers 410 to anything but an API key. */
export const projects = {
  resources,
  defaultScopes: ["organization:read", "client:read", "project:read", "task:read"],
  methods: ["api_key"],
  oauth: null,
  maxRows: 500,
  hasInbound: false,
  checksKind: false,
  ignoresParent: false,
} as const satisfies Edition;
