import type {
  AppStatus,
  Build,
  ConnectionState,
  KeyState,
  Role,
  TableName,
  WorkspaceRecord,
} from "../control-client.ts";
import { Table } from "./table.ts";

export type Organization = {
  id: string;
  name: string;
  clients: number;
  createdBy: string;
  createdAt: number;
  /** Access tokens carry the generation they were issued in; raising it expires them all. */
  tokenGeneration: number;
  accessTokenSeconds: number | null;
  /** Older state files lack it, so their records keep the ids that they had. */
  idsNameTables?: boolean;
  /** The calls that its keys have made in one month, such as `2027-01`. */
  keyUse?: { month: string; calls: number };
};
export type User = {
  id: string;
  name: string;
  email: string;
  organizations: string[];
  /** The same in each of their organizations. Without one, they are an owner. */
  role?: Role;
};
export type App = {
  id: string;
  clientId: string;
  name: string;
  scopes: string[];
  redirectUris: string[];
  disabled: boolean;
  metadata: { status: AppStatus };
  build?: Build;
  signedIn?: boolean;
  [libraryField: string]: unknown;
};
export type Connection = {
  id: string;
  organization: string;
  clientId: string;
  state: ConnectionState;
  expiresAt: number;
  /** Those of the latest consent. Older state files have none, which allows all. */
  scopes?: string[];
};
export type ApiKey = {
  id: string;
  fingerprint: string;
  organization: string;
  name: string;
  scopes: string[];
  state: KeyState;
  expiresAt: number | null;
  hourStartedAt: number;
  callsThisHour: number;
};
export type Grant = { referenceId: string; clientId: string; scopes: string[] };
/** `id` is the token's fingerprint. */
export type PartnersAccessToken = Grant & { id: string; refreshId: string; expiresAt: number; generation: number };
export type RefreshToken = Grant & { id: string; token: string; expiresAt: string; revoked?: string };
export type WrittenRecord = {
  id: string;
  organization: string;
  resource: TableName;
  /** Counts up for added records; 0 for a change to a made-up one, which keeps its place. */
  position: number;
  record: WorkspaceRecord;
  deleted: boolean;
};

export interface Database {
  // The OAuth library's models, under its names.
  user: Table<User>;
  session: Table<{ id: string; token: string; [libraryField: string]: unknown }>;
  verification: Table<{ id: string; identifier: string; value: string }>;
  jwks: Table;
  oauthClient: Table<App>;
  oauthConsent: Table;
  oauthAccessToken: Table;
  oauthRefreshToken: Table<RefreshToken>;
  // Qentrah's own.
  secrets: Table<{ id: string; value: string }>;
  organizations: Table<Organization>;
  connections: Table<Connection>;
  writtenRecords: Table<WrittenRecord>;
  apiKeys: Table<ApiKey>;
  partnersAccessTokens: Table<PartnersAccessToken>;
  // The ids of these two start with the app's client id and a slash.
  inboundEvents: Table<{ id: string; idempotencyKey?: string }>;
  externalIds: Table<{ id: string; recordId: string }>;
}

export function createDatabase(): Database {
  return {
    user: new Table(),
    session: new Table(),
    verification: new Table(),
    jwks: new Table(),
    oauthClient: new Table(),
    oauthConsent: new Table(),
    oauthAccessToken: new Table(),
    oauthRefreshToken: new Table(),
    secrets: new Table(),
    organizations: new Table(),
    connections: new Table(),
    writtenRecords: new Table(),
    apiKeys: new Table(),
    partnersAccessTokens: new Table(),
    inboundEvents: new Table(),
    externalIds: new Table(),
  };
}

export function tablesOf(database: Database): Map<string, Table> {
  return new Map(Object.entries(database));
}
