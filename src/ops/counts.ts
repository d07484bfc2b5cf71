import type { Method } from "../editions/edition.ts";
import type { Gauge } from "../telemetry/totals.ts";
import type { Count } from "../vault/listing.ts";
import { STATUSES, type Status } from "../vault/rules/connection.ts";

export const METHODS: readonly Method[] = ["oauth", "api_key"];

export function tally(counts: Gauge["counts"], { status, method }: { status?: Status; method?: Method } = {}): number {
  return counts
    .filter((count) => count.status === (status ?? count.status) && count.method === (method ?? count.method))
    .reduce((sum, { connections }) => sum + connections, 0);
}

export interface Counts {
  total: number;
  byStatus: Record<string, number>;
  byMethod: Record<string, number>;
  mustReconnect: number;
}

export function countsOf(counts: Count[]): Counts {
  return {
    total: tally(counts),
    byStatus: Object.fromEntries(STATUSES.map((status) => [status, tally(counts, { status })])),
    byMethod: Object.fromEntries(METHODS.map((method) => [method, tally(counts, { method })])),
    mustReconnect: counts.reduce((sum, { mustReconnect }) => sum + mustReconnect, 0),
  };
}
