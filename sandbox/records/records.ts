import { randomBytes } from "node:crypto";
import { maskedError } from "../api/api-error.ts";
import type { Resource, WorkspaceRecord } from "../control-client.ts";
import { type Edition, kindsOf } from "../editions/edition.ts";
import type { Database, Organization } from "../store/database.ts";
import { madeUpRecords } from "./made-up.ts";
import { DAY } from "./seed.ts";

const LISTS_KEPT = 200;
/** The ids of Qentrah's database are in Crockford's base 32. */
const DATABASE_ID = /^[0-9a-hjkmnp-tv-z]{31,37}$/;

export type Entry = { resource: Resource; record: WorkspaceRecord; deleted: boolean };

/** Made-up rows are computed when they are read and only writes are stored, so a tenant costs next to nothing. */
export class Records {
  readonly #database: Database;
  readonly #edition: Edition;
  readonly #today = Math.floor(Date.now() / DAY) * DAY;
  readonly #madeUp = new Map<string, Entry[]>();

  constructor(database: Database, edition: Edition) {
    this.#database = database;
    this.#edition = edition;
  }

  /** Includes deleted rows. */
  oldestFirst(organization: Organization, resource: Resource): Entry[] {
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

  /** The organization's row with this id, of whatever kind, unless it is deleted. The Workspace throws on a malformed id. */
  find(organization: Organization, id: string): Entry | undefined {
    if (this.#edition.host === "workspace" && !DATABASE_ID.test(id)) throw maskedError();
    for (const [resource] of kindsOf(this.#edition)) {
      const entry = this.oldestFirst(organization, resource).find(({ record }) => record.id === id);
      if (entry) return entry.deleted ? undefined : entry;
    }
  }

  add(organization: Organization, resource: Resource, fields: object, author: string): WorkspaceRecord {
    const id = randomBytes(16).toString("hex");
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

  #madeUpEntries(organization: Organization, resource: Resource): Entry[] {
    const key = `${organization.id}/${resource}`;
    let entries = this.#madeUp.get(key);
    if (!entries) {
      if (this.#madeUp.size >= LISTS_KEPT) this.#madeUp.clear();
      const records = madeUpRecords(this.#edition, organization, resource, this.#today);
      entries = records.map((record) => ({ resource, record, deleted: false }));
      this.#madeUp.set(key, entries);
    }
    return entries;
  }
}
