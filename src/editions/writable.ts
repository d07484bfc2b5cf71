import type { Resource } from "./edition.ts";

/** The fields that Qentrah takes in a create or an update. */
export function writableFieldsOf({ fields, writes, readOnly = [] }: Resource): string[] {
  return writes ? Object.keys(fields).filter((name) => !readOnly.includes(name)) : [];
}
