import type { Resource, WorkspaceRecord } from "../control-client.ts";
import { asNumber, asText } from "../editions/readers.ts";
import type { Records } from "../records/records.ts";
import type { Access } from "./access.ts";

/** The query parameter that turns each list into a read of one row. */
const ID_PARAMETERS: Partial<Record<Resource, string>> = {
  clients: "clientId",
  properties: "propertyId",
  projects: "projectId",
  tasks: "taskId",
  documents: "docId",
  calendar: "eventId",
};

export function describeCaller(records: Records, { organization, identity, scopes }: Access): object {
  return { organizationId: organization.id, ...identity, scopes, organization: records.profileOf(organization) };
}

/** Qentrah's ids are unique across its tables and it never asks which table a row came from. */
export function read(
  records: Records,
  access: Access,
  resource: Resource,
  query: Record<string, string | undefined>,
  pathId?: string,
): WorkspaceRecord[] | WorkspaceRecord | null {
  const { organization } = access;
  const parameter = ID_PARAMETERS[resource];
  const id = asText(pathId ?? (parameter && query[parameter]));
  if (id) return records.find(organization, id)?.record ?? null;

  let rows = records.oldestFirst(organization, resource);
  if (resource === "media") {
    const [resourceType, resourceId] = [asText(query.resourceType), asText(query.resourceId)];
    if (!resourceType || !resourceId) return [];
    rows = rows.filter(({ record }) => record.resourceType === resourceType && record.resourceId === resourceId);
  }
  // Deleted rows use up the limit, as they do at Qentrah.
  return rows.slice(0, limitOf(access, query.limit)).flatMap(({ record, deleted }) => (deleted ? [] : [record]));
}

function limitOf({ app, defaultLimit }: Access, text: string | undefined): number {
  const asked = app?.build === "early" ? undefined : asNumber(text);
  return Math.min(Math.max(Math.floor(asked ?? defaultLimit), 1), 500);
}
