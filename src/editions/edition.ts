import type { JsonObject } from "../json.ts";
import type { Field } from "./fields.ts";

/** How an organization is connected. */
export type Method = "oauth" | "api_key";

export type Write = "create" | "update" | "delete" | "upsert";

/** A row's routes, scope checks, OpenAPI entries, RPC methods, client methods and MCP tools all follow from it. */
export interface Resource {
  /** The singular. It names the operations, and is the first half of the scopes. */
  one: string;
  fields: Record<string, Field>;
  /** The fields that Qentrah's schema requires of every such record. */
  always?: readonly string[];
  /** Fields that no other kind has. With all of `always`, one of these shows the kind where the id's table cannot. */
  only?: readonly string[];
  writes?: readonly Write[];
  /** The fields that Qentrah ignores in a write. */
  readOnly?: readonly string[];
  /** Other names under which Qentrah takes a field in a write, when the field itself is not given. */
  aliases?: Record<string, string>;
  /** What a caller should know before an operation of this kind, as whole sentences. */
  notes?: Partial<Record<Write | "list" | "get", string>>;
  /** Qentrah lists these only under a parent, named by these fields, and has no route by id. */
  parent?: readonly string[];
  /** The field that `from` and `to` look at. */
  when?: string;
  /** For a record that lasts a while: the field at which it ends. `from` and `to` then find those that overlap. */
  until?: string;
  /** The amounts that are sizes, in which `m` is metres and not millions. */
  sizes?: readonly string[];
  /** The fields in the page's list. The first names the row. Without them, the page has no list of it. */
  columns?: readonly string[];
}

export interface OAuthHost {
  /** These are below the base URL. */
  authorizePath: string;
  tokenPath: string;
  revokePath: string | null;
  /** Answers without a token while the token endpoint is up. */
  probePath: string | null;
  /** Asking for one of these fails the whole authorization, so they are left out. */
  refusedScopes: readonly string[];
  /** How long a consent lasts. `null` is for ever. */
  consentMs: number | null;
  /** Presenting a spent refresh token deletes that user's other tokens. */
  punishesReplay: boolean;
}

/** What is known of a call, for an edition that leaves it out of its answer. */
export interface Asked {
  resource: string;
  organizationId: string;
  clientId: string;
  scopes: string[];
}

/** One version of Qentrah, as data. Code outside this folder asks the edition, and never tests its name. */
export interface Edition {
  /** By path segment. */
  resources: Record<string, Resource>;
  defaultScopes: readonly string[];
  /** The ways to connect that it takes. The first is the default. */
  methods: readonly [Method, ...Method[]];
  oauth: OAuthHost | null;
  /** The most rows that one list gives. */
  maxRows: number;
  /** Deleted rows use up a list's limit, though they are not shown. */
  countsDeleted: boolean;
  /** It has the inbound route, on which an upsert rests. That route never takes an API key. */
  hasInbound: boolean;
  /** A route by id answers only with a record of its own kind. */
  checksKind: boolean;
  /** A write stores every field that it is sent, known or not. */
  storesAnyField: boolean;
  /** It lists a resource that has a parent whole, whichever parent is named. */
  ignoresParent: boolean;
  /** It gives a mask in place of a client's email and phone, so neither can be read or searched. */
  masksContacts?: true;
  /** Puts an answer into the Workspace's shape. */
  reshape?: (answer: JsonObject, asked: Asked) => JsonObject;
}
