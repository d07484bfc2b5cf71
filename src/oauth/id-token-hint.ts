import { compactVerify, decodeJwt, decodeProtectedHeader } from "jose";
import { SIGNING_ALGORITHM, type SigningKey, storedKeys } from "../grants/signing-keys.ts";
import type { Runtime } from "../platform/env.ts";
import { failed } from "./failures.ts";

/** Whom a client expects to be signed in. */
export interface Hint {
  subject: string;
  organizationId: string;
}

async function isSignedBy(keys: SigningKey[], idToken: string): Promise<boolean> {
  try {
    const { kid } = decodeProtectedHeader(idToken);
    const key = keys.find((one) => one.kid === kid);
    return Boolean(key && (await compactVerify(idToken, key.publicKey, { algorithms: [SIGNING_ALGORITHM] })));
  } catch {
    return false;
  }
}

/** Reads an ID token that we gave this client. It may have expired (OpenID Connect Core section 3.1.2.2). */
export async function readHint({ env, config }: Runtime, clientId: string, idToken: string): Promise<Hint> {
  if (!(await isSignedBy(await storedKeys(env), idToken))) throw failed("wrong_id_token_hint");
  const { iss, aud, sub, organization_id } = decodeJwt(idToken);
  if (iss !== config.appUrl || aud !== clientId) throw failed("wrong_id_token_hint");
  return { subject: String(sub), organizationId: String(organization_id) };
}
