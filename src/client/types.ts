import type { SessionState } from "../connect/session-state.ts";
import type { CallbackErrorCode } from "../errors.ts";
import type {
  AddressableName,
  ListOf,
  Me,
  QueryOf,
  RecordOf,
  ResourceName,
  Upserted,
  WritableName,
  WriteOf,
} from "../qentrah/records.ts";

export interface ClientOptions {
  /** The Worker's origin. By default, the page's own. */
  baseUrl?: string;
  /** By default, the organization that this browser authorized last, which another tab can change. */
  organizationId?: string;
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

export interface CallOptions {
  signal?: AbortSignal;
}

export interface UpsertOptions extends CallOptions {
  /** Calls that share a key take effect once. */
  idempotencyKey?: string;
}

/** An app, such as an MCP client, that has been allowed to use the connection. Times are ISO 8601. */
export interface Grant {
  id: string;
  clientId: string;
  clientName: string;
  organizationId: string;
  scopes: string[];
  createdAt: string;
  expiresAt: string;
}

type ListArguments<Query> =
  Record<never, never> extends Query ? [query?: Query, options?: CallOptions] : [query: Query, options?: CallOptions];

interface Lists<Name extends ResourceName> {
  list(...input: ListArguments<QueryOf<Name>>): Promise<ListOf<Name>>;
}

interface Gets<Name extends ResourceName> {
  get(id: string, options?: CallOptions): Promise<{ data: RecordOf<Name> }>;
}

interface Writes<Name extends ResourceName> {
  create(fields: WriteOf<Name>, options?: CallOptions): Promise<{ data: RecordOf<Name> }>;
  update(id: string, fields: WriteOf<Name>, options?: CallOptions): Promise<{ data: RecordOf<Name> }>;
  delete(id: string, options?: CallOptions): Promise<{ data: { deleted: boolean } }>;
  /** Creates or changes the record that has this id in your own system. */
  upsert(externalId: string, fields: WriteOf<Name>, options?: UpsertOptions): Promise<Upserted>;
}

export type ResourceClient<Name extends ResourceName> = Lists<Name> &
  (Name extends AddressableName ? Gets<Name> : unknown) &
  (Name extends WritableName ? Writes<Name> : unknown);

export interface ConnectionClient {
  /** What this browser holds. Being signed out is an answer, not an error. */
  session(options?: CallOptions): Promise<SessionState>;
  /** Leaves for Qentrah's consent page. `returnTo` is read like a link on this page, and defaults to this page. */
  authorize(options?: { returnTo?: string }): void;
  /** Why the last authorization failed, if it did. It is removed from the address bar, so it is given once. */
  takeCallbackError(): CallbackErrorCode | "unknown" | null;
  /** Ends this browser's session with every organization. */
  logout(options?: CallOptions): Promise<void>;
  /** Ends the organization's connection, for everyone. */
  disconnect(options?: CallOptions): Promise<void>;
  me(options?: CallOptions): Promise<Me>;
  /** A client for another organization that this browser holds. */
  forOrganization(organizationId: string): QentrahClient;
  /** The connected apps. These need `AGENT_ACCESS`. */
  grants: {
    list(options?: CallOptions): Promise<{ data: Grant[] }>;
    revoke(id: string, options?: CallOptions): Promise<void>;
  };
}

export type QentrahClient = ConnectionClient & { readonly [Name in ResourceName]: ResourceClient<Name> };
