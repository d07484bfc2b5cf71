import { randomBytes } from "node:crypto";
import { maskedError } from "../api/api-error.ts";
import type { Resource, TableName, UnlistedTable, WorkspaceRecord } from "../control-client.ts";
import { type Edition, tablesOf, workspaceRow } from "../editions/edition.ts";
import type { Database, Organization } from "../store/database.ts";
import type { Ids } from "./ids.ts";
import { madeUpRecords, organizationProfile } from "./made-up.ts";
import { DAY } from "./seed.ts";

const LISTS_KEPT = 200;

export type Entry = { resource: TableName; record: WorkspaceRecord; deleted: boolean };

/** Made-up rows are computed when they are read and only writes are stored, so a tenant costs next to nothing. */
export class Records {
  readonly #database: Database;
  readonly #edition: Edition;
  readonly #ids: Ids;
  readonly #today = Math.floor(Date.now() / DAY) * DAY;
  readonly #madeUp = new Map<string, Entry[]>();

  constructor(database: Database, edition: Edition, ids: Ids) {
    this.#database = database;
    this.#edition = edition;
    this.#ids = ids;
  }

  /** Includes deleted rows. */
  oldestFirst(organization: Organization, resource: Resource | UnlistedTable): Entry[] {
    const madeUp = this.#madeUpEntries(organization, resource);
    const written = this.#database.writtenRecords
      .where("organization", organization.id)
      .filter((row) => row.resource === resource)
      .sort((a, b) => a.position - b.position);
    if (written.length === 0) return madeUp;
    const changed = new Map(written.map((row) => [row.id, row]));
    const added = written.filter((row) => row.position > 0);
    return [...madeUp.map((entry) => changed.get(entry.record.id) ?? entry), ...added];
  }

  profileOf(organization: Organization): WorkspaceRecord {
    return organizationProfile(this.#ids, organization);
  }

  /** The organization's row with this id, of whatever table, unless it is deleted. The Workspace throws on a malformed id. */
  find(organization: Organization, id: string): Entry | undefined {
    for (const table of tablesOf(this.#edition)) {
      const entry = this.oldestFirst(organization, table).find(({ record }) => record.id === id);
      if (entry) return entry.deleted ? undefined : entry;
    }
    if (!this.#ids.isWellFormed(organization, id)) throw maskedError();
    const profile = this.profileOf(organization);
    if (id === profile.id) return { resource: "organizations", record: profile, deleted: false };
    const key = this.#database.apiKeys.get(id);
    if (key?.organization !== organization.id) return undefined;
    const origin = { id, organization: organization.id, author: organization.createdBy, at: organization.createdAt };
    const record = workspaceRow(origin, { name: key.name, status: key.state, keyHash: key.fingerprint });
    return { resource: "apiKeys", record, deleted: false };
  }

  add(organization: Organization, resource: Resource | UnlistedTable, fields: object, author: string): WorkspaceRecord {
    const id = this.#ids.make(organization, resource, randomBytes(16));
    const record = this.#edition.row({ id, resource, organization: organization.id, author, at: Date.now() }, fields);
    const position = this.#database.writtenRecords.where("organization", organization.id).length + 1;
    this.#write(organization, { resource, record, deleted: false }, position);
    return record;
  }

  update(organization: Organization, entry: Entry, change: object): WorkspaceRecord {
    const record = { ...entry.record, ...change, updatedAt: Date.now() };
    this.#write(organization, { ...entry, record });
    return record;
  }

  delete(organization: Organization, entry: Entry): void {
    this.#write(organization, { ...entry, deleted: true });
  }

  #write(organization: Organization, entry: Entry, newPosition = 0): void {
    const { writtenRecords } = this.#database;
    const { id } = entry.record;
    const position = writtenRecords.get(id)?.position ?? newPosition;
    writtenRecords.put({ ...entry, id, organization: organization.id, position });
  }

  #madeUpEntries(organization: Organization, resource: Resource | UnlistedTable): Entry[] {
    const key = `${organization.id}/${resource}`;
    let entries = this.#madeUp.get(key);
    if (!entries) {
      if (this.#madeUp.size >= LISTS_KEPT) this.#madeUp.clear();
      const records = madeUpRecords(this.#edition, this.#ids, organization, resource, this.#today);
      entries = records.map((record) => ({ resource, record, deleted: false }));
      this.#madeUp.set(key, entries);
    }
    return entries;
  }
}
