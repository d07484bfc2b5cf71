import type { Caller } from "../access/leases.ts";
import type { ErrorBody } from "../errors.ts";
import type { Runtime } from "../platform/env.ts";
import { parseInput } from "../qentrah/input.ts";
import { methodNameOf, type Operation, operations } from "../qentrah/operations.ts";
import type {
  AddressableName,
  ListOf,
  Me,
  QueryOf,
  RecordOf,
  ResourceName,
  SingularOf,
  Upserted,
  WritableName,
  WriteOf,
} from "../qentrah/records.ts";
import { performJson } from "../workspace/perform.ts";

type One<Name extends ResourceName> = Capitalize<SingularOf<Name>>;

/** Each method's input and output, by name. It mirrors how the operations follow from the resource table. */
type Signatures = { getOrganization: [Record<string, never>, Me] } & {
  [Name in ResourceName as `list${Capitalize<Name>}`]: [QueryOf<Name>, ListOf<Name>];
} & {
  [Name in AddressableName as `get${One<Name>}`]: [{ id: string }, { data: RecordOf<Name> }];
} & {
  [Name in WritableName as `create${One<Name>}`]: [{ fields: WriteOf<Name> }, { data: RecordOf<Name> }];
} & {
  [Name in WritableName as `update${One<Name>}`]: [{ id: string; fields: WriteOf<Name> }, { data: RecordOf<Name> }];
} & {
  [Name in WritableName as `delete${One<Name>}`]: [{ id: string }, { data: { deleted: boolean } }];
} & {
  [Name in WritableName as `upsert${One<Name>}`]: [
    { externalId: string; fields: WriteOf<Name>; idempotencyKey?: string },
    Upserted,
  ];
};

type Arguments<Input> = Record<string, never> extends Input ? [input?: Input] : [input: Input];

/** One caller's Workspace. A method throws an `EdgeError`. */
export type Workspace = {
  [Method in keyof Signatures]: (...input: Arguments<Signatures[Method][0]>) => Promise<Signatures[Method][1]>;
};

/** RPC keeps only the message of a thrown error, so a failure is returned. */
export type WorkspaceResult<T> =
  { ok: true; value: T } | ({ ok: false; status: number; retryAfter?: number } & ErrorBody);

/** The type of a service binding to the `QentrahWorkspace` entrypoint. */
export type WorkspaceBinding = {
  [Method in keyof Signatures]: (
    organizationId: string,
    ...input: Arguments<Signatures[Method][0]>
  ) => Promise<WorkspaceResult<Signatures[Method][1]>>;
};

export async function call(runtime: Runtime, caller: Caller, operation: Operation, input: unknown): Promise<unknown> {
  return performJson(runtime, caller, operation, parseInput(operation, input ?? {}));
}

export function workspaceOf(runtime: Runtime, caller: Caller): Workspace {
  const methods = operations.map((operation) => [
    methodNameOf(operation),
    (input: unknown) => call(runtime, caller, operation, input),
  ]);
  return Object.fromEntries(methods);
}
