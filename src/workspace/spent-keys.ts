import type { CallerLease } from "../access/role.ts";
import { EdgeError, type Failure, type Result } from "../errors.ts";
import { CACHE_BYTES } from "../platform/budgets.ts";
import type { Env } from "../platform/env.ts";
import { IsolateCache } from "../platform/isolate-cache.ts";
import { askNotes, RATE_LIMIT_NOTED_MS } from "../platform/notes.ts";
import { HOUR, SECOND } from "../time.ts";

/*
 * Qentrah counts a call that it refuses for a key's hourly quota towards the monthly one, and does not say when the hour
 * ends. So an isolate that has heard such a refusal repeats it by itself, and lets a call through now and then.
 */

const TRY_EVERY_MS = 15 * SECOND;

interface Spent {
  refusal: Failure;
  nextTryAt: number;
  /** When the organization's object was last told. */
  notedAt: number;
}

/** One call with an API key. */
interface KeyCall {
  runtime: { env: Env };
  caller: { organizationId: string };
  lease: CallerLease;
  isCheck?: boolean;
}

const spentKeys = new IsolateCache<Spent>(CACHE_BYTES.spentKeys);

function keyOf(organizationId: string, { authorization }: CallerLease): string {
  return `${organizationId} ${authorization}`;
}

function spentOf(organizationId: string, lease: CallerLease): Spent | undefined {
  return spentKeys.bytes === 0 ? undefined : spentKeys.get(keyOf(organizationId, lease));
}

/** Whether this isolate last heard that the leased key has spent its quota. */
export function isSpent(organizationId: string, lease: CallerLease): boolean {
  return spentOf(organizationId, lease) !== undefined;
}

/** Throws Qentrah's last refusal, unless it is this call's turn. `true` if the call tries a key that was spent. */
export function takeTurn({ caller, lease, isCheck }: KeyCall): boolean {
  const spent = spentOf(caller.organizationId, lease);
  if (!spent) return false;
  if (!isCheck && Date.now() < spent.nextTryAt) throw new EdgeError(spent.refusal.error, spent.refusal);
  spent.nextTryAt = Date.now() + TRY_EVERY_MS;
  return true;
}

/** Qentrah's answer stands even if the object cannot be told. */
function tellObject({ runtime, caller, lease }: KeyCall, isSpentNow: boolean): Promise<void> {
  const { organizationId } = caller;
  return askNotes(runtime.env, organizationId, (stub) => stub.keepRateLimit(lease.authorization, isSpentNow)).catch(
    () => {},
  );
}

/**
 * Notes what an answer shows of the key's quota. Only a call that left after a refusal can show that the key works
 * again, which is what `wasSpent` says. Gives a promise if the object has to be told.
 */
export function noteQuota(call: KeyCall, answer: Result<unknown>, wasSpent: boolean): Promise<void> | undefined {
  const { caller, lease, isCheck } = call;
  if (answer.ok) {
    if (wasSpent) spentKeys.delete(keyOf(caller.organizationId, lease));
    const mayBeNoted = wasSpent || lease.isRateLimited || (isCheck && lease.method === "api_key");
    return mayBeNoted && !isSpent(caller.organizationId, lease) ? tellObject(call, false) : undefined;
  }
  if (answer.tag !== "hourly_quota" && answer.tag !== "monthly_quota") return undefined;
  const now = Date.now();
  const lastNotedAt = spentOf(caller.organizationId, lease)?.notedAt ?? 0;
  const isDue = isCheck || now - lastNotedAt >= RATE_LIMIT_NOTED_MS;
  const spent = { refusal: answer, nextTryAt: now + TRY_EVERY_MS, notedAt: isDue ? now : lastNotedAt };
  spentKeys.set(keyOf(caller.organizationId, lease), spent, now + HOUR, 200);
  return isDue ? tellObject(call, true) : undefined;
}
