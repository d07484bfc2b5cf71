import type { Write } from "../editions/edition.ts";
import type { commonFields, FieldKind, organizationFields, ValueByKind } from "../editions/fields.ts";
import type { DEFAULT_EDITION, EditionName, editions } from "../editions/index.ts";

/* The types that follow from an edition's table. Each takes the edition last, and has the default one without. */

export type { EditionName };
export type DefaultEdition = typeof DEFAULT_EDITION;

type Table<E extends EditionName> = (typeof editions)[E]["resources"];
type ValueOf<Field> = Field extends { kind: "choice"; choices: readonly (infer Choice)[] }
  ? Choice
  : Field extends { kind: infer Kind extends FieldKind }
    ? ValueByKind[Kind]
    : never;
type Values<Shape> = { -readonly [Field in keyof Shape]?: ValueOf<Shape[Field]> };
/** A member of a resource's row, or `never` where the row lacks it. */
type Member<Name, E extends EditionName, Key extends string> = Name extends keyof Table<E>
  ? Table<E>[Name] extends Record<Key, infer Value>
    ? Value
    : never
  : never;
type Listed<Name, E extends EditionName, Key extends string> = Extract<
  Member<Name, E, Key>,
  readonly unknown[]
>[number];

export type ResourceName<E extends EditionName = DefaultEdition> = keyof Table<E> & string;
export type SingularOf<Name, E extends EditionName> = Member<Name, E, "one"> & string;
/** The resources that take this write. */
export type WritableName<Kind extends Write, E extends EditionName> = {
  [Name in ResourceName<E>]: Kind extends Listed<Name, E, "writes"> ? Name : never;
}[ResourceName<E>];
/** The resources that have a route by id. */
export type AddressableName<E extends EditionName> = {
  [Name in ResourceName<E>]: [Member<Name, E, "parent">] extends [never] ? Name : never;
}[ResourceName<E>];

/** The fields of a resource. All are optional, because they come and go between Qentrah's versions. */
type FieldsOf<Name, E extends EditionName> = Values<Member<Name, E, "fields">>;

/** What a write takes. Fields that this version does not know are passed on. */
export type WriteOf<Name extends ResourceName<E>, E extends EditionName = DefaultEdition> = Omit<
  FieldsOf<Name, E>,
  Listed<Name, E, "readOnly"> & string
> & { [field: string]: unknown };

export type RecordOf<Name extends ResourceName<E>, E extends EditionName = DefaultEdition> = { id: string } & Values<
  typeof commonFields
> &
  FieldsOf<Name, E>;

type FilterFields<Shape> = {
  [Field in keyof Shape]: Shape[Field] extends { kind: "choice" | "label" | "link" } ? Field : never;
}[keyof Shape];

/** Milliseconds since 1970, or ISO 8601 with an offset. A bare date is UTC. */
type Time = number | string | Date;

interface ListParameters<Field extends string> {
  limit?: number;
  search?: string;
  offset?: number;
  /** With `-` for descending. */
  sort?: Field | `-${Field}`;
  /** `id` is always there. */
  fields?: string | readonly Field[];
  updatedSince?: Time;
  /** Accepts an answer that is up to this many seconds old, at most 60. */
  maxAge?: number;
}

export type QueryOf<Name extends ResourceName<E>, E extends EditionName = DefaultEdition> = ListParameters<
  keyof RecordOf<Name, E> & string
> &
  ([Member<Name, E, "when">] extends [never] ? unknown : { from?: Time; to?: Time }) &
  Pick<FieldsOf<Name, E>, FilterFields<Member<Name, E, "fields">> & keyof FieldsOf<Name, E>> &
  Required<Pick<FieldsOf<Name, E>, Listed<Name, E, "parent"> & keyof FieldsOf<Name, E>>>;

export interface ListOf<Name extends ResourceName<E>, E extends EditionName = DefaultEdition> {
  data: RecordOf<Name, E>[];
  /** Present with any parameter but `limit` and `maxAge`: the rows looked at, and the matches before paging. */
  meta?: { scanned: number; matched: number };
}

export interface Me {
  organizationId: string;
  /** These two are absent over an API key, which has `apiKeyId` in their place. */
  partnerAppId: string;
  connectionId: string;
  apiKeyId?: string;
  appName: string;
  scopes: string[];
  organization: ({ id: string } & Values<typeof organizationFields>) | null;
}

/** What the answer to a create, an update or an upsert has beside its result. */
export interface Written {
  /** Present when some of the fields that were sent were not stored. */
  meta?: { ignored: string[] };
}

export interface Upserted extends Written {
  result: { accepted: boolean; duplicate: boolean; eventId: string };
}
