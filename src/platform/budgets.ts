import { MIB } from "../bytes.ts";

/** The memory of each isolate cache. Together they stay within 16 MiB of an isolate's 128. */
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
  fullness: 0.125 * MIB,
  largerLimits: 0.36 * MIB,
  tables: 0.015 * MIB,
  reads: 6.5 * MIB,
} as const;
