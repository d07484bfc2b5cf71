import { base64url, CompactEncrypt, compactDecrypt, decodeProtectedHeader } from "jose";
import type { Config } from "../config.ts";
import { EdgeError } from "../errors.ts";

type Secrets = Config["secrets"];

/** What a sealed value is for. Each purpose has its own key, and a value opens only for its own subject. */
export interface Binding {
  purpose: string;
  subject: string;
}

export type Opened<T> =
  /** `stale`: the previous secret opened it, so it should be sealed again. */
  | { ok: true; value: T; stale: boolean }
  | { ok: false; reason: "invalid" }
  | { ok: false; reason: "unknown_key"; keyId: string };

const encoder = new TextEncoder();
const keyIds = new Map<string, string>();
const keys = new Map<string, CryptoKey>();
const macKeys = new Map<string, CryptoKey>();

/** RFC 5869. The salt and the labels are part of the stored format. */
async function derive(secret: string, label: string, bytes: number): Promise<Uint8Array<ArrayBuffer>> {
  const material = await crypto.subtle.importKey("raw", encoder.encode(secret), "HKDF", false, ["deriveBits"]);
  const hkdf = { name: "HKDF", hash: "SHA-256", salt: encoder.encode("qentrah-edge"), info: encoder.encode(label) };
  return new Uint8Array(await crypto.subtle.deriveBits(hkdf, material, bytes * 8));
}

export async function keyIdOf(secret: string): Promise<string> {
  const keyId = keyIds.get(secret) ?? base64url.encode(await derive(secret, "key id", 6));
  keyIds.set(secret, keyId);
  return keyId;
}

async function keyOf(secret: string, purpose: string): Promise<CryptoKey> {
  const name = `${purpose}\n${secret}`;
  let key = keys.get(name);
  if (!key) {
    const bytes = await derive(secret, `seal ${purpose}`, 32);
    key = await crypto.subtle.importKey("raw", bytes, "AES-GCM", false, ["encrypt", "decrypt"]);
    keys.set(name, key);
  }
  return key;
}

/** A compact JWE (RFC 7516) of the value's JSON. The subject sits in the header, which GCM authenticates. */
export async function seal([secret]: Secrets, { purpose, subject }: Binding, value: unknown): Promise<string> {
  return new CompactEncrypt(encoder.encode(JSON.stringify(value)))
    .setProtectedHeader({ alg: "dir", enc: "A256GCM", kid: await keyIdOf(secret), sub: subject })
    .encrypt(await keyOf(secret, purpose));
}

/** Only `seal` can have made what opens, so its type is trusted. */
export async function open<T>(secrets: Secrets, { purpose, subject }: Binding, sealed: string): Promise<Opened<T>> {
  try {
    const { kid, sub } = decodeProtectedHeader(sealed);
    if (sub !== subject || typeof kid !== "string") return { ok: false, reason: "invalid" };
    for (const secret of secrets) {
      if (kid !== (await keyIdOf(secret))) continue;
      const { plaintext } = await compactDecrypt(sealed, await keyOf(secret, purpose), {
        keyManagementAlgorithms: ["dir"],
        contentEncryptionAlgorithms: ["A256GCM"],
      });
      return { ok: true, value: JSON.parse(new TextDecoder().decode(plaintext)), stale: secret !== secrets[0] };
    }
    return { ok: false, reason: "unknown_key", keyId: kid };
  } catch {
    return { ok: false, reason: "invalid" };
  }
}

/** The secret is a token of ours, so its key is not kept. Only a caller who brings that token can open the result. */
export async function sealUnder(token: string, text: string): Promise<string> {
  return new CompactEncrypt(encoder.encode(text))
    .setProtectedHeader({ alg: "dir", enc: "A256GCM" })
    .encrypt(await derive(token, "seal under token", 32));
}

export async function openUnder(token: string, sealed: string): Promise<string> {
  const { plaintext } = await compactDecrypt(sealed, await derive(token, "seal under token", 32));
  return new TextDecoder().decode(plaintext);
}

/** The first 64 bits of an HMAC-SHA-256, as 11 characters. */
export async function macOf(secret: string, text: string): Promise<string> {
  const hmac = { name: "HMAC", hash: "SHA-256" };
  const key =
    macKeys.get(secret) ??
    (await crypto.subtle.importKey("raw", await derive(secret, "mac", 32), hmac, false, ["sign"]));
  macKeys.set(secret, key);
  return base64url.encode(new Uint8Array(await crypto.subtle.sign("HMAC", key, encoder.encode(text)), 0, 8));
}

export function wrongSecret(): EdgeError {
  const message = "Stored data was sealed with another SESSION_SECRET. Set that one as SESSION_SECRET_PREVIOUS.";
  return new EdgeError("misconfigured", { message });
}

/** SHA-256, for values with too much entropy to be guessed. It uses no key, so it outlives a rotation. */
export async function digest(text: string): Promise<string> {
  return base64url.encode(new Uint8Array(await crypto.subtle.digest("SHA-256", encoder.encode(text))));
}

export function randomText(bytes: number): string {
  return base64url.encode(crypto.getRandomValues(new Uint8Array(bytes)));
}
