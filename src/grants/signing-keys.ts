import { calculateJwkThumbprint, exportJWK, generateKeyPair, type JWK } from "jose";
import { EdgeError } from "../errors.ts";
import { query, type Sql, type Stored, sql, transaction } from "../platform/database.ts";
import type { Env, Runtime } from "../platform/env.ts";
import { type Binding, keyIdOf, open, seal, wrongSecret } from "../platform/sealing.ts";
import { HOUR, MINUTE } from "../time.ts";

export interface SigningKey {
  kid: string;
  publicKey: { kty: string; n: string; e: string };
  /** Of the secret that sealed the private key. */
  keyId: string;
  sealed: string;
  signsFrom: number;
  expiresAt: number;
}

export const SIGNING_ALGORITHM = "RS256";
/** How long the discovery documents and the JWKS may be cached. A new key is published this long before it signs. */
export const PUBLISH_MS: number = 5 * MINUTE;
export const ID_TOKEN_MS: number = HOUR;
export const NEVER: number = Number.MAX_SAFE_INTEGER;

function bindingOf(kid: string): Binding {
  return { purpose: "signing key", subject: kid };
}

async function generate({ config }: Runtime, signsFrom: number): Promise<SigningKey> {
  const privateKey = await exportJWK((await generateKeyPair(SIGNING_ALGORITHM, { extractable: true })).privateKey);
  const { kty, n, e } = privateKey as SigningKey["publicKey"];
  const kid = await calculateJwkThumbprint({ kty, n, e });
  const sealed = await seal(config.secrets, bindingOf(kid), privateKey);
  return {
    kid,
    publicKey: { kty, n, e },
    keyId: await keyIdOf(config.secrets[0]),
    sealed,
    signsFrom,
    expiresAt: NEVER,
  };
}

/** It ends in a `select`, so that a condition can follow. */
function insertionOf({ kid, publicKey, keyId, sealed, signsFrom, expiresAt }: SigningKey): Sql {
  return sql`insert into oauth_signing_keys (kid, public_key, key_id, sealed, signs_from, expires_at)
             select ${kid}, ${JSON.stringify(publicKey)}, ${keyId}, ${sealed}, ${signsFrom}, ${expiresAt}`;
}

/** The published keys, oldest first. */
export async function storedKeys(env: Env): Promise<SigningKey[]> {
  const rows = await query<Stored<SigningKey, "publicKey">>(
    env,
    sql`select kid, public_key as publicKey, key_id as keyId, sealed, signs_from as signsFrom, expires_at as expiresAt
        from oauth_signing_keys where expires_at > ${Date.now()}`,
  );
  return rows
    .map((row) => ({ ...row, publicKey: JSON.parse(row.publicKey) }))
    .sort((a, b) => a.signsFrom - b.signsFrom);
}

/** The same, making a key first if none has a future. Of several made at once, one is kept. */
export async function publishedKeys(runtime: Runtime): Promise<SigningKey[]> {
  const { env } = runtime;
  const stored = await storedKeys(env);
  if (stored.some(({ expiresAt }) => expiresAt === NEVER)) return stored;
  const key = await generate(runtime, Date.now());
  await query(
    env,
    sql`${insertionOf(key)} where not exists (select 1 from oauth_signing_keys where expires_at = ${NEVER})`,
  );
  return storedKeys(env);
}

export function signerAmong(published: SigningKey[]): SigningKey | undefined {
  return published.findLast(({ signsFrom }) => signsFrom <= Date.now()) ?? published[0];
}

export async function signingKey(runtime: Runtime): Promise<{ kid: string; privateKey: JWK }> {
  const key = signerAmong(await publishedKeys(runtime));
  if (!key) throw new EdgeError("unavailable");
  const opened = await open<JWK>(runtime.config.secrets, bindingOf(key.kid), key.sealed);
  if (!opened.ok) throw wrongSecret();
  return { kid: key.kid, privateKey: opened.value };
}

/** The keys before it stay published until the last ID token that they sign has expired. */
export async function rotateKeys(runtime: Runtime): Promise<void> {
  const key = await generate(runtime, Date.now() + PUBLISH_MS);
  await transaction(runtime.env, [
    insertionOf(key),
    sql`update oauth_signing_keys set expires_at = ${key.signsFrom + ID_TOKEN_MS}
        where expires_at = ${NEVER} and kid <> ${key.kid}`,
  ]);
}

export async function deleteKey(env: Env, kid: string): Promise<boolean> {
  const deleted = await query(env, sql`delete from oauth_signing_keys where kid = ${kid} returning kid`);
  return deleted.length > 0;
}

/** Moves the keys from the previous secret to the current one. A key that neither opens is left as it is. */
export async function resealKeys({ env, config: { secrets } }: Runtime): Promise<void> {
  for (const { kid, sealed } of await storedKeys(env)) {
    const opened = await open<JWK>(secrets, bindingOf(kid), sealed);
    if (!opened.ok || !opened.stale) continue;
    const keyId = await keyIdOf(secrets[0]);
    const resealed = await seal(secrets, bindingOf(kid), opened.value);
    await query(env, sql`update oauth_signing_keys set key_id = ${keyId}, sealed = ${resealed} where kid = ${kid}`);
  }
}
