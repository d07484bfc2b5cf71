import { randomBytes } from "node:crypto";
import type { Resource, WorkspaceRecord } from "../control-client.ts";
import type { Database, Organization } from "../store/database.ts";
import { madeUpRecords, systemFields } from "./made-up.ts";

const LISTS_KEPT = 200;

type Entry = { record: WorkspaceRecord; deleted: boolean };

/** Made-up rows are computed when they are read and only writes are stored, so a tenant costs next to nothing. */
export class Records {
  readonly #database: Database;
  readonly #madeUp = new Map<string, Entry[]>();

  constructor(database: Database) {
    this.#database = database;
  }

  /** Includes deleted rows. */
  newestFirst(organization: Organization, resource: Resource): Entry[] {
    const madeUp = this.#madeUpEntries(organization, resource);
    const written = this.#database.writtenRecords
      .where("organization", organization.id)
      .filter((row) => row.resource === resource)
      .sort((a, b) => b.position - a.position);
    if (written.length === 0) return madeUp;
    const changed = new Map(written.map((row) => [row.id, row]));
    const added = written.filter((row) => row.position > 0);
    return [...added, ...madeUp.map((entry) => changed.get(entry.record.id) ?? entry)];
  }

  find(organization: Organization, resource: Resource, id: string): WorkspaceRecord | null {
    return this.newestFirst(organization, resource).find((row) => row.record.id === id && !row.deleted)?.record ?? null;
  }

  add(organization: Organization, resource: Resource, fields: object, user: string): WorkspaceRecord {
    const record = { ...fields, ...systemFields(randomBytes(16).toString("hex"), organization.id, user, Date.now()) };
    const position = this.#database.writtenRecords.where("organization", organization.id).length + 1;
    this.#write(organization, resource, { record, deleted: false }, position);
    return record;
  }

  update(organization: Organization, resource: Resource, id: string, fields: object): WorkspaceRecord | null {
    const old = this.find(organization, resource, id);
    if (!old) return null;
    const fixed = systemFields(id, organization.id, old.createdByUserId as string, old.createdAt as number);
    const record = { ...old, ...fields, ...fixed, updatedAt: Date.now() };
    this.#write(organization, resource, { record, deleted: false });
    return record;
  }

  delete(organization: Organization, resource: Resource, id: string): boolean {
    const record = this.find(organization, resource, id);
    if (record) this.#write(organization, resource, { record, deleted: true });
    return record !== null;
  }

  #write(organization: Organization, resource: Resource, entry: Entry, newPosition = 0): void {
    const { writtenRecords } = this.#database;
    const { id } = entry.record;
    const position = writtenRecords.get(id)?.position ?? newPosition;
    writtenRecords.put({ id, organization: organization.id, resource, position, ...entry });
  }

  #madeUpEntries(organization: Organization, resource: Resource): Entry[] {
    const key = `${organization.id}/${resource}`;
    let entries = this.#madeUp.get(key);
    if (!entries) {
      if (this.#madeUp.size >= LISTS_KEPT) this.#madeUp.clear();
      entries = madeUpRecords(organization, resource).map((record) => ({ record, deleted: false }));
      this.#madeUp.set(key, entries);
    }
    return entries;
  }
}
