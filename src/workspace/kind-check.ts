import { EdgeError } from "../errors.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import { lazy } from "../lazy.ts";
import { couldBeStoredId, tableOf } from "../qentrah/ids.ts";
import { kindsProvenBy } from "../qentrah/kinds.ts";
import { type Operation, operationsOf } from "../qentrah/operations.ts";
import { fetchRows } from "./listing.ts";
import type { LeasedCall } from "./send.ts";
import { isIdOf, learnTable } from "./tables.ts";

/** Enough that a few deleted rows seldom leave the list empty. */
const FEW_ROWS = 10;

/** The operations of this kind that the connection may call, which can be more than the caller may. */
export function allowed({ runtime, lease }: LeasedCall, wanted: Operation["kind"]): Operation[] {
  return operationsOf(runtime.config.qentrah.edition).filter(
    ({ kind, scope }) => kind === wanted && lease.connectionScopes.includes(scope),
  );
}

/** `undefined` if Qentrah refuses a scope that the connection was thought to have. */
export function unlessDenied<T>(asking: Promise<T>): Promise<T | undefined> {
  return asking.catch((thrown: unknown) => {
    if (thrown instanceof EdgeError && thrown.code === "scope_denied") return undefined;
    throw thrown;
  });
}

/** Tells, for one call, whether a record is of the kind that the operation serves. */
export class KindCheck {
  readonly #call: LeasedCall;
  readonly #operation: Operation;
  readonly #wholeList = lazy(() => this.#list(this.#call.runtime.config.qentrah.edition.maxRows));

  constructor(call: LeasedCall, operation: Operation) {
    this.#call = { ...call, ahead: undefined };
    this.#operation = operation;
  }

  /** `undefined` where no table can be had: for an id of another form, an empty list, or no read scope. */
  async acceptsId(id: unknown): Promise<boolean | undefined> {
    const judge = (): boolean | undefined => isIdOf(this.#call.runtime.config.qentrah, this.#operation.resource, id);
    const isOfKind = judge();
    if (isOfKind !== undefined || tableOf(id) === undefined) return isOfKind;
    // Without a table the record itself is judged, so a list that was empty need not be asked again.
    await this.#table({ recalls: true });
    return judge();
  }

  /** For a record whose id, as the caller wrote it, did not settle its kind. */
  async acceptsRecord(record: JsonObject, asked: string): Promise<boolean> {
    // Qentrah may take other spellings of an id than its own.
    const isOfKind = record.id === asked ? undefined : await this.acceptsId(record.id);
    if (isOfKind !== undefined) return isOfKind;
    const proven = kindsProvenBy(record);
    if (proven.length === 1 && proven[0] === this.#operation.row.one) return true;
    return (await this.#wholeList()).some((row) => isJsonObject(row) && row.id === record.id);
  }

  /** Whether this text cannot be one of Qentrah's ids. A wrong checksum shows that only where its own ids have one. */
  async isMalformed(id: string): Promise<boolean> {
    return !couldBeStoredId(id) || (tableOf(id) === undefined && (await this.#table({ recalls: false })) !== undefined);
  }

  #table({ recalls }: { recalls: boolean }): Promise<number | undefined> {
    const firstRow = async (): Promise<unknown> => (await this.#list(FEW_ROWS))[0] ?? (await this.#wholeList())[0];
    const { runtime, caller, lease } = this.#call;
    const asker = `${caller.organizationId} ${lease.authorization}`;
    return learnTable(runtime.config.qentrah, this.#operation.resource, { asker, recalls }, firstRow);
  }

  /** The rows of the operation's own list, or none if the connection may not list them. */
  async #list(limit: number): Promise<unknown[]> {
    const operation = allowed(this.#call, "list").find(({ row }) => row === this.#operation.row);
    const listed = operation && (await unlessDenied(fetchRows({ call: this.#call, operation, input: {} }, limit)));
    return listed?.rows ?? [];
  }
}
