import { and, eq, gt } from "drizzle-orm";
import { query } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";
import { oauthDeviceCodes as codes } from "./schema.ts";

export type DeviceCode = typeof codes.$inferSelect;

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

/** Only the first decision counts, and a later one gets `false`. */
export async function decideDeviceCode(
  env: Env,
  hash: string,
  decision: Pick<DeviceCode, "status" | "organizationId">,
): Promise<boolean> {
  const open = and(eq(codes.hash, hash), eq(codes.status, "pending"), gt(codes.expiresAt, Date.now()));
  const decided = await query(env, (database) =>
    database.update(codes).set(decision).where(open).returning({ hash: codes.hash }),
  );
  return decided.length > 0;
}
