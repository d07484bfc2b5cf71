import type { Config } from "../config.ts";
import type { JsonObject } from "../json.ts";
import { type CheckedMetadata, checkMetadata, PERSON_GRANTS, supportedPartOf } from "./client-metadata.ts";
import { isHttpsUrl, isRedirectUri } from "./redirect-uris.ts";

/* Client ID metadata documents: the client's id is an https URL, at which it describes itself. */

const MAX_ID_LENGTH = 512;
const PRIVATE_NAME = /\.(localhost|localdomain|local|internal|intranet|private|corp|home|lan|arpa|onion)$/;

/**
 * Whether a stranger may have us fetch this: a public DNS name on port 443, and never an IP address. It must be
 * spelled as the parser spells it, which rules out dot segments and the other ways to write an address.
 */
export function isDocumentUrl(id: string): boolean {
  if (id.length > MAX_ID_LENGTH || !isHttpsUrl(id)) return false;
  const { href, hostname, port, pathname } = new URL(id);
  const isPublicName = /^([a-z0-9-]+\.)+[a-z][a-z0-9-]*$/.test(hostname) && !PRIVATE_NAME.test(hostname);
  return href === id && isPublicName && port === "" && pathname !== "/";
}

/** One document serves many servers, so whatever in it is not for us is passed over, a redirect URI too. */
export function checkDocument(config: Config, id: string, document: JsonObject): CheckedMetadata {
  const { client_secret, redirect_uris, token_endpoint_auth_methods_supported: methods } = document;
  if (document.client_id !== id) return { ok: false, field: "client_id", message: "client_id must be its own URL." };
  const isPublic =
    (document.token_endpoint_auth_method || "none") === "none" || (Array.isArray(methods) && methods.includes("none"));
  if (client_secret || !isPublic) {
    const message =
      "It must have no secret, and none as token_endpoint_auth_method or in token_endpoint_auth_methods_supported.";
    return { ok: false, field: "token_endpoint_auth_method", message };
  }
  const usable = [redirect_uris].flat().filter((uri) => typeof uri === "string" && isRedirectUri(uri));
  const ours = { ...document, redirect_uris: usable, token_endpoint_auth_method: "none", response_types: null };
  const checked = checkMetadata(config, supportedPartOf(config, ours), PERSON_GRANTS);
  if (!checked.ok) return checked;
  return {
    ok: true,
    metadata: { ...checked.metadata, client_name: checked.metadata.client_name ?? new URL(id).hostname },
  };
}
