import type { SessionState } from "../connect/session-state.ts";
import type { Write } from "../editions/edition.ts";
import type { CallbackErrorCode } from "../errors.ts";
import type {
  AddressableName,
  DefaultEdition,
  EditionName,
  ListOf,
  Me,
  QueryOf,
  RecordOf,
  ResourceName,
  Upserted,
  WritableName,
  WriteOf,
  Written,
} from "../qentrah/records.ts";
import type { Callback } from "./callback.ts";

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

export interface ReadOptions extends CallOptions {
  /** Accepts an answer that is up to this many seconds old, at most 60. A list takes it among its parameters. */
  maxAge?: number;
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
  /** The member who approved it. It is `null` outside a team, and for a grant from before release 0.5.0. */
  accountId: string | null;
  scopes: string[];
  createdAt: string;
  expiresAt: string;
}

type ListArguments<Query> =
  Record<never, never> extends Query ? [query?: Query, options?: CallOptions] : [query: Query, options?: CallOptions];

type Single<Name extends ResourceName<E>, E extends EditionName> = { data: RecordOf<Name, E> };

interface Methods<Name extends ResourceName<E>, E extends EditionName> {
  list(...input: ListArguments<QueryOf<Name, E>>): Promise<ListOf<Name, E>>;
  get(id: string, options?: ReadOptions): Promise<Single<Name, E>>;
  create(fields: WriteOf<Name, E>, options?: CallOptions): Promise<Single<Name, E> & Written>;
  update(id: string, fields: WriteOf<Name, E>, options?: CallOptions): Promise<Single<Name, E> & Written>;
  delete(id: string, options?: CallOptions): Promise<{ data: { deleted: boolean } }>;
  /** Creates or changes the record that has this id in your own system. */
  upsert(externalId: string, fields: WriteOf<Name, E>, options?: UpsertOptions): Promise<Upserted>;
}

type WritesOf<Name, E extends EditionName> = {
  [Kind in Write]: Name extends WritableName<Kind, E> ? Kind : never;
}[Write];

export type ResourceClient<Name extends ResourceName<E>, E extends EditionName = DefaultEdition> = Pick<
  Methods<Name, E>,
  "list" | (Name extends AddressableName<E> ? "get" : never) | WritesOf<Name, E>
>;

export interface ConnectionClient<E extends EditionName = DefaultEdition> {
  /** What this browser holds, or a member's team. Being signed out is an answer, not an error. */
  session(options?: CallOptions): Promise<SessionState>;
  /**
   * Leaves for Qentrah's consent page, where only an owner can allow. `returnTo` is read like a link on this page, and
   * defaults to this page. After `held_by_another_team`, `move` takes the organization from the team that holds it.
   * With the session's `member.openedFor`, it is refused if another tab has since switched team or account.
   */
  authorize(options?: { returnTo?: string; move?: boolean; openedFor?: string }): void;
  /** Why the last authorization failed, if it did. It is removed from the address bar, so it is given once. */
  takeCallback(): Callback | null;
  /** The `error` of `takeCallback()`. */
  takeCallbackError(): CallbackErrorCode | "unknown" | null;
  /** Ends this browser's session with every organization. */
  logout(options?: CallOptions): Promise<void>;
  /**
   * Ends the organization's connection, for everyone. In a session made with a key, it removes only that key. In a team
   * it takes a manager, and always ends the connection.
   */
  disconnect(options?: CallOptions): Promise<void>;
  me(options?: ReadOptions): Promise<Me>;
  /** A client for another organization that this browser holds. */
  forOrganization(organizationId: string): QentrahClient<E>;
  /** The connected apps. These need `AGENT_ACCESS`. */
  grants: {
    /** The person's own. With `all`, the whole organization's, for whoever may disconnect it. */
    list(options?: CallOptions & { all?: boolean }): Promise<{ data: Grant[] }>;
    /** Takes any grant that `list` can show this person. */
    revoke(id: string, options?: CallOptions): Promise<void>;
  };
}

export type QentrahClient<E extends EditionName = DefaultEdition> = ConnectionClient<E> & {
  readonly [Name in ResourceName<E>]: ResourceClient<Name, E>;
};
