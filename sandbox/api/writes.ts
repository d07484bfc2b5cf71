import type { Resource, TableName, WorkspaceRecord } from "../control-client.ts";
import { type Edition, type Fields, isUnlisted, type Writes } from "../editions/edition.ts";
import type { Entry } from "../records/records.ts";
import type { Services } from "../services.ts";
import type { Access } from "./access.ts";

export interface Write {
  access: Access;
  resource: Resource;
  writes: Writes;
  id: string;
  body: Fields;
}

export function create({ edition, records }: Services, write: Omit<Write, "id">): WorkspaceRecord {
  const { access, resource, writes, body } = write;
  const given = writes.take(body);
  checkSchema(edition, resource, given);
  return records.add(
    access.organization,
    resource,
    { ...writes.blank(given, access.author), ...given },
    access.author.id,
  );
}

/** A row of another kind is changed too, if its table can hold the fields: a client's `name` renames a project. */
export function update(services: Services, write: Write): WorkspaceRecord {
  const entry = target(services, write);
  const change = write.writes.take(write.body);
  checkSchema(services.edition, entry.resource, change);
  return services.records.update(write.access.organization, entry, change);
}

/** A row of another kind is deleted too. */
export function remove(services: Services, write: Write): object {
  const entry = target(services, write);
  checkSchema(services.edition, entry.resource, {});
  services.records.delete(write.access.organization, entry);
  return { deleted: true };
}

/** Qentrah's handlers check no value. Its database refuses a row that does not fit the table. */
export function checkSchema(edition: Edition, resource: TableName, change: Fields): void {
  // Their schemas are not known here, and some of them hold the very fields of a client.
  if (isUnlisted(resource)) return;
  const schema = edition.kinds[resource as Resource]?.schema;
  const fits = ([name, value]: [string, unknown]): boolean =>
    value === undefined ||
    (schema?.fields.split(" ").includes(name) === true && (schema.values[name]?.includes(value as string) ?? true));
  if (!schema || !Object.entries(change).every(fits)) {
    throw new Error(
      `Failed to insert or update a document in table "${resource}" because it does not match the schema.`,
    );
  }
}

function target({ records }: Services, { access, writes, id }: Write): Entry {
  const entry = records.find(access.organization, id.trim());
  if (!entry) throw new Error(writes.missing);
  return entry;
}
