import { asc, eq, gt, isNotNull } from "drizzle-orm";
import { query } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";
import { digest, randomText } from "../platform/sealing.ts";
import { DAY } from "../time.ts";
import { clientHome, grantIdOf } from "./credentials.ts";
import { oauthClients as clients, oauthGrantIndex } from "./schema.ts";

export type Client = typeof clients.$inferSelect;

/** How long a client that registered itself is kept: before anyone has approved it, and after the last approval. */
export const UNUSED_CLIENT_MS: number = 30 * DAY;
export const USED_CLIENT_MS: number = 90 * DAY;

/** Stores a new client. Its secret is given once and kept only as a hash. */
export async function createClient(
  env: Env,
  draft: Pick<Client, "source" | "metadata" | "organizations">,
): Promise<{ client: Client; secret: string | undefined }> {
  const secret = draft.metadata.token_endpoint_auth_method === "none" ? undefined : `qe1s_${randomText(32)}`;
  const now = Date.now();
  const client: Client = {
    ...draft,
    id: `client_${randomText(16)}`,
    secretHash: secret ? await digest(secret) : null,
    createdAt: now,
    freshUntil: null,
    expiresAt: draft.source === "operator" ? null : now + UNUSED_CLIENT_MS,
  };
  await query(env, (database) => database.insert(clients).values(client));
  return { client, secret };
}

/** Keeps the latest copy of a metadata document. Only the operator replaces one that the operator stored. */
export async function saveDocumentClient(env: Env, client: Client): Promise<void> {
  const { metadata, freshUntil } = client;
  const change =
    freshUntil === null
      ? { set: { metadata, freshUntil, expiresAt: null } }
      : { set: { metadata, freshUntil }, setWhere: isNotNull(clients.freshUntil) };
  await query(env, (database) =>
    database
      .insert(clients)
      .values(client)
      .onConflictDoUpdate({ target: clients.id, ...change }),
  );
}

/** Whether the operator made it, or a person has approved it. Only an approval moves a client's expiry. */
export function isApproved({ createdAt, expiresAt }: Client): boolean {
  return expiresAt === null || expiresAt > createdAt + UNUSED_CLIENT_MS;
}

export async function findClient(env: Env, id: string): Promise<Client | undefined> {
  return (await query(env, (database) => database.select().from(clients).where(eq(clients.id, id))))[0];
}

export function listClients(env: Env, after: string | undefined, limit: number): Promise<Client[]> {
  const later = gt(clients.id, after ?? "");
  return query(env, (database) => database.select().from(clients).where(later).orderBy(asc(clients.id)).limit(limit));
}

/** Also makes its grants due, in one transaction, so that a sweep ends any that the caller does not. */
export async function deleteClient(env: Env, id: string): Promise<void> {
  const ownGrants = eq(oauthGrantIndex.clientId, id);
  await query(env, (database) =>
    database.batch([
      database.delete(clients).where(eq(clients.id, id)),
      database.update(oauthGrantIndex).set({ expiresAt: 0 }).where(ownGrants),
    ]),
  );
}

/** Where a client's own tokens are kept: with its organization if it has just one, so that one call checks both. */
export async function serviceGrantOf({ id, organizations }: Client): Promise<{ id: string; home: string }> {
  const home = (organizations?.length === 1 && organizations[0]) || clientHome(id);
  return { id: grantIdOf(home, await digest(id)), home };
}

export function nameOf({ id, metadata }: Client): string {
  return metadata.client_name ?? id;
}
