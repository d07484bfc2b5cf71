import { and, inArray, lte } from "drizzle-orm";
import { databaseOf } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";
import { HOUR } from "../time.ts";
import { UNUSED_CLIENT_MS } from "./clients.ts";
import { oauthClients, oauthDeviceCodes, oauthGuesses, oauthRequests, oauthSigningKeys } from "./schema.ts";

const ROWS_PER_SWEEP = 5000;

export async function deleteExpiredRows(env: Env, now: number): Promise<void> {
  const database = databaseOf(env);
  const tables = [
    // Release 0.1.0 gave a registration one day.
    [oauthClients, oauthClients.id, now, lte(oauthClients.createdAt, now - UNUSED_CLIENT_MS)],
    // It stays a little longer, so that a late poll is told `expired_token`.
    [oauthDeviceCodes, oauthDeviceCodes.hash, now - HOUR],
    [oauthGuesses, oauthGuesses.subject, now],
    [oauthRequests, oauthRequests.hash, now],
    [oauthSigningKeys, oauthSigningKeys.kid, now],
  ] as const;
  for (const [table, key, before, also] of tables) {
    const isDue = and(lte(table.expiresAt, before), also);
    const expired = database.select({ key }).from(table).where(isDue).limit(ROWS_PER_SWEEP);
    await database.delete(table).where(inArray(key, expired));
  }
}
