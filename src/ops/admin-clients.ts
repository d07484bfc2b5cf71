import { endGrant } from "../access/approvals.ts";
import { EdgeError, invalidRequest } from "../errors.ts";
import { checkDocument, isDocumentUrl } from "../grants/client-documents.ts";
import { checkMetadata, GRANT_TYPES, informationOf } from "../grants/client-metadata.ts";
import {
  type Client,
  createClient,
  deleteClient,
  findClient,
  listClients,
  saveDocumentClient,
  serviceGrantOf,
} from "../grants/clients.ts";
import { listIndex } from "../grants/grant-index.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import { readJsonBody } from "../http/json-body.ts";
import type { JsonObject } from "../json.ts";
import { isId } from "../qentrah/ids.ts";
import { isoTime } from "../time.ts";
import { GRANT_BATCH, retireGrants } from "./agent-sweep.ts";
import { pageOf, parsePaging } from "./paging.ts";

const MAX_ORGANIZATIONS = 1000;
/** A misspelled `scope` must not make a client that may ask for everything. */
const MEMBERS = [
  "client_name",
  "logo_uri",
  "redirect_uris",
  "grant_types",
  "response_types",
  "token_endpoint_auth_method",
  "scope",
  "organizations",
];

function viewOf(client: Client, secret?: string): JsonObject {
  return {
    ...informationOf(client, secret),
    source: client.source,
    organizations: client.organizations ?? "all",
    expiresAt: client.expiresAt && isoTime(client.expiresAt),
  };
}

function parseOrganizations(value: unknown, isService: boolean): string[] | null {
  if (!isService) {
    if (value === undefined) return [];
    throw invalidRequest("organizations is only for a client with the grant type client_credentials.");
  }
  if (value === "all") return null;
  if (Array.isArray(value) && value.length > 0 && value.length <= MAX_ORGANIZATIONS && value.every(isId)) {
    return [...new Set(value)];
  }
  throw invalidRequest(`organizations must be "all", or a list of 1 to ${MAX_ORGANIZATIONS} organization ids.`);
}

async function clientIn(c: AppContext): Promise<Client> {
  const client = await findClient(c.env, c.req.param("id") ?? "");
  if (!client) throw new EdgeError("not_found", { message: "There is no such client." });
  return client;
}

/** For a metadata document whose host refuses our fetch. It is never fetched or swept afterwards. */
async function addDocument(c: AppContext, document: JsonObject): Promise<Response> {
  const id = document.client_id;
  if (typeof id !== "string" || !isDocumentUrl(id)) {
    throw invalidRequest("client_id is only for a metadata document, and must be its https URL on a public host name.");
  }
  const checked = checkDocument(runtimeOf(c).config, id, document);
  if (!checked.ok) throw invalidRequest(`The metadata document is not valid. ${checked.message}`);
  const term = { createdAt: Date.now(), freshUntil: null, expiresAt: null };
  const client: Client = {
    id,
    source: "document",
    secretHash: null,
    metadata: checked.metadata,
    organizations: [],
    ...term,
  };
  await saveDocumentClient(c.env, client);
  return c.json(viewOf(client), 201);
}

export async function addClient(c: AppContext): Promise<Response> {
  const body = (await readJsonBody(c.req.raw)) ?? {};
  if (body.client_id !== undefined) return addDocument(c, body);
  if (Object.keys(body).some((member) => !MEMBERS.includes(member))) {
    throw invalidRequest(`The body may hold only ${MEMBERS.join(", ")}.`);
  }
  const implied = body.organizations === undefined ? {} : { grant_types: ["client_credentials"] };
  const checked = checkMetadata(runtimeOf(c).config, { ...implied, ...body }, GRANT_TYPES);
  if (!checked.ok) throw invalidRequest(checked.message);
  const { metadata } = checked;
  const organizations = parseOrganizations(body.organizations, metadata.grant_types.includes("client_credentials"));
  const { client, secret } = await createClient(c.env, { source: "operator", metadata, organizations });
  return c.json(viewOf(client, secret), 201);
}

export async function clients(c: AppContext): Promise<Response> {
  const { after, limit } = parsePaging(c);
  const page = pageOf(await listClients(c.env, after, limit + 1), limit, ({ id }) => id);
  return c.json({ ...page, data: page.data.map((client) => viewOf(client)) });
}

export async function oneClient(c: AppContext): Promise<Response> {
  return c.json(viewOf(await clientIn(c)));
}

/** Answers 202 when some of its grants are left for the sweep to end. */
export async function removeClient(c: AppContext): Promise<Response> {
  const runtime = runtimeOf(c);
  const client = await clientIn(c);
  // This does not rest on the index, which a restore of D1 may have set back.
  if (client.source === "operator") await endGrant(runtime, (await serviceGrantOf(client)).id);
  await deleteClient(c.env, client.id);
  const due = await listIndex(c.env, { clientId: client.id, limit: GRANT_BATCH + 1 });
  const failed = await retireGrants(runtime, due.slice(0, GRANT_BATCH));
  return c.body(null, failed > 0 || due.length > GRANT_BATCH ? 202 : 204);
}
