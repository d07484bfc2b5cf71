import { hash } from "node:crypto";

/** The form in which the library stores codes, refresh tokens and client secrets. */
export function fingerprint(secret: string): string {
  return hash("sha256", secret, "base64url");
}
