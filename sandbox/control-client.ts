// This file also runs inside workerd, so it may use `fetch` and nothing of Node's.

export type Endpoint = "exchange" | "refresh" | "revoke" | "api";
export type ConnectionState = "active" | "expired" | "paused" | "revoked" | "missing";
/** Only an owner can allow an app or make a key. */
export type Role = "owner" | "admin" | "member";
export type AppStatus = "approved" | "suspended" | "unapproved";
export type EditionName = "estate" | "projects" | "partners-sandbox";
export type KeyState =
  "active" | "revoked" | "expired" | "idle_timeout" | "not_found" | "rate_limited" | "monthly_quota";
/** Which build of Qentrah an app meets. "both", the default, serves whatever either build serves. */
export type Build = "both" | "early" | "later";
export type Resource = "clients" | "properties" | "assets" | "projects" | "tasks" | "documents" | "calendar" | "media";
/** Tables that no route lists. A route by id gives their rows all the same, as Qentrah's do. */
export type UnlistedTable = "leads" | "engagements" | "contracts" | "spaces";
export type TableName = Resource | UnlistedTable | "organizations" | "apiKeys";
/** The number that a table's ids begin with. They differ between Qentrah's deployments. */
export type TableNumbers = Partial<Record<TableName, number>>;
export type WorkspaceRecord = { id: string; [field: string]: unknown };

/** A consent is `expiring` in its last 48 hours. */
export type ConsentStage = "expiring" | "ended";

/** How long a consent has left once it is brought to a stage. */
export const TIME_LEFT_MS: Record<ConsentStage, number> = { expiring: 47 * 3600 * 1000, ended: -1000 };

export interface Answer {
  status: number;
  body?: string | object;
  headers?: Record<string, string>;
}

export interface AppChange {
  status?: AppStatus;
  scopes?: string[];
  build?: Build;
  /** Whether the app's owner is signed in to the Partners host. */
  signedIn?: boolean;
}

export interface Fault {
  organization: string;
  endpoint: Endpoint;
  /** How many requests it hits: 1 unless given, and may be `Infinity`. */
  times?: number;
  /** Waits before anything else happens. */
  delayMs?: number;
  /** Waits, before or after the real handling, until `release`. */
  hold?: "before" | "after";
  /** Answers this without handling the request. */
  answer?: Answer;
  /** Answers this after the real handling has taken effect. */
  replace?: Answer;
  /** Destroys the socket before or after the real handling. */
  drop?: "before" | "after";
  /** Sets top-level fields of the JSON answer. */
  patch?: object;
  /** Removes top-level fields of the JSON answer. */
  omit?: string[];
  gzip?: boolean;
  headers?: Record<string, string>;
}

export interface SeenRequest {
  endpoint: Endpoint;
  method: string;
  /** With the query. */
  path: string;
  /** Names are in lower case. */
  headers: Record<string, string>;
  body: string;
  /** Null until answered, and for good if dropped. */
  status: number | null;
  /** True while it waits for `release`. */
  held: boolean;
}

export interface TokenReport {
  /** Every code, access token and refresh token issued since the sandbox started. */
  issued: string[];
  /** Times a rotated or revoked refresh token reached the library, by refresh or by revoke. */
  replays: number;
  liveRefreshTokens: number;
}

export interface Tenant {
  users: string[];
  organizations: string[];
}

export interface AppCredentials {
  clientId: string;
  clientSecret?: string;
}

export interface SandboxControl {
  /** Each of the users is an owner of each of the organizations. */
  /** With `plainIds`, its records' ids do not name their tables, as they would not if Qentrah changed its database. */
  createTenant(options?: {
    organizations?: number;
    users?: number;
    clients?: number;
    plainIds?: boolean;
  }): Promise<Tenant>;
  /** Adds a person to the organization, and resolves to their id. */
  createUser(organization: string, role: Role): Promise<string>;
  createApp(options?: { confidential?: boolean; redirectUris?: string[] }): Promise<AppCredentials>;
  addRedirectUri(uri: string): Promise<void>;
  setApp(clientId: string, change: AppChange): Promise<void>;
  /** Resolves to the callback URL, and rejects where Qentrah would not come back to the partner. */
  consent(
    authorizeUrl: string | URL,
    choice: { user: string; organization: string; decision?: "allow" | "deny" },
  ): Promise<string>;
  /** Resolves to the key. It has every scope of the edition unless `scopes` is given. A `user` must be an owner. */
  createKey(
    organization: string,
    options?: { name?: string; scopes?: string[]; expired?: boolean; user?: string },
  ): Promise<string>;
  /** "active" also starts a new hour of 1,000 calls. */
  setKey(key: string, state: KeyState): Promise<void>;
  deleteUser(user: string): Promise<void>;
  /** Affects every organization, so use it only on a sandbox of your own. */
  setBackend(state: "up" | "down"): Promise<void>;
  setConnection(organization: string, state: ConnectionState): Promise<void>;
  /** In the demo, the days pass for the Worker too. In Vitest that takes the kit's `ageConsent`, which calls this. */
  ageConsent(organization: string, stage: ConsentStage): Promise<void>;
  expireAccessTokens(organization: string): Promise<void>;
  expireRefreshTokens(organization: string): Promise<void>;
  /** `null` brings back the lifetimes by scope. */
  setAccessTokenSeconds(organization: string, seconds: number | null): Promise<void>;
  addFault(fault: Fault): Promise<void>;
  clearFaults(organization: string): Promise<void>;
  release(organization: string): Promise<void>;
  requests(organization: string): Promise<SeenRequest[]>;
  tokens(organization: string): Promise<TokenReport>;
  addRecord(organization: string, resource: Resource | UnlistedTable, fields: object): Promise<WorkspaceRecord>;
  /** Sets these fields and `updatedAt`, as a person in Qentrah would. */
  updateRecord(organization: string, id: string, fields: object): Promise<WorkspaceRecord>;
  deleteRecord(organization: string, id: string): Promise<void>;
}

export function sandboxControl(url: string): SandboxControl {
  async function send<Result>(command: keyof SandboxControl, input: object): Promise<Result> {
    const response = await fetch(new URL(`/control/${command}`, url), {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(input),
    });
    const { result, error } = (await response.json()) as { result: Result; error?: string };
    if (!response.ok) throw new Error(`The sandbox refused ${command}: ${error}`);
    return result;
  }

  return {
    createTenant: (options = {}) => send("createTenant", options),
    createUser: (organization, role) => send("createUser", { organization, role }),
    createApp: (options = {}) => send("createApp", options),
    addRedirectUri: (uri) => send("addRedirectUri", { uri }),
    setApp: (clientId, change) => send("setApp", { clientId, ...change }),
    consent: (authorizeUrl, choice) => send("consent", { authorizeUrl, ...choice }),
    createKey: (organization, options) => send("createKey", { organization, ...options }),
    setKey: (key, state) => send("setKey", { key, state }),
    deleteUser: (user) => send("deleteUser", { user }),
    setBackend: (state) => send("setBackend", { state }),
    setConnection: (organization, state) => send("setConnection", { organization, state }),
    ageConsent: (organization, stage) => send("ageConsent", { organization, stage }),
    expireAccessTokens: (organization) => send("expireAccessTokens", { organization }),
    expireRefreshTokens: (organization) => send("expireRefreshTokens", { organization }),
    setAccessTokenSeconds: (organization, seconds) => send("setAccessTokenSeconds", { organization, seconds }),
    // JSON has no Infinity.
    addFault: (fault) => send("addFault", { ...fault, times: Math.min(fault.times ?? 1, Number.MAX_SAFE_INTEGER) }),
    clearFaults: (organization) => send("clearFaults", { organization }),
    release: (organization) => send("release", { organization }),
    requests: (organization) => send("requests", { organization }),
    tokens: (organization) => send("tokens", { organization }),
    addRecord: (organization, resource, fields) => send("addRecord", { organization, resource, fields }),
    updateRecord: (organization, id, fields) => send("updateRecord", { organization, id, fields }),
    deleteRecord: (organization, id) => send("deleteRecord", { organization, id }),
  };
}
