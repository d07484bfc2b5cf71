import type { Method } from "../editions/edition.ts";
import type { Language } from "./languages.ts";
import type { Words } from "./words.ts";

/* What the Worker writes into a page for its script, so that the script holds no sentence and no edition. */

export type SharedWords = Pick<Words, "common" | "statuses" | "errors">;
export type PageWords = SharedWords & Pick<Words, "page" | "keyDisconnect" | "callback" | "values">;
export type OperatorWords = SharedWords & Pick<Words, "operator" | "keyRefusals" | "checks" | "events" | "reasons">;

export interface Handover<Said extends SharedWords = SharedWords> {
  appName: string;
  words: Partial<Record<Language, Said>>;
}

/** A `literal` runs left to right in any language. A `choice` is one of Qentrah's own words, and a `tag` one in colour. */
export type Kind = "text" | "literal" | "choice" | "tag" | "number" | "bytes" | "percent" | "time" | "link";

export interface Field {
  name: string;
  label: string;
  kind: Kind;
  /** For a link: the resource whose record it names. */
  target?: string;
  /** For a `choice` or a `tag`: the values that the edition names. */
  choices?: readonly string[];
  /** It may hold other values too, which each organization writes itself. */
  takesAny?: boolean;
  /** It sorts in the order of its `choices`. */
  isRanked?: boolean;
}

export interface Table {
  resource: string;
  title: string;
  scope: string;
  /** All that the view of one record may show. Nothing else of a record reaches the page. */
  fields: Field[];
  /** The names of those in the list. The first names the row. */
  columns: string[];
  /** The list of a record's files. The record's id goes into the parameter `idField`. */
  files?: { resource: string; scope: string; query: Record<string, string>; idField: string };
  /** Its records have an email or a phone that Qentrah hides, from a search too. */
  masksContacts: boolean;
}

export interface PageHandover extends Handover<PageWords> {
  /** The organizations that the cookie claims, and the scopes that they probably have. Only /session knows. */
  claimed: string[];
  likelyScopes: string[];
  tables: Table[];
  profile: Field[];
  maxRows: number;
  /** Where each way to connect that is on begins. */
  ways: Partial<Record<Method, string>>;
  /** Those addresses work only for the account that the page was served to. */
  isBound: boolean;
  consentEnds: boolean;
}

export interface OperatorHandover extends Handover<OperatorWords> {
  takesKeys: boolean;
  hasGrants: boolean;
}
