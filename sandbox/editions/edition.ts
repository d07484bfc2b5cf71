import type { EditionName, Resource, TableName, UnlistedTable, WorkspaceRecord } from "../control-client.ts";
import type { Seed } from "../records/seed.ts";

export type Fields = Record<string, unknown>;
export type Action = "read" | "create" | "update" | "delete";

/** What a row has besides its own fields. */
export interface Origin {
  id: string;
  resource: TableName;
  organization: string;
  author: string;
  at: number;
}

export interface Writes {
  actions: Action[];
  /** The error for an id that leads to no row. */
  missing: string;
  /** The fields of a body that count. The rest are ignored in silence. */
  take(body: Fields): Fields;
  /** What a new row has where the body gave nothing. */
  blank(given: Fields, author: { id: string; clientName: string }): Fields;
}

export interface Kind {
  madeUp(seed: Seed): Fields;
  /** The fields that its table can hold, and the values of those that take only some. */
  schema?: { fields: string; values: Record<string, string[]> };
  writes?: Writes;
}

export interface Edition {
  name: EditionName;
  /** Which of Qentrah's two programs answers. */
  host: "workspace" | "partners";
  takesPartnerTokens: boolean;
  /** Empty where there are no API keys. */
  keyScopes: string[];
  /** The most calls that an organization's keys may make in a month, where there is such a quota. */
  keyCallsAMonth?: number;
  kinds: Partial<Record<Resource, Kind>>;
  row(origin: Origin, fields: object): WorkspaceRecord;
}

/** Each resource's name in scopes and in the Partners host's rows. */
export const SINGULAR: Record<Resource, string> = {
  clients: "client",
  properties: "property",
  assets: "asset",
  projects: "project",
  tasks: "task",
  documents: "document",
  calendar: "calendar",
  media: "media",
};

export function kindsOf(edition: Edition): [Resource, Kind][] {
  return Object.entries(edition.kinds) as [Resource, Kind][];
}

const UNLISTED_TABLES: UnlistedTable[] = ["leads", "engagements", "contracts", "spaces"];

export function isUnlisted(table: TableName): table is UnlistedTable {
  return UNLISTED_TABLES.includes(table as UnlistedTable);
}

/** The tables to which a test can add rows. */
export function tablesOf(edition: Edition): (Resource | UnlistedTable)[] {
  return [...kindsOf(edition).map(([name]) => name), ...(edition.host === "workspace" ? UNLISTED_TABLES : [])];
}

export function workspaceRow(
  { id, organization, author, at }: Omit<Origin, "resource">,
  fields: object,
): WorkspaceRecord {
  const times = { _creationTime: at, createdAt: at, updatedAt: at };
  return { ...fields, id, _id: id, organizationId: organization, createdByUserId: author, ...times };
}
