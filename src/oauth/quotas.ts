import { EdgeError } from "../errors.ts";
import { type Client, isApproved } from "../grants/clients.ts";
import { type Counter, countOne, fullUntil } from "../grants/counters.ts";
import type { AppContext } from "../http/context.ts";
import { networkOf } from "../http/limits.ts";
import { digest } from "../platform/sealing.ts";
import { DAY, SECOND } from "../time.ts";

/** How many of each a day may be stored for callers who have not signed in. */
export const DAILY_QUOTAS = { registrations: 1000, "device codes": 400, "long requests": 200 } as const;
/** So that one address cannot use up a day. */
const ADDRESS_SHARE = 1 / 4;

async function countersFor(c: AppContext, kind: keyof typeof DAILY_QUOTAS, client?: Client): Promise<Counter[]> {
  const subject = `quota ${kind}${client && isApproved(client) ? ` ${client.id}` : ""}`;
  const whole = { subject, limit: DAILY_QUOTAS[kind], windowMs: DAY };
  const address = c.req.header("CF-Connecting-IP");
  if (!address) return [whole];
  // Twelve bits tell addresses apart well enough, and name nobody.
  const group = (await digest(networkOf(address))).slice(0, 2);
  return [{ ...whole, subject: `${subject} from ${group}`, limit: whole.limit * ADDRESS_SHARE }, whole];
}

/**
 * Call it before every write that a stranger can cause. Once the day's quota is used, it throws `rate_limited` and writes
 * nothing. An approved client has a quota of its own, which other clients cannot touch.
 */
export async function spendQuota(c: AppContext, kind: keyof typeof DAILY_QUOTAS, client?: Client): Promise<void> {
  const refusal = (until: number): EdgeError =>
    new EdgeError("rate_limited", {
      message: `This service has taken all the ${kind} that it takes in a day. Try again later.`,
      retryAfter: Math.ceil((until - Date.now()) / SECOND),
    });
  const counters = await countersFor(c, kind, client);
  const until = Math.max(...(await Promise.all(counters.map(async (one) => (await fullUntil(c.env, one)) ?? 0))));
  if (until > 0) throw refusal(until);
  for (const counter of counters) if (!(await countOne(c.env, counter))) throw refusal(Date.now() + DAY);
}
