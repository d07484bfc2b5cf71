import { hash } from "node:crypto";
import type { Resource, TableName, UnlistedTable, WorkspaceRecord } from "../control-client.ts";
import { type Edition, isUnlisted, type Kind, workspaceRow } from "../editions/edition.ts";
import { ORGANIZATIONS } from "../standard-tenant.ts";
import type { Organization } from "../store/database.ts";
import type { Ids } from "./ids.ts";
import { HOUR, type Linkable } from "./seed.ts";
import { ARABIC, AWKWARD_NAMES, ENGLISH, MARKUP_NAME } from "./words.ts";

const COUNTS = { properties: 12, assets: 12, projects: 4, tasks: 10, documents: 6, calendar: 8, media: 10 };

/** Tasks and files point to the space. The other tables that no route lists hold what a test adds. */
const UNLISTED_KINDS: Partial<Record<UnlistedTable, Kind>> = {
  spaces: { madeUp: () => ({ name: "General", slug: "general", visibility: "private" }) },
};

// To a newcomer, markup for a name looks like a fault in the page.
const PLAIN_NAMES = AWKWARD_NAMES.map((name) => (name === MARKUP_NAME ? "Bold & Sons" : name));

/** The same rows, oldest first, every time that it is asked about one organization and day. */
export function madeUpRecords(
  edition: Edition,
  ids: Ids,
  organization: Organization,
  resource: Resource | UnlistedTable,
  today: number,
): WorkspaceRecord[] {
  const kind = isUnlisted(resource) ? UNLISTED_KINDS[resource] : edition.kinds[resource];
  if (!kind) return [];
  const counts = { ...COUNTS, leads: 0, engagements: 0, contracts: 0, spaces: 1, clients: organization.clients };
  const idOf = (of: Linkable, n: number): string => rowId(ids, organization, of, `${of}/${n % (counts[of] || 1)}`);
  const author = organization.createdBy;
  const firstNames = organization.id === ORGANIZATIONS.main.id ? PLAIN_NAMES : AWKWARD_NAMES;
  const since = Math.floor(organization.createdAt / HOUR) * HOUR;
  return Array.from({ length: counts[resource] }, (_, n) => {
    const at = since - (counts[resource] - n) * 5 * HOUR;
    const words = n % 2 === 0 ? ENGLISH : ARABIC;
    const fields = kind.madeUp({ n, turn: Math.floor(n / 2), words, firstNames, today, author, idOf });
    return edition.row({ id: idOf(resource, n), resource, organization: organization.id, author, at }, fields);
  });
}

export function organizationProfile(ids: Ids, organization: Organization): WorkspaceRecord {
  const { id, name, createdBy, createdAt } = organization;
  return workspaceRow(
    { id: rowId(ids, organization, "organizations", "profile"), organization: id, author: createdBy, at: createdAt },
    {
      name,
      legalName: `${name} (made up)`,
      type: "Brokerage",
      email: "office@example.com",
      phone: "+1 202 555 0100",
      website: "https://example.com",
      address: "12 Example Street, Riyadh",
    },
  );
}

function rowId(ids: Ids, organization: Organization, table: TableName, row: string): string {
  return ids.make(organization, table, hash("sha256", `${organization.id}/${row}`, "buffer"));
}
