import type { Edition, Resource } from "../editions/edition.ts";
import { type FieldKind, opaque, organizationFields, time } from "../editions/fields.ts";
import type { Field, Kind, Table } from "../language/handover.ts";
import { lookUp } from "../language/phrases.ts";
import type { FieldWord } from "../language/table/records.ts";
import type { Words } from "../language/words.ts";

/* How the page shows an edition's records. All of it follows from the edition's table. */

const SHOWN_AS: Partial<Record<FieldKind, Kind>> = {
  phone: "literal",
  opaque: "literal",
  link: "link",
  number: "number",
  time: "time",
  date: "time",
  choice: "choice",
  label: "choice",
};

/** For the fields whose kind does not tell. */
const KIND_BY_NAME: Partial<Record<FieldWord, Kind>> = {
  reference: "literal",
  email: "literal",
  website: "literal",
  status: "tag",
  pipelineStage: "tag",
  health: "tag",
  type: "choice",
  priority: "choice",
  visibility: "choice",
  size: "bytes",
  progress: "percent",
};

const COMMON = { createdAt: time, updatedAt: time, id: opaque };

function fieldsOf(shape: Resource["fields"], words: Words, resources: Edition["resources"] = {}): Field[] {
  return Object.entries(shape).map(([name, { kind, choices = [], ranked }]) => {
    const shownAs = KIND_BY_NAME[name as FieldWord] ?? SHOWN_AS[kind] ?? "text";
    const isChoice = shownAs === "choice" || shownAs === "tag";
    return {
      name,
      label: lookUp(words.fields, name) ?? name,
      kind: shownAs,
      target: Object.keys(resources).find((resource) => name === `${resources[resource]?.one}Id`),
      ...(isChoice && { choices, takesAny: kind !== "choice", isRanked: ranked }),
    };
  });
}

/** The resource that Qentrah lists under a record of this kind, where a calendar's record is a `calendarEvent`. */
function filesOf({ resources }: Edition, { one }: Resource): Table["files"] {
  for (const [resource, { parent: [typeField = "", idField = ""] = [], ...row }] of Object.entries(resources)) {
    const type = [one, `${one}Event`].find((name) => row.fields[typeField]?.choices?.includes(name));
    if (type) return { resource, scope: `${row.one}:read`, query: { [typeField]: type }, idField };
  }
  return undefined;
}

export function tablesOf(edition: Edition, words: Words): Table[] {
  return Object.entries(edition.resources)
    .filter(([, { columns }]) => columns)
    .map(([resource, row]) => ({
      resource,
      title: lookUp(words.resources, resource) ?? resource,
      scope: `${row.one}:read`,
      fields: fieldsOf({ ...row.fields, ...COMMON }, words, edition.resources),
      columns: [...(row.columns ?? []), "createdAt"],
      files: filesOf(edition, row),
      masksContacts: Boolean(edition.masksContacts) && "phone" in row.fields,
    }));
}

export function profileOf(words: Words): Field[] {
  const { name: _, legalName: __, ...details } = organizationFields;
  return fieldsOf(details, words);
}
