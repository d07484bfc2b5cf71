import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { findClient, listClients, saveDocumentClient } from "../../src/grants/clients.ts";
import { addDeviceCode, findDeviceCode } from "../../src/grants/device-codes.ts";
import { dueInIndex, indexGrant, listIndex } from "../../src/grants/grant-index.ts";
import { storedKeys } from "../../src/grants/signing-keys.ts";
import { listConnections } from "../../src/vault/listing.ts";
import { mirrorOf } from "../../src/vault/rows.ts";

/* The rows are made up, and spelled as released versions store them. No two columns are alike, so a swap would show. */

const rowsOf = (table) => env.DB.prepare(`SELECT * FROM ${table} ORDER BY 1`).raw();
const QUOTES = `it's "?1" -- عميل`;
const metadata = { client_name: QUOTES, redirect_uris: [], grant_types: [], token_endpoint_auth_method: "none" };
const client = {
  id: "a",
  source: "operator",
  secretHash: "hash",
  metadata,
  organizations: ["org"],
  createdAt: 1,
  freshUntil: 2,
  expiresAt: 3,
};

test("a client is stored and read column for column, and `null` stays SQL's own", async () => {
  const bare = { ...client, id: "b", secretHash: null, organizations: null, freshUntil: null, expiresAt: null };
  for (const one of [client, bare]) await saveDocumentClient(env, one);
  expect(await rowsOf("oauth_clients")).toEqual([
    ["a", "operator", "hash", JSON.stringify(metadata), '["org"]', 1, 2, 3],
    ["b", "operator", null, JSON.stringify(metadata), null, 1, null, null],
  ]);
  expect(await listClients(env, undefined, 5)).toEqual([client, bare]);
  expect([await findClient(env, "b"), await findClient(env, QUOTES)]).toEqual([bare, undefined]);
});

test("a device code is stored and read column for column", async () => {
  const code = {
    hash: "hash",
    userCodeHash: "user code",
    clientId: "client",
    scopes: ["client:read"],
    resource: "mcp",
    status: "allowed",
    organizationId: "org",
    intervalSeconds: 1,
    polledAt: 2,
    expiresAt: 3,
  };
  expect([await addDeviceCode(env, code), await addDeviceCode(env, { ...code, hash: "other" })]).toEqual([true, false]);
  expect(await rowsOf("oauth_device_codes")).toEqual([
    ["hash", "user code", "client", '["client:read"]', "mcp", "allowed", "org", 1, 2, 3],
  ]);
  expect(await findDeviceCode(env, "hash", "hash")).toEqual(code);
  expect(await findDeviceCode(env, "userCodeHash", "user code")).toEqual(code);
  expect(await findDeviceCode(env, "hash", "user code")).toBeUndefined();
});

test("a grant's entry in the index needs its client, and its expiry never moves back", async () => {
  await saveDocumentClient(env, client);
  const entry = { id: "grant", clientId: "a", expiresAt: 7 };
  for (const expiresAt of [5, 7, 6]) expect(await indexGrant(env, { ...entry, expiresAt })).toBe(true);
  expect(await indexGrant(env, { ...entry, id: "orphan", clientId: "gone" })).toBe(false);
  expect(await rowsOf("oauth_grant_index")).toEqual([["grant", "a", 7]]);
  expect([await listIndex(env, { limit: 5 }), await dueInIndex(env, 7, 5)]).toEqual([[entry], [entry]]);
});

test("a stored signing key is read column for column", async () => {
  const expiresAt = Number.MAX_SAFE_INTEGER;
  await env.DB.exec(`INSERT INTO oauth_signing_keys VALUES ('kid', '{"kty":"RSA"}', 'key', 'sealed', 1, ${expiresAt})`);
  expect(await storedKeys(env)).toEqual([
    { kid: "kid", publicKey: { kty: "RSA" }, keyId: "key", sealed: "sealed", signsFrom: 1, expiresAt },
  ]);
});

test("a connection's row is replaced in every column, and only by a version that is no lower", async () => {
  const mirror = mirrorOf(env, "org");
  const write = (n) =>
    mirror.write(
      { version: n, keyId: `key ${n}`, sealed: `sealed ${n}` },
      {
        status: `status ${n}`,
        reason: `reason ${n}`,
        authorization: { method: "oauth", user: `user ${n}`, at: 10 * n },
        tokens: { issuedAt: 0 },
        keys: [],
        outbox: [],
        sessions: [{ expiresAt: 100 * n }],
      },
    );
  const rowAt = (n) => [
    "org",
    n,
    `key ${n}`,
    `sealed ${n}`,
    `status ${n}`,
    `reason ${n}`,
    `user ${n}`,
    10 * n,
    100 * n,
  ];
  await write(1);
  expect(await rowsOf("connections")).toEqual([rowAt(1)]);
  for (const version of [3, 2]) await write(version);
  expect(await rowsOf("connections")).toEqual([rowAt(3)]);
  expect(await mirror.read()).toEqual({ version: 3, keyId: "key 3", sealed: "sealed 3" });
  expect(await listConnections(env, { limit: 5 })).toMatchObject([
    { organizationId: "org", method: "oauth", status: "status 3", reason: "reason 3", authorizedAt: 30 },
  ]);
  await mirror.erase(2);
  expect(await rowsOf("connections")).toEqual([rowAt(3)]);
  await mirror.erase(3);
  expect(await mirror.read()).toBeNull();
});
