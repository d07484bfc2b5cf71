import { EdgeError } from "../errors.ts";
import { deleteKey, NEVER, rotateKeys, signerAmong, storedKeys } from "../grants/signing-keys.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import { isoTime } from "../time.ts";

export async function keys(c: AppContext): Promise<Response> {
  const stored = await storedKeys(c.env);
  const signer = signerAmong(stored);
  const data = stored.map((key) => ({
    kid: key.kid,
    signing: key === signer,
    signsFrom: isoTime(key.signsFrom),
    expiresAt: key.expiresAt === NEVER ? null : isoTime(key.expiresAt),
  }));
  return c.json({ data });
}

export async function rotate(c: AppContext): Promise<Response> {
  await rotateKeys(runtimeOf(c));
  c.status(201);
  return keys(c);
}

export async function removeKey(c: AppContext): Promise<Response> {
  const deleted = await deleteKey(c.env, c.req.param("kid") ?? "");
  if (!deleted) throw new EdgeError("not_found", { message: "There is no such key." });
  return c.body(null, 204);
}
