import { query, sql } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";

/* Counts that last for a while: each person's wrong user codes, and the daily quotas. */

/** At most `limit` in the `windowMs` that begin with the first. */
export interface Counter {
  subject: string;
  limit: number;
  windowMs: number;
}

/** Counts one in a single step, so simultaneous calls cannot pass the limit. At the limit it writes nothing, and gives `false`. */
export async function countOne(env: Env, { subject, limit, windowMs }: Counter): Promise<boolean> {
  const now = Date.now();
  const counted = await query(
    env,
    sql`insert into oauth_guesses (subject, count, expires_at) values (${subject}, 1, ${now + windowMs})
        on conflict (subject) do update
          set count = iif(expires_at > ${now}, count + 1, 1),
              expires_at = iif(expires_at > ${now}, expires_at, excluded.expires_at)
          where count < ${limit} or expires_at <= ${now}
        returning count`,
  );
  return counted.length > 0;
}

export async function takeBackOne(env: Env, { subject }: Counter): Promise<void> {
  await query(env, sql`update oauth_guesses set count = count - 1 where subject = ${subject}`);
}

/** When a counter that is at its limit starts again. `undefined` while it has room. */
export async function fullUntil(env: Env, { subject, limit }: Counter): Promise<number | undefined> {
  const [full] = await query<{ expiresAt: number }>(
    env,
    sql`select expires_at as expiresAt from oauth_guesses
        where subject = ${subject} and count >= ${limit} and expires_at > ${Date.now()}`,
  );
  return full?.expiresAt;
}
