import { inArray, lte } from "drizzle-orm";
import { databaseOf } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";
import { HOUR } from "../time.ts";
import { oauthClients, oauthDeviceCodes, oauthGuesses, oauthRequests, oauthSigningKeys } from "./schema.ts";

const ROWS_PER_SWEEP = 5000;

export async function deleteExpiredRows(env: Env, now: number): Promise<void> {
  const database = databaseOf(env);
  const tables = [
    [oauthClients, oauthClients.id, now],
    // It stays a little longer, so that a late poll is told `expired_token`.
    [oauthDeviceCodes, oauthDeviceCodes.hash, now - HOUR],
    [oauthGuesses, oauthGuesses.subject, now],
    [oauthRequests, oauthRequests.hash, now],
    [oauthSigningKeys, oauthSigningKeys.kid, now],
  ] as const;
  for (const [table, key, before] of tables) {
    const expired = database.select({ key }).from(table).where(lte(table.expiresAt, before)).limit(ROWS_PER_SWEEP);
    await database.delete(table).where(inArray(key, expired));
  }
}
