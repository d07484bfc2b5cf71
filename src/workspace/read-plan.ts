import type { Config } from "../config.ts";
import type { Input } from "../qentrah/input.ts";
import { DEFAULT_ROWS } from "../qentrah/list-parameters.ts";
import type { Operation } from "../qentrah/operations.ts";
import { type ApiRequest, readRequest } from "../qentrah/requests.ts";
import { SECOND } from "../time.ts";
import type { Lease } from "../vault/rules/admission.ts";
import { isQuery, type Query, queryOf } from "./list-query.ts";
import { firstLimit } from "./plain-list.ts";
import { type Slot, slotOf } from "./read-cache.ts";

/** What a read first asks of Qentrah, and where its answer may be kept. */
export interface ReadPlan {
  request: ApiRequest;
  /** The limit in that request. */
  limit: number | undefined;
  slot: Slot;
  /** Where the resource's whole list is kept, if the caller takes cached answers. It is `slot` if the read fetches that. */
  listSlot: Slot | undefined;
  /** For a list that fetches all the rows, and applies the caller's parameters itself. */
  query: Query | undefined;
}

/** Throws for a query that cannot be answered rightly. */
export function planRead(
  config: Config,
  organizationId: string,
  lease: Lease,
  operation: Operation,
  input: Input,
): ReadPlan {
  const { maxRows } = config.qentrah.edition;
  const query = isQuery(operation, input) ? queryOf(operation, input, config) : undefined;
  let limit: number | undefined;
  if (query) limit = maxRows;
  else if (operation.kind === "list") {
    // Over a key, Qentrah's own default is 100 rows.
    limit = firstLimit(organizationId, operation, input) ?? (lease.method === "api_key" ? DEFAULT_ROWS : undefined);
  }
  const request = readRequest(operation, input, limit);
  const maxAgeMs = input.maxAge === undefined ? config.readCacheMs : input.maxAge * SECOND;
  const name = `${input.limit ?? DEFAULT_ROWS} ${readRequest(operation, input).path}`;
  const slot = slotOf(organizationId, lease, operation.resource, name, maxAgeMs);
  if (slot.maxAgeMs === 0 || operation.kind === "me") return { request, limit, slot, listSlot: undefined, query };

  const whole = readRequest(operation, { ...input, id: undefined }, maxRows);
  const listSlot = slotOf(organizationId, lease, operation.resource, `all ${whole.path}`, maxAgeMs);
  const fetchesWhole = limit !== undefined && limit >= maxRows;
  return fetchesWhole
    ? { request: whole, limit, slot: listSlot, listSlot, query }
    : { request, limit, slot, listSlot, query };
}
