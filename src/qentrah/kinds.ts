import type { Resource } from "../editions/edition.ts";
import { editions } from "../editions/index.ts";
import type { JsonObject } from "../json.ts";
import { me } from "./operations.ts";

/* Qentrah's routes by id give any record of the organization, and a record does not say what it is. Its fields do. */

/** Of every edition, because fields come and go between versions. */
const KINDS: Resource[] = [
  me.row,
  ...new Set(Object.values(editions).flatMap(({ resources }) => Object.values<Resource>(resources))),
];

/** The record's fields that this kind has too, with a value that it could hold. */
function signsOf({ fields }: Resource, record: JsonObject): string[] {
  return Object.keys(fields).filter(
    (field) => record[field] != null && fields[field]?.safeParse(record[field]).success,
  );
}

/** Plainly, which takes two signs that only the other kind explains, and over three for each that only ours does. */
export function isOfAnotherKind({ one }: Resource, record: JsonObject): boolean {
  const [own = []] = KINDS.filter((kind) => kind.one === one)
    .map((kind) => signsOf(kind, record))
    .sort((a, b) => b.length - a.length);
  return KINDS.some((kind) => {
    if (kind.one === one) return false;
    const other = signsOf(kind, record);
    const shared = other.filter((field) => own.includes(field)).length;
    return other.length - shared >= Math.max(2, 3 * (own.length - shared) + 1);
  });
}
