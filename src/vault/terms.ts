import type { Config } from "../config.ts";
import type { Terms } from "./rules/connection.ts";

export function termsOf({ sessionMs, qentrah }: Config): Terms {
  return { sessionMs, scopes: qentrah.scopes, clientId: qentrah.clientId, oauth: qentrah.edition.oauth };
}
