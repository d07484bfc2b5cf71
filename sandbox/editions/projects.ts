import { PROJECTS_ROWS, redacted } from "../records/projects-rows.ts";
import { type Edition, workspaceRow } from "./edition.ts";
import { asText, oneOf, takeFields } from "./readers.ts";

const CLIENT_TEXTS = "name type status company contactName website notes source";
const TASK_TEXTS = "title status description projectId spaceId dueDate";
const DOCUMENT_TEXTS = "title projectId folderId";

/** Qentrah's newest source. */
export const PROJECTS: Edition = {
  name: "projects",
  host: "workspace",
  takesPartnerTokens: false,
  keyScopes: [
    "organization:read",
    "client:read",
    "client:create",
    "client:update",
    "client:delete",
    "task:read",
    "task:create",
    "task:update",
    "document:read",
    "document:create",
    "document:update",
    "project:read",
    "calendar:read",
    "media:read",
  ],
  keyCallsAMonth: 10_000,
  row: workspaceRow,
  kinds: {
    clients: {
      madeUp: PROJECTS_ROWS.clients,
      schema: {
        fields: `${CLIENT_TEXTS} email phone encryptedEmail encryptedPhone ownerUserId priority visibility recordState`,
        values: { type: ["person", "organization"], status: ["new", "active", "nurture", "inactive", "archived"] },
      },
      writes: {
        actions: ["create", "update", "delete"],
        missing: "Client was not found.",
        take: (body) => ({
          ...takeFields(body, CLIENT_TEXTS),
          ...redacted(asText(body.email) ?? asText(body.contact), asText(body.phone)),
        }),
        blank: (_, { id, clientName }) => ({
          name: clientName,
          type: "person",
          source: "partner",
          ownerUserId: id,
          status: "new",
          visibility: "private",
          recordState: "active",
        }),
      },
    },
    tasks: {
      madeUp: PROJECTS_ROWS.tasks,
      // Qentrah stores any text as a task's status.
      schema: { fields: `${TASK_TEXTS} priority visibility recordState`, values: {} },
      writes: {
        actions: ["create", "update"],
        missing: "Task was not found.",
        take: (body) =>
          takeFields(body, TASK_TEXTS, { priority: oneOf(["low", "normal", "high", "urgent"], "normal") }),
        blank: () => ({
          title: "Zapier task",
          status: "todo",
          priority: "normal",
          visibility: "private",
          recordState: "active",
        }),
      },
    },
    documents: {
      madeUp: PROJECTS_ROWS.documents,
      schema: { fields: `${DOCUMENT_TEXTS} content visibility`, values: {} },
      writes: {
        actions: ["create", "update"],
        missing: "Document was not found.",
        take: (body) =>
          takeFields(body, DOCUMENT_TEXTS, {
            // The one field that is not trimmed, and that an empty string clears.
            content: (value) => (typeof value === "string" ? value : undefined),
            visibility: oneOf(["private", "team", "workspace"], "private"),
          }),
        blank: () => ({ title: "Zapier document", visibility: "private" }),
      },
    },
    projects: {
      madeUp: PROJECTS_ROWS.projects,
      schema: {
        fields: "name clientId ownerUserId status health startDate endDate budget currency description progress",
        values: { status: ["planned", "active", "paused", "completed", "archived"] },
      },
    },
    calendar: {
      madeUp: PROJECTS_ROWS.calendar,
      schema: {
        fields: "title startAt endAt type status ownerUserId clientId projectId taskId location meetingUrl notes",
        values: { type: ["meeting", "deadline", "reminder"], status: ["confirmed", "pending", "draft"] },
      },
    },
    media: { madeUp: PROJECTS_ROWS.media },
  },
};
