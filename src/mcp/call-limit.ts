import { decodeJwt } from "jose";
import type { Caller } from "../access/leases.ts";
import { EdgeError } from "../errors.ts";
import { homeOf } from "../grants/credentials.ts";
import { askToolCalls, type Spender } from "../grants/tool-calls.ts";
import type { Runtime } from "../platform/env.ts";
import { digest } from "../platform/sealing.ts";
import type { Operation } from "../qentrah/operations.ts";
import { causeOf, log } from "../telemetry/log.ts";
import { isoTime, MINUTE, SECOND } from "../time.ts";

/** A new token must not bring a new allowance, so a verified bearer is traced to its grant, client or subject. */
export async function spenderOf({ holder }: Caller, bearer: string): Promise<Spender> {
  if (holder.kind === "token") return { tokenHash: holder.hash };
  const home = homeOf(bearer, "access");
  if (home) return { name: home };
  const { sub, client_id, azp } = decodeJwt(bearer);
  return { name: `external:${await digest(JSON.stringify([sub, client_id ?? azp]))}` };
}

/**
 * A call costs Qentrah at most two requests, and one that must first check its record at most four. So the default of
 * 240 leaves people half of the 1,000 requests that an API key may make in an hour.
 */
function weightOf({ kind }: Operation): number {
  return kind === "update" || kind === "delete" ? 2 : 1;
}

/** Throws `rate_limited`, with the time to try again. A count that cannot be kept must not take the tools down. */
export async function limitToolCalls(
  { env, config }: Runtime,
  { organizationId }: Caller,
  spender: Spender,
  operation: Operation,
): Promise<void> {
  const limit = config.toolCallsPerHour;
  const until = await askToolCalls(env, organizationId, (stub) =>
    stub.spendToolCalls(spender, weightOf(operation), limit),
  ).catch((thrown: unknown) => {
    log("warn", "tool.uncounted", { organizationId, ...causeOf(thrown) });
    return null;
  });
  if (until === null) return;
  const waitMs = Math.max(SECOND, until - Date.now());
  const minutes = Math.ceil(waitMs / MINUTE);
  throw new EdgeError("rate_limited", {
    message:
      `This app has used its limit of ${limit} tool calls an hour, and this call was not carried out. ` +
      `Try again in ${minutes} minute${minutes === 1 ? "" : "s"}, at ${isoTime(until)}. ` +
      "Until then, stop calling these tools and tell the person.",
  });
}
