import { query, type Sql, type Stored, sql, transaction } from "../platform/database.ts";
import type { Env } from "../platform/env.ts";
import { digest, randomText } from "../platform/sealing.ts";
import { DAY } from "../time.ts";
import { clientHome, grantIdOf } from "./credentials.ts";

/** What a client said of itself, in the words of RFC 7591 section 2. */
export interface ClientMetadata {
  client_name?: string;
  logo_uri?: string;
  redirect_uris: string[];
  grant_types: string[];
  token_endpoint_auth_method: string;
  /** What it asks for when it names no scope. For a client of the operator's, also the most that it may ask for. */
  scope?: string;
}

export interface Client {
  id: string;
  source: "operator" | "registration" | "document";
  secretHash: string | null;
  metadata: ClientMetadata;
  /** Where it may be used. `null` is every organization. */
  organizations: string[] | null;
  createdAt: number;
  /** Until when the copy of a metadata document may be used without fetching it again. `null` is for good. */
  freshUntil: number | null;
  /** `null` for the operator's clients, which are never swept. */
  expiresAt: number | null;
}

/** How long a client that registered itself is kept: before anyone has approved it, and after the last approval. */
export const UNUSED_CLIENT_MS: number = 30 * DAY;
export const USED_CLIENT_MS: number = 90 * DAY;

function insertionOf(client: Client): Sql {
  const { id, source, secretHash, metadata, organizations, createdAt, freshUntil, expiresAt } = client;
  return sql`insert into oauth_clients (id, source, secret_hash, metadata, organizations, created_at, fresh_until, expires_at)
             values (${id}, ${source}, ${secretHash}, ${JSON.stringify(metadata)},
                     ${organizations && JSON.stringify(organizations)}, ${createdAt}, ${freshUntil}, ${expiresAt})`;
}

async function clientsWhere(env: Env, condition: Sql): Promise<Client[]> {
  const rows = await query<Stored<Client, "metadata" | "organizations">>(
    env,
    sql`select id, source, secret_hash as secretHash, metadata, organizations, created_at as createdAt,
               fresh_until as freshUntil, expires_at as expiresAt
        from oauth_clients where ${condition}`,
  );
  return rows.map((row) => ({
    ...row,
    metadata: JSON.parse(row.metadata),
    organizations: JSON.parse(row.organizations ?? "null"),
  }));
}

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
  await query(env, insertionOf(client));
  return { client, secret };
}

/** Keeps the latest copy of a metadata document. Only the operator replaces one that the operator stored. */
export async function saveDocumentClient(env: Env, client: Client): Promise<void> {
  const change =
    client.freshUntil === null
      ? sql`fresh_until = null, expires_at = null`
      : sql`fresh_until = excluded.fresh_until where fresh_until is not null`;
  await query(env, sql`${insertionOf(client)} on conflict (id) do update set metadata = excluded.metadata, ${change}`);
}

/** Whether the operator made it, or a person has approved it. Only an approval moves a client's expiry. */
export function isApproved({ createdAt, expiresAt }: Client): boolean {
  return expiresAt === null || expiresAt > createdAt + UNUSED_CLIENT_MS;
}

export async function findClient(env: Env, id: string): Promise<Client | undefined> {
  return (await clientsWhere(env, sql`id = ${id}`))[0];
}

export function listClients(env: Env, after: string | undefined, limit: number): Promise<Client[]> {
  return clientsWhere(env, sql`id > ${after ?? ""} order by id limit ${limit}`);
}

/** Also makes its grants due, in one transaction, so that a sweep ends any that the caller does not. */
export async function deleteClient(env: Env, id: string): Promise<void> {
  await transaction(env, [
    sql`delete from oauth_clients where id = ${id}`,
    sql`update oauth_grant_index set expires_at = 0 where client_id = ${id}`,
  ]);
}

/** Where a client's own tokens are kept: with its organization if it has just one, so that one call checks both. */
export async function serviceGrantOf({ id, organizations }: Client): Promise<{ id: string; home: string }> {
  const home = (organizations?.length === 1 && organizations[0]) || clientHome(id);
  return { id: grantIdOf(home, await digest(id)), home };
}

export function nameOf({ id, metadata }: Client): string {
  return metadata.client_name ?? id;
}
