import { type Fullness, isSurelyFull } from "../platform/notes.ts";
import { type Operation, operationsOf } from "../qentrah/operations.ts";
import { fetchRows, fullnessSoFar, type ListCall, noteFull } from "./listing.ts";
import type { LeasedCall } from "./send.ts";
import { idOf } from "./window.ts";

/* A record that is created once its list is full is saved, and no list or search will ever show it. */

async function isUnlisted(listCall: ListCall, before: Fullness | undefined, record: unknown): Promise<boolean> {
  const { call, operation } = listCall;
  if (isSurelyFull(before)) return true;
  const id = idOf(record);
  if (!before?.partial || !id || !call.lease.connectionScopes.includes(operation.scope)) return false;
  // The list is only probably full. The new record settles that: it is listed or it is not.
  const { maxRows, countsDeleted } = call.runtime.config.qentrah.edition;
  const { rows } = await fetchRows(listCall, maxRows);
  if (rows.some((row) => idOf(row) === id)) return false;
  if (countsDeleted) noteFull(listCall);
  return true;
}

/**
 * Call this before a create is sent, since a list that is seen full later may end with that very record. It gives a
 * test of the new record. The test never throws, because the record is saved whatever becomes of it.
 */
export function unlistedTest(call: LeasedCall, { row }: Operation): (record: unknown) => Promise<boolean> {
  const operations = operationsOf(call.runtime.config.qentrah.edition);
  const operation = operations.find((each) => each.kind === "list" && each.row === row) as Operation;
  const listCall = { call, operation, input: {} };
  const before = fullnessSoFar(listCall);
  return async (record) => isUnlisted(listCall, await before, record).catch(() => false);
}
