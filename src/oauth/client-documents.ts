import { KIB, readAtMost } from "../bytes.ts";
import type { Config } from "../config.ts";
import { checkMetadata, PERSON_GRANTS } from "../grants/client-metadata.ts";
import { type Client, findClient, saveDocumentClient, UNUSED_CLIENT_MS } from "../grants/clients.ts";
import { isHttpsUrl } from "../grants/redirect-uris.ts";
import { type JsonObject, parseJsonObject } from "../json.ts";
import type { Runtime } from "../platform/env.ts";
import { HOUR, MINUTE, SECOND, withDeadline } from "../time.ts";
import { OAuthError } from "./errors.ts";

/* Client ID metadata documents: the client's id is an https URL, at which it describes itself. */

const MAX_ID_LENGTH = 512;
const MAX_BYTES = 8 * KIB;
const DEADLINE_MS = 5 * SECOND;
const PRIVATE_NAME = /\.(localhost|localdomain|local|internal|intranet|private|corp|home|lan|arpa|onion)$/;

function refused(reason: string): OAuthError {
  return new OAuthError("invalid_client", `The client's metadata document ${reason}.`);
}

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

function freshnessOf(headers: Headers): number {
  const control = headers.get("Cache-Control") ?? "";
  if (/no-store|no-cache/i.test(control)) return 0;
  const seconds = /max-age=(\d+)/i.exec(control)?.[1];
  return seconds ? Math.min(Number(seconds) * SECOND, HOUR) : 5 * MINUTE;
}

async function download(id: string): Promise<{ document: JsonObject; freshMs: number }> {
  const signal = AbortSignal.timeout(DEADLINE_MS);
  const response = await fetch(id, { headers: { Accept: "application/json" }, redirect: "manual", signal });
  const bytes = await readAtMost(response, MAX_BYTES);
  if (response.status !== 200) throw refused("must be served with status 200, without a redirect");
  if (!bytes) throw refused("is larger than 8 KiB");
  const document = await parseJsonObject(bytes);
  if (!document) throw refused("is not a JSON object");
  return { document, freshMs: freshnessOf(response.headers) };
}

/** One document serves many servers, so the scopes and grant types in it that are not ours are passed over. */
function metadataIn(config: Config, id: string, document: JsonObject): Client["metadata"] {
  const { client_id, client_secret, token_endpoint_auth_method = "none", grant_types } = document;
  if (client_id !== id) throw refused("must have its own URL as client_id");
  if (client_secret !== undefined || token_endpoint_auth_method !== "none") {
    throw refused("must have no secret, and none as token_endpoint_auth_method");
  }
  const grants = Array.isArray(grant_types) ? grant_types.filter((grant) => PERSON_GRANTS.includes(grant)) : null;
  const ours = { ...document, token_endpoint_auth_method, grant_types: grants, scope: null, response_types: null };
  const checked = checkMetadata(config, ours, PERSON_GRANTS);
  if (!checked.ok) throw refused(`is not valid: ${checked.message.slice(0, -1)}`);
  return { ...checked.metadata, client_name: checked.metadata.client_name ?? new URL(id).hostname };
}

async function fetchClient({ env, config }: Runtime, id: string): Promise<Client> {
  if (!isDocumentUrl(id) || id.startsWith(`${config.appUrl}/`)) {
    throw refused("must be at an https URL with a path, on another public host name and the default port");
  }
  const { document, freshMs } = await withDeadline(DEADLINE_MS, download(id)).catch((thrown: unknown) => {
    throw thrown instanceof OAuthError ? thrown : refused("could not be fetched within 5 seconds");
  });
  const now = Date.now();
  const client: Client = {
    id,
    source: "document",
    secretHash: null,
    metadata: metadataIn(config, id, document),
    organizations: [],
    createdAt: now,
    freshUntil: now + freshMs,
    expiresAt: now + UNUSED_CLIENT_MS,
  };
  await saveDocumentClient(env, client);
  return client;
}

/** The client as it stands now. Only the steps that lead to a consent fetch a document; the others use the copy. */
export async function currentClient(runtime: Runtime, id: string): Promise<Client | undefined> {
  const stored = await findClient(runtime.env, id);
  const isFresh = stored && Date.now() < (stored.freshUntil ?? Infinity);
  return isFresh || !id.includes(":") ? stored : fetchClient(runtime, id);
}
