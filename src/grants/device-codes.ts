import { query, type Stored, sql } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";

export interface DeviceCode {
  hash: string;
  userCodeHash: string;
  clientId: string;
  scopes: string[];
  resource: "api" | "mcp" | "both";
  status: "pending" | "allowed" | "denied";
  /** Set by the decision. */
  organizationId: string | null;
  intervalSeconds: number;
  polledAt: number;
  expiresAt: number;
}

/** `false` when its user code is taken. */
export async function addDeviceCode(env: Env, code: DeviceCode): Promise<boolean> {
  const added = await query(
    env,
    sql`insert into oauth_device_codes (hash, user_code_hash, client_id, scopes, resource, status, organization_id,
                                        interval_seconds, polled_at, expires_at)
        values (${code.hash}, ${code.userCodeHash}, ${code.clientId}, ${JSON.stringify(code.scopes)}, ${code.resource},
                ${code.status}, ${code.organizationId}, ${code.intervalSeconds}, ${code.polledAt}, ${code.expiresAt})
        on conflict do nothing returning hash`,
  );
  return added.length > 0;
}

export async function findDeviceCode(
  env: Env,
  by: "hash" | "userCodeHash",
  hash: string,
): Promise<DeviceCode | undefined> {
  const [row] = await query<Stored<DeviceCode, "scopes">>(
    env,
    sql`select hash, user_code_hash as userCodeHash, client_id as clientId, scopes, resource, status,
               organization_id as organizationId, interval_seconds as intervalSeconds, polled_at as polledAt,
               expires_at as expiresAt
        from oauth_device_codes where ${by === "hash" ? sql`hash` : sql`user_code_hash`} = ${hash}`,
  );
  return row && { ...row, scopes: JSON.parse(row.scopes) };
}

/** Only the first decision counts. */
export async function decideDeviceCode(
  env: Env,
  hash: string,
  { status, organizationId }: Pick<DeviceCode, "status" | "organizationId">,
): Promise<void> {
  await query(
    env,
    sql`update oauth_device_codes set status = ${status}, organization_id = ${organizationId}
        where hash = ${hash} and status = 'pending' and expires_at > ${Date.now()}`,
  );
}
