import { and, eq, gt, gte, sql } from "drizzle-orm";
import { query } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";
import { oauthGuesses as counters } from "./schema.ts";

/** At most `limit` in the `windowMs` that begin with the first. */
export interface Counter {
  subject: string;
  limit: number;
  windowMs: number;
}

/** Counts one in a single step, so simultaneous calls cannot pass the limit. At the limit it writes nothing, and gives `false`. */
export async function countOne(env: Env, { subject, limit, windowMs }: Counter): Promise<boolean> {
  const now = Date.now();
  const expiresAt = now + windowMs;
  const set = {
    count: sql`iif(${counters.expiresAt} > ${now}, ${counters.count} + 1, 1)`,
    expiresAt: sql`iif(${counters.expiresAt} > ${now}, ${counters.expiresAt}, ${expiresAt})`,
  };
  const setWhere = sql`${counters.count} < ${limit} or ${counters.expiresAt} <= ${now}`;
  const counted = await query(env, (database) =>
    database
      .insert(counters)
      .values({ subject, count: 1, expiresAt })
      .onConflictDoUpdate({ target: counters.subject, set, setWhere })
      .returning({ count: counters.count }),
  );
  return counted.length > 0;
}

export async function takeBackOne(env: Env, { subject }: Counter): Promise<void> {
  const fewer = { count: sql`${counters.count} - 1` };
  await query(env, (database) => database.update(counters).set(fewer).where(eq(counters.subject, subject)));
}

/** When a counter that is at its limit starts again. `undefined` while it has room. */
export async function fullUntil(env: Env, { subject, limit }: Counter): Promise<number | undefined> {
  const isFull = and(eq(counters.subject, subject), gte(counters.count, limit), gt(counters.expiresAt, Date.now()));
  return (await query(env, (database) => database.select().from(counters).where(isFull)))[0]?.expiresAt;
}
