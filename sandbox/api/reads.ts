import type { Resource, WorkspaceRecord } from "../control-client.ts";
import { organizationProfile } from "../records/made-up.ts";
import type { Records } from "../records/records.ts";
import type { Access } from "./access.ts";

export function describeConnection({ organization, app, connection, scopes }: Access): object {
  return {
    organizationId: organization.id,
    partnerAppId: app.id,
    connectionId: connection.id,
    appName: app.name,
    scopes,
    organization: organizationProfile(organization),
  };
}

export function list(
  records: Records,
  { organization }: Access,
  resource: Resource,
  query: Record<string, string | undefined>,
): WorkspaceRecord[] | WorkspaceRecord | null {
  if (resource === "clients" && query.clientId) return records.find(organization, resource, query.clientId);

  let rows = records.newestFirst(organization, resource);
  if (resource === "media") {
    const { resourceType, resourceId } = query;
    if (!resourceType || !resourceId) return [];
    rows = rows.filter(({ record }) => record.resourceType === resourceType && record.resourceId === resourceId);
  }
  // Deleted rows use up the limit, as they do at Qentrah.
  return rows.slice(0, limitOf(query.limit)).flatMap(({ record, deleted }) => (deleted ? [] : [record]));
}

function limitOf(text: string | undefined): number {
  const limit = text ? Math.floor(Number(text)) : Number.NaN;
  return Number.isNaN(limit) ? 25 : Math.min(Math.max(limit, 1), 500);
}
