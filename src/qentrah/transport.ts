import { MIB } from "../bytes.ts";
import type { Config } from "../config.ts";
import { SECOND } from "../time.ts";

export type Qentrah = Config["qentrah"];

/** How long one call to Qentrah may take. */
export const DEADLINE_MS: number = 10 * SECOND;
/** The largest answer that is held in memory. */
export const MAX_ANSWER_BYTES: number = 8 * MIB;

/** The address of the API, which is also the `resource` of every grant (RFC 8707). */
export function resourceOf(qentrah: Qentrah): string {
  return `${qentrah.baseUrl}/api/v1/partner`;
}

/** The wait that an answer asks for, in seconds, capped at an hour. Qentrah's library uses the `X-` spelling. */
export function retryAfterOf(headers: Headers): number | undefined {
  const value = (headers.get("Retry-After") ?? headers.get("X-Retry-After") ?? "").trim();
  const seconds = /^\d+(\.\d+)?$/.test(value) ? Number(value) : (Date.parse(value) - Date.now()) / SECOND;
  return seconds > 0 ? Math.min(Math.ceil(seconds), 3600) : undefined;
}
