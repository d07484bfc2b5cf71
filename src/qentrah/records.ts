import type * as z from "zod";
import type { commonFields, organizationFields, resources } from "./resources.ts";

type Table = typeof resources;
type Values<Shape> = { -readonly [Field in keyof Shape]?: z.output<Shape[Field]> };

export type ResourceName = keyof Table;
export type SingularOf<Name extends ResourceName> = Table[Name]["one"];
export type WritableName = {
  [Name in ResourceName]: Table[Name] extends { writable: true } ? Name : never;
}[ResourceName];

type ParentFields<Name extends ResourceName> = Table[Name] extends { parent: readonly (infer Field)[] } ? Field : never;
/** The resources that have a route by id. */
export type AddressableName = {
  [Name in ResourceName]: [ParentFields<Name>] extends [never] ? Name : never;
}[ResourceName];

/** The fields of a resource. All are optional, because they come and go between Qentrah's versions. */
export type FieldsOf<Name extends ResourceName> = Values<Table[Name]["fields"]>;
/** What a write takes. Fields that this version does not know are passed on. */
export type WriteOf<Name extends ResourceName> = FieldsOf<Name> & { [field: string]: unknown };
export type RecordOf<Name extends ResourceName> = { id: string } & Values<typeof commonFields> & FieldsOf<Name>;

type FilterFields<Shape> = { [Field in keyof Shape]: Shape[Field] extends z.ZodEnum ? Field : never }[keyof Shape];

export type QueryOf<Name extends ResourceName> = { limit?: number; search?: string } & Pick<
  FieldsOf<Name>,
  FilterFields<Table[Name]["fields"]> & keyof FieldsOf<Name>
> &
  Required<Pick<FieldsOf<Name>, ParentFields<Name> & keyof FieldsOf<Name>>>;

export interface ListOf<Name extends ResourceName> {
  data: RecordOf<Name>[];
  /** Present with a search or a filter: the rows looked at (at most 500), and the matches before `limit`. */
  meta?: { scanned: number; matched: number };
}

export interface Me {
  organizationId: string;
  partnerAppId: string;
  connectionId: string;
  appName: string;
  scopes: string[];
  organization: ({ id: string } & Values<typeof organizationFields>) | null;
}

export interface Upserted {
  result: { accepted: boolean; duplicate: boolean; eventId: string };
}
