import { and, eq, gt, ne, sql } from "drizzle-orm";
import { calculateJwkThumbprint, exportJWK, generateKeyPair, type JWK } from "jose";
import { EdgeError } from "../errors.ts";
import { query } from "../platform/database.ts";
import type { Env, Runtime } from "../platform/env.ts";
import { type Binding, keyIdOf, open, seal, wrongSecret } from "../platform/sealing.ts";
import { HOUR, MINUTE } from "../time.ts";
import { oauthSigningKeys as keys } from "./schema.ts";

export type SigningKey = typeof keys.$inferSelect;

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

/** The published keys, oldest first. */
export async function storedKeys(env: Env): Promise<SigningKey[]> {
  const rows = await query(env, (database) => database.select().from(keys).where(gt(keys.expiresAt, Date.now())));
  return rows.sort((a, b) => a.signsFrom - b.signsFrom);
}

/** The published keys, after making one if all of them are about to expire. Of several made at once, one is kept. */
export async function publishedKeys(runtime: Runtime): Promise<SigningKey[]> {
  const { env } = runtime;
  const stored = await storedKeys(env);
  if (stored.some(({ expiresAt }) => expiresAt === NEVER)) return stored;
  const { kid, publicKey, keyId, sealed, signsFrom } = await generate(runtime, Date.now());
  await query(env, (database) =>
    database.insert(keys).select(
      sql`select ${kid}, ${JSON.stringify(publicKey)}, ${keyId}, ${sealed}, ${signsFrom}, ${NEVER}
          where not exists (select 1 from ${keys} where ${keys.expiresAt} = ${NEVER})`,
    ),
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
  const earlier = and(eq(keys.expiresAt, NEVER), ne(keys.kid, key.kid));
  await query(runtime.env, (database) =>
    database.batch([
      database.insert(keys).values(key),
      database
        .update(keys)
        .set({ expiresAt: key.signsFrom + ID_TOKEN_MS })
        .where(earlier),
    ]),
  );
}

export async function deleteKey(env: Env, kid: string): Promise<boolean> {
  const deleted = await query(env, (database) =>
    database.delete(keys).where(eq(keys.kid, kid)).returning({ kid: keys.kid }),
  );
  return deleted.length > 0;
}

/** Moves the keys from the previous secret to the current one. A key that neither opens is left as it is. */
export async function resealKeys({ env, config: { secrets } }: Runtime): Promise<void> {
  for (const { kid, sealed } of await storedKeys(env)) {
    const opened = await open<JWK>(secrets, bindingOf(kid), sealed);
    if (!opened.ok || !opened.stale) continue;
    const resealed = { keyId: await keyIdOf(secrets[0]), sealed: await seal(secrets, bindingOf(kid), opened.value) };
    await query(env, (database) => database.update(keys).set(resealed).where(eq(keys.kid, kid)));
  }
}
