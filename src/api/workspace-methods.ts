import type { OrganizationOrTeam } from "../access/backends.ts";
import type { Caller } from "../access/leases.ts";
import { withCurrentTeam } from "../access/teams.ts";
import { EdgeError, type ErrorBody } from "../errors.ts";
import type { Runtime } from "../platform/env.ts";
import { parseInput } from "../qentrah/input.ts";
import { methodNameOf, operationsOf } from "../qentrah/operations.ts";
import type {
  AddressableName,
  DefaultEdition,
  EditionName,
  ListOf,
  Me,
  QueryOf,
  ReadOptions,
  RecordOf,
  ResourceName,
  SingularOf,
  Upserted,
  WritableName,
  WriteOf,
  Written,
} from "../qentrah/records.ts";
import { performJson } from "../workspace/perform.ts";
import type { OrganizationPage, OrganizationQuery } from "./organizations.ts";

type One<Name, E extends EditionName> = Capitalize<SingularOf<Name, E>>;
type Single<Name extends ResourceName<E>, E extends EditionName> = { data: RecordOf<Name, E> };

/** Each method's input and output, by name. It mirrors how the operations follow from the edition's table. */
type Signatures<E extends EditionName> = { getOrganization: [ReadOptions, Me] } & {
  [Name in ResourceName<E> as `list${Capitalize<Name>}`]: [QueryOf<Name, E>, ListOf<Name, E>];
} & {
  [Name in AddressableName<E> as `get${One<Name, E>}`]: [{ id: string } & ReadOptions, Single<Name, E>];
} & {
  [Name in WritableName<"create", E> as `create${One<Name, E>}`]: [
    { fields: WriteOf<Name, E> },
    Single<Name, E> & Written,
  ];
} & {
  [Name in WritableName<"update", E> as `update${One<Name, E>}`]: [
    { id: string; fields: WriteOf<Name, E> },
    Single<Name, E> & Written,
  ];
} & {
  [Name in WritableName<"delete", E> as `delete${One<Name, E>}`]: [{ id: string }, { data: { deleted: boolean } }];
} & {
  [Name in WritableName<"upsert", E> as `upsert${One<Name, E>}`]: [
    { externalId: string; fields: WriteOf<Name, E>; idempotencyKey?: string },
    Upserted,
  ];
};

type Arguments<Signature> = Signature extends [infer Input, unknown]
  ? Record<string, never> extends Input
    ? [input?: Input]
    : [input: Input]
  : never;
type Output<Signature> = Signature extends [unknown, infer Value] ? Value : never;

/** One caller's Workspace. A method throws an `EdgeError`. */
export type Workspace<E extends EditionName = DefaultEdition> = {
  [Method in keyof Signatures<E>]: (
    ...input: Arguments<Signatures<E>[Method]>
  ) => Promise<Output<Signatures<E>[Method]>>;
};

/** RPC keeps only the message of a thrown error, so a failure is returned. */
export type WorkspaceResult<T> =
  { ok: true; value: T } | ({ ok: false; status: number; retryAfter?: number } & ErrorBody);

/** The type of a service binding to the `QentrahWorkspace` entrypoint. */
export type WorkspaceBinding<E extends EditionName = DefaultEdition> = {
  [Method in keyof Signatures<E>]: (
    organization: OrganizationOrTeam,
    ...input: Arguments<Signatures<E>[Method]>
  ) => Promise<WorkspaceResult<Output<Signatures<E>[Method]>>>;
} & { listOrganizations(input?: OrganizationQuery): Promise<WorkspaceResult<OrganizationPage>> };

/** With `followsTeam`, a team that has moved is followed to its new organization. */
export async function call(
  runtime: Runtime,
  caller: Caller,
  name: string,
  input: unknown,
  followsTeam: boolean,
): Promise<unknown> {
  const { edition, editionName } = runtime.config.qentrah;
  const operation = operationsOf(edition).find((known) => known.name === name);
  if (!operation)
    throw new EdgeError("not_found", { message: `The edition ${editionName} has no ${methodNameOf(name)}.` });
  const parsed = parseInput(operation, input ?? {});
  const work = (current: Caller): Promise<unknown> => performJson(runtime, current, operation, parsed);
  return followsTeam ? withCurrentTeam(runtime, caller, work) : work(caller);
}
