import type { Resource } from "../editions/edition.ts";
import { organizationRow } from "../editions/fields.ts";
import { editions } from "../editions/index.ts";
import type { JsonObject } from "../json.ts";

/*
 * Qentrah's routes by id give any record of the organization, and a record does not say what kind it is. This file
 * says what its fields can tell. `workspace/record.ts` settles what they leave open.
 */

type Kind = Pick<Resource, "one" | "always" | "only">;

/** Tables of Qentrah's that no route lists, whose rows look like those of one that does. No scope covers them. */
const UNLISTED: Kind[] = [
  { one: "space", always: ["name", "slug"], only: ["slug"] },
  { one: "channel", always: ["name", "memberIds"], only: ["memberIds"] },
  { one: "deal", always: ["title", "stage"], only: ["stage"] },
  { one: "followUp", always: ["title", "followUpDate"], only: ["followUpDate"] },
];

/** What a record's fields say of its kind. Each kind is named by its singular, such as `client`. */
export interface Evidence {
  /** The kinds of which it has every required field. */
  fitting: string[];
  /** Those of them of which it also has a field that no other kind has. */
  proven: string[];
}

function namesOf(kinds: Kind[]): string[] {
  return [...new Set(kinds.map(({ one }) => one))];
}

export function evidenceIn(record: JsonObject): Evidence {
  const has = (field: string): boolean => record[field] != null;
  // The hosted Qentrah may be of another edition than the settings name, so the fields of each count.
  const listed = Object.values(editions).flatMap(({ checksKind, resources }) =>
    checksKind ? [] : Object.values<Kind>(resources),
  );
  const fitting = [organizationRow, ...UNLISTED, ...listed].filter(({ always }: Kind) => always?.every(has));
  return { fitting: namesOf(fitting), proven: namesOf(fitting.filter(({ only }: Kind) => only?.some(has))) };
}

/** The kinds that a record could be, given that another version of Qentrah may have dropped or added any field. */
export function possibleKinds(record: JsonObject, served: Resource[]): string[] {
  const { proven } = evidenceIn(record);
  if (proven.length > 0) return proven;
  const known = Object.keys(record).filter((name) => served.some(({ fields }) => Object.hasOwn(fields, name)));
  const holdingAll = served.filter(({ fields }) => known.every((name) => Object.hasOwn(fields, name)));
  const namedAlike = served.filter(({ always = [] }) => known.some((name) => name === always[0]));
  return namesOf([holdingAll, namedAlike].find((kinds) => kinds.length > 0) ?? served);
}

/** Lists are oldest first, so a list that reaches a later row would have held this record if it were of that kind. */
export function reachesPast(rows: JsonObject[], { _creationTime: made }: JsonObject): boolean {
  return typeof made === "number" && rows.some(({ _creationTime: time }) => typeof time === "number" && time > made);
}
