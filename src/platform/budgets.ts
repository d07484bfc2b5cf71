import { MIB } from "../bytes.ts";

/** The memory of each isolate cache. Together they stay within 52 MiB of an isolate's 128. */
export const CACHE_BYTES = {
  cookies: 3 * MIB,
  leases: 3.5 * MIB,
  teams: 0.375 * MIB,
  checks: 0.125 * MIB,
  standings: 0.5 * MIB,
  bearers: 0.75 * MIB,
  clientDocuments: 0.125 * MIB,
  devicePolls: 0.125 * MIB,
  tokenFacts: 0.25 * MIB,
  issuerKeys: 0.25 * MIB,
  fullness: 0.75 * MIB,
  largerLimits: 0.36 * MIB,
  tables: 0.015 * MIB,
  emptyLists: 0.125 * MIB,
  tinyLists: 0.5 * MIB,
  spentKeys: 0.125 * MIB,
  /** The whole lists of 25 teams. One entry may take half, which is a list of 5 MiB. */
  reads: 40 * MIB,
} as const;
