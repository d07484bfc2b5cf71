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

/** The names of a resource's fields of these kinds. */
type NamesOf<Shape, Kind extends FieldKind> = {
  [Field in keyof Shape]: Shape[Field] extends { kind: Kind } ? Field : never;
}[keyof Shape] &
  string;

/** Each takes one value or several. */
type Filters<Shape> = {
  [Field in NamesOf<Shape, "choice" | "label" | "link">]?: ValueOf<Shape[Field]> | readonly ValueOf<Shape[Field]>[];
};

/** Both ends are included. */
type Bounds<Shape> = { [Name in `${NamesOf<Shape, "number" | "amount">}${"Min" | "Max"}`]?: number };

/** Milliseconds since 1970, or ISO 8601. `timeZone` places a date, or a time with no offset. */
type Time = number | string | Date;

/** With `-` for descending. */
type SortKey<Field extends string> = Field | `-${Field}`;

/** What every read takes. */
export interface ReadOptions {
  /** Accepts an answer that is up to this many seconds old, at most 60. */
  maxAge?: number;
}

interface ListParameters<Field extends string> extends ReadOptions {
  limit?: number;
  search?: string;
  offset?: number;
  /** Up to three fields. */
  sort?: SortKey<Field> | `${SortKey<Field>},${string}` | readonly SortKey<Field>[];
  /** `id` is always there. */
  fields?: string | readonly Field[];
  updatedSince?: Time;
  /** An IANA name, such as `Asia/Riyadh`. The default is the setting `TIME_ZONE`. */
  timeZone?: string;
}

export type QueryOf<Name extends ResourceName<E>, E extends EditionName = DefaultEdition> = ListParameters<
  keyof RecordOf<Name, E> & string
> &
  ([Member<Name, E, "when">] extends [never] ? unknown : { from?: Time; to?: Time }) &
  Filters<Omit<Member<Name, E, "fields">, Listed<Name, E, "parent"> & string>> &
  Bounds<Member<Name, E, "fields">> &
  Required<Pick<FieldsOf<Name, E>, Listed<Name, E, "parent"> & keyof FieldsOf<Name, E>>>;

export interface ListOf<Name extends ResourceName<E>, E extends EditionName = DefaultEdition> {
  data: RecordOf<Name, E>[];
  /** Present with any parameter but `limit` and `maxAge`, and with the largest `limit`. */
  meta?: {
    /** The rows that Qentrah listed, whatever the search or the filters. */
    scanned: number;
    /** The rows that match, before `offset` and `limit`. */
    matched: number;
    /** Qentrah holds, or probably holds, newer rows that it does not list. */
    partial: boolean;
  };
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
  /** Present only when there is something to say. */
  meta?: {
    /** The fields that were sent and not stored. */
    ignored: string[];
    /** The new record is saved, but no list or search will show it, because Qentrah's list is full. Keep its id. */
    unlisted?: true;
  };
}

export interface Upserted extends Written {
  result: { accepted: boolean; duplicate: boolean; eventId: string };
}
