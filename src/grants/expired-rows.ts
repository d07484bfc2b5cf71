import { slowQuery, sql } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";
import { HOUR } from "../time.ts";
import { UNUSED_CLIENT_MS } from "./clients.ts";

const ROWS_PER_SWEEP = 5000;

export async function deleteExpiredRows(env: Env, now: number): Promise<void> {
  const tables = [
    // Release 0.1.0 gave a registration one day.
    [sql`oauth_clients`, sql`expires_at <= ${now} and created_at <= ${now - UNUSED_CLIENT_MS}`],
    // It stays a little longer, so that a late poll is told `expired_token`.
    [sql`oauth_device_codes`, sql`expires_at <= ${now - HOUR}`],
    [sql`oauth_guesses`, sql`expires_at <= ${now}`],
    [sql`oauth_requests`, sql`expires_at <= ${now}`],
    [sql`oauth_signing_keys`, sql`expires_at <= ${now}`],
  ] as const;
  for (const [table, isExpired] of tables) {
    const some = sql`select rowid from ${table} where ${isExpired} limit ${ROWS_PER_SWEEP}`;
    await slowQuery(env, sql`delete from ${table} where rowid in (${some})`);
  }
}
