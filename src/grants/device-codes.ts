import { and, eq, gt, sql } from "drizzle-orm";
import { query } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";
import { MINUTE } from "../time.ts";
import { oauthDeviceCodes as codes, oauthGuesses as guesses } from "./schema.ts";

export type DeviceCode = typeof codes.$inferSelect;

export const GUESS_WINDOW_MS: number = 10 * MINUTE;

/** `false` when its user code is taken. */
export async function addDeviceCode(env: Env, code: DeviceCode): Promise<boolean> {
  const added = await query(env, (database) =>
    database.insert(codes).values(code).onConflictDoNothing().returning({ hash: codes.hash }),
  );
  return added.length > 0;
}

export async function findDeviceCode(
  env: Env,
  by: "hash" | "userCodeHash",
  hash: string,
): Promise<DeviceCode | undefined> {
  return (await query(env, (database) => database.select().from(codes).where(eq(codes[by], hash))))[0];
}

export async function notePoll(env: Env, hash: string, intervalSeconds: number): Promise<void> {
  const poll = { intervalSeconds, polledAt: Date.now() };
  await query(env, (database) => database.update(codes).set(poll).where(eq(codes.hash, hash)));
}

/** Only the first decision counts. */
export async function decideDeviceCode(
  env: Env,
  hash: string,
  decision: Pick<DeviceCode, "status" | "organizationId">,
): Promise<void> {
  const open = and(eq(codes.hash, hash), eq(codes.status, "pending"), gt(codes.expiresAt, Date.now()));
  await query(env, (database) => database.update(codes).set(decision).where(open));
}

/** Counts a guess before it is judged, so that simultaneous ones cannot pass the limit. Gives the new count. */
export async function countGuess(env: Env, subject: string): Promise<number> {
  const now = Date.now();
  const expiresAt = now + GUESS_WINDOW_MS;
  const set = {
    count: sql`iif(${guesses.expiresAt} > ${now}, ${guesses.count} + 1, 1)`,
    expiresAt: sql`iif(${guesses.expiresAt} > ${now}, ${guesses.expiresAt}, ${expiresAt})`,
  };
  const [row] = await query(env, (database) =>
    database
      .insert(guesses)
      .values({ subject, count: 1, expiresAt })
      .onConflictDoUpdate({ target: guesses.subject, set })
      .returning({ count: guesses.count }),
  );
  return row?.count ?? Infinity;
}

/** Takes back one guess, not all: anyone can make a right code of their own. */
export async function forgiveGuess(env: Env, subject: string): Promise<void> {
  const fewer = { count: sql`${guesses.count} - 1` };
  await query(env, (database) => database.update(guesses).set(fewer).where(eq(guesses.subject, subject)));
}
