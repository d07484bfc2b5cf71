import { KIB, readAtMost } from "../bytes.ts";
import { checkDocument, isDocumentUrl } from "../grants/client-documents.ts";
import { type Client, findClient, saveDocumentClient, UNUSED_CLIENT_MS } from "../grants/clients.ts";
import { type JsonObject, parseJsonObject } from "../json.ts";
import { CACHE_BYTES } from "../platform/budgets.ts";
import type { Env, Runtime } from "../platform/env.ts";
import { IsolateCache, type Loaded } from "../platform/isolate-cache.ts";
import { HOUR, MINUTE, SECOND, withDeadline } from "../time.ts";
import { USER_AGENT } from "../version.ts";
import { OAuthError } from "./errors.ts";
import { failed } from "./failures.ts";

const MAX_BYTES = 8 * KIB;
const DEADLINE_MS = 5 * SECOND;
const HEADERS = { ...USER_AGENT, Accept: "application/json" };

type Copy = Pick<Client, "metadata" | "freshUntil">;

const copies = new IsolateCache<Copy>(CACHE_BYTES.clientDocuments);

function freshnessOf(headers: Headers): number {
  const control = headers.get("Cache-Control") ?? "";
  if (/no-store|no-cache/i.test(control)) return 0;
  const seconds = /max-age=(\d+)/i.exec(control)?.[1];
  return seconds ? Math.min(Number(seconds) * SECOND, HOUR) : 5 * MINUTE;
}

async function download(id: string): Promise<{ document: JsonObject; freshMs: number }> {
  const signal = AbortSignal.timeout(DEADLINE_MS);
  const response = await fetch(id, { headers: HEADERS, redirect: "manual", signal });
  const bytes = await readAtMost(response, MAX_BYTES);
  if (response.status !== 200) throw failed("document_refused", String(response.status));
  if (!bytes) throw failed("document_too_large");
  const document = await parseJsonObject(bytes);
  if (!document) throw failed("document_not_json");
  return { document, freshMs: freshnessOf(response.headers) };
}

async function fetchCopy({ config }: Runtime, id: string): Promise<Loaded<Copy>> {
  if (!isDocumentUrl(id) || id.startsWith(`${config.appUrl}/`)) throw failed("document_address");
  const { document, freshMs } = await withDeadline(DEADLINE_MS, download(id)).catch((thrown: unknown) => {
    throw thrown instanceof OAuthError ? thrown : failed("document_unreachable");
  });
  const checked = checkDocument(config, id, document);
  if (!checked.ok) throw failed("document_invalid", checked.message);
  const value = { metadata: checked.metadata, freshUntil: Date.now() + freshMs };
  return { value, keepMs: freshMs, bytes: 2 * JSON.stringify(value).length };
}

/**
 * The client as it stands now. Only the steps that lead to a consent fetch a document; the others use the stored copy.
 * Anyone can have one fetched, so this stores nothing.
 */
export async function currentClient(runtime: Runtime, id: string): Promise<Client | undefined> {
  const stored = await findClient(runtime.env, id);
  if ((stored && Date.now() < (stored.freshUntil ?? Infinity)) || !id.includes(":")) return stored;
  const copy = await copies.load(id, () => fetchCopy(runtime, id));
  const now = Date.now();
  const term = { createdAt: now, expiresAt: now + UNUSED_CLIENT_MS };
  return { id, source: "document", secretHash: null, organizations: [], ...term, ...stored, ...copy };
}

/** Stores a fetched document, once a code has been made that the token endpoint will need it for. */
export async function keepDocument(env: Env, client: Client): Promise<void> {
  if (client.freshUntil !== null) await saveDocumentClient(env, client);
}
