import { index, integer, sqliteTable, text } from "drizzle-orm/sqlite-core";

/** What a client said of itself, in the words of RFC 7591 section 2. */
export interface ClientMetadata {
  client_name?: string;
  logo_uri?: string;
  redirect_uris: string[];
  grant_types: string[];
  token_endpoint_auth_method: string;
  /** What it asks for when it names no scope. For a client of the operator's, also the most that it may ask for. */
  scope?: string;
}

/** A fetched metadata document is stored only with an approval or a device code. */
export const oauthClients = sqliteTable(
  "oauth_clients",
  {
    id: text("id").primaryKey(),
    source: text("source", { enum: ["operator", "registration", "document"] }).notNull(),
    secretHash: text("secret_hash"),
    metadata: text("metadata", { mode: "json" }).$type<ClientMetadata>().notNull(),
    /** Where it may be used. `null` is every organization. */
    organizations: text("organizations", { mode: "json" }).$type<string[]>(),
    createdAt: integer("created_at").notNull(),
    /** Until when the copy of a metadata document may be used without fetching it again. `null` is for good. */
    freshUntil: integer("fresh_until"),
    /** `null` for the operator's clients, which are never swept. */
    expiresAt: integer("expires_at"),
  },
  (table) => [index("oauth_clients_expiry").on(table.expiresAt)],
);

/** Only says where to look. The object that the id names decides whether a grant exists. */
export const oauthGrantIndex = sqliteTable(
  "oauth_grant_index",
  {
    id: text("id").primaryKey(),
    clientId: text("client_id").notNull(),
    /** 0 once the client is deleted. */
    expiresAt: integer("expires_at").notNull(),
  },
  (table) => [
    index("oauth_grant_index_client").on(table.clientId, table.id),
    index("oauth_grant_index_expiry").on(table.expiresAt),
  ],
);

export const oauthDeviceCodes = sqliteTable(
  "oauth_device_codes",
  {
    hash: text("hash").primaryKey(),
    userCodeHash: text("user_code_hash").notNull().unique(),
    clientId: text("client_id").notNull(),
    scopes: text("scopes", { mode: "json" }).$type<string[]>().notNull(),
    resource: text("resource", { enum: ["api", "mcp", "both"] }).notNull(),
    status: text("status", { enum: ["pending", "allowed", "denied"] }).notNull(),
    /** Set by the decision. */
    organizationId: text("organization_id"),
    intervalSeconds: integer("interval_seconds").notNull(),
    polledAt: integer("polled_at").notNull(),
    expiresAt: integer("expires_at").notNull(),
  },
  (table) => [index("oauth_device_codes_expiry").on(table.expiresAt)],
);

/** Each person's wrong user codes, and the daily quotas. An address appears only as 12 bits of its hash. */
export const oauthGuesses = sqliteTable(
  "oauth_guesses",
  {
    subject: text("subject").primaryKey(),
    count: integer("count").notNull(),
    expiresAt: integer("expires_at").notNull(),
  },
  (table) => [index("oauth_guesses_expiry").on(table.expiresAt)],
);

/** Authorization requests too long for `return_to`, which wait for 30 minutes while the person is at Qentrah. */
export const oauthRequests = sqliteTable(
  "oauth_requests",
  {
    hash: text("hash").primaryKey(),
    sealed: text("sealed").notNull(),
    expiresAt: integer("expires_at").notNull(),
  },
  (table) => [index("oauth_requests_expiry").on(table.expiresAt)],
);

export const oauthSigningKeys = sqliteTable(
  "oauth_signing_keys",
  {
    kid: text("kid").primaryKey(),
    publicKey: text("public_key", { mode: "json" }).$type<{ kty: string; n: string; e: string }>().notNull(),
    /** Names the SESSION_SECRET that sealed the private key. */
    keyId: text("key_id").notNull(),
    sealed: text("sealed").notNull(),
    signsFrom: integer("signs_from").notNull(),
    expiresAt: integer("expires_at").notNull(),
  },
  (table) => [index("oauth_signing_keys_expiry").on(table.expiresAt)],
);
