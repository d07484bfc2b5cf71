import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { decodeJwt } from "jose";
import { expect, test } from "vitest";
import { digest, randomText } from "../../src/platform/sealing.ts";
import { DAY } from "../../src/time.ts";
import { approved, consentIn, decide, newApp, newService, read, useAgentAccess } from "../support/agents.ts";
import { admin, advance, captureLogs, connect, newBrowser, objectOf, probes } from "../support/edge.ts";

useAgentAccess();

const TABLES = ["clients", "grant_index", "device_codes", "guesses", "requests", "signing_keys"];
const rowsOf = async (table) => (await env.DB.prepare(`SELECT * FROM oauth_${table}`).all()).results;
const inObject = (name, query) =>
  runInDurableObject(objectOf(name), (_, { storage }) => storage.sql.exec(query).toArray());
const sweep = () => admin("/sweep", { method: "POST" });

/** Uses every endpoint once, and gives every secret that passed. */
async function useEverything() {
  const [tenant, app] = await Promise.all([connect(), newApp({ token_endpoint_auth_method: "client_secret_post" })]);
  const { browser, organization } = tenant;
  const start = (await newBrowser().fetch(await app.authorizePath({ state: "s".repeat(3000) }))).headers.get(
    "Location",
  );
  await browser.fetch(new URL(start).searchParams.get("return_to"));
  const code = await app.code(browser, { scope: "openid organization:read" });
  const first = (await app.exchange(code)).body;
  const second = (await app.refresh(first.refresh_token)).body;
  const device = await app.startDevice();
  await app.poll(device);
  await decide(browser, await consentIn(browser, device.verification_uri_complete));
  const third = (await app.poll(device)).body;
  const service = await newService({ organizations: [organization] });
  const { access_token } = (await service.credentials()).body;
  await app.post("/oauth/introspect", { token: second.access_token });
  await app.post("/oauth/revoke", { token: first.access_token });
  await read(second.access_token, "/oauth/userinfo");
  await read(first.access_token);
  await browser.call("/api/auth/qentrah/grants");
  const tokens = [first, second, third].flatMap((set) => [set.access_token, set.refresh_token]);
  const secrets = [...tokens, code, access_token, app.secret, service.secret, device.device_code, device.user_code];
  return { ...tenant, app, service, secrets, subject: decodeJwt(first.id_token).sub };
}

test("codes, secrets and tokens are never stored in the clear, and neither they nor a user reach the log", async () => {
  const logs = captureLogs();
  const { organization, user, subject, secrets } = await useEverything();
  const stored = JSON.stringify([
    await Promise.all(TABLES.map(rowsOf)),
    await inObject(organization, "SELECT * FROM grants"),
    await inObject(organization, "SELECT * FROM tokens"),
  ]);
  expect(stored).toContain(await digest(secrets[1]));
  expect(secrets.filter((secret) => stored.includes(secret))).toEqual([]);
  expect(logs.join()).toContain("/oauth/token");
  const userHash = await digest(`${env.QENTRAH_CLIENT_ID} ${user}`);
  expect([...secrets, user, userHash, subject].filter((text) => logs.join().includes(text))).toEqual([]);
});

test("no query of any endpoint, admin route or sweep scans a table", async () => {
  const { app } = await useEverything();
  for (const path of ["/clients", "/grants", `/grants?clientId=${app.id}`, "/rotation"]) await admin(path);
  await admin("/keys", { method: "POST" });
  await admin(`/clients/${app.id}`, { method: "DELETE" });
  await sweep();
  const queries = probes.queries.filter(({ sql }) => sql.includes("oauth_"));
  for (const table of TABLES) expect(queries.some(({ sql }) => sql.includes(`oauth_${table}`))).toBe(true);
  for (const { sql, values } of queries) {
    const { results } = await env.DB.prepare(`EXPLAIN QUERY PLAN ${sql}`)
      .bind(...values)
      .all();
    expect(results.map(({ detail }) => detail).join(), sql).not.toMatch(/SCAN (?!CONSTANT)/);
  }
});

test("the sweep takes what has expired, and spares the operator's clients and those in use", async () => {
  const { app, service, organization } = await useEverything();
  const unused = await newApp();
  const statuses = () =>
    Promise.all([unused, app, service].map(async ({ id }) => (await admin(`/clients/${id}`)).status));
  await sweep();
  expect(await statuses()).toEqual([200, 200, 200]);
  advance(DAY);
  await sweep();
  expect(await statuses()).toEqual([200, 200, 200]);
  for (const table of ["device_codes", "guesses", "requests"]) expect(await rowsOf(table)).toEqual([]);
  expect(await inObject(organization, "SELECT id FROM grants")).toHaveLength(2);
  advance(14 * DAY);
  await sweep();
  expect(await rowsOf("grant_index")).toEqual([]);
  expect(await inObject(organization, "SELECT id FROM grants UNION SELECT hash FROM tokens")).toEqual([]);
  advance(14 * DAY);
  await sweep();
  expect(await statuses()).toEqual([200, 200, 200]);
  advance(DAY);
  await sweep();
  expect(await statuses()).toEqual([404, 200, 200]);
  advance(60 * DAY);
  await sweep();
  expect(await statuses()).toEqual([404, 404, 200]);
});

test("a made-up token makes no object write anything", async () => {
  const app = await newApp({ token_endpoint_auth_method: "client_secret_post" });
  for (const name of ["org_never_seen", "client:never_seen"]) {
    const madeUp = (prefix) => `${prefix}_${randomText(32)}_${name.replace(":", "~")}`;
    expect(await read(madeUp("qe1a"))).toBe("invalid_token");
    await app.exchange(madeUp("qe1c"));
    await app.refresh(madeUp("qe1r"));
    await app.post("/oauth/revoke", { token: madeUp("qe1r") });
    await app.post("/oauth/introspect", { token: madeUp("qe1a") });
    expect(probes.objectCalls.filter((call) => call.name === name)).toHaveLength(5);
    expect(await inObject(name, "SELECT name FROM sqlite_master")).toEqual([]);
  }
});

test("an object whose storage is erased under it refuses the old tokens and takes new grants", async () => {
  const { app, browser, tokens, organization } = await approved();
  await runInDurableObject(objectOf(organization), (_, { storage }) => storage.deleteAll());
  expect(await read(tokens.access_token)).toBe("invalid_token");
  expect(await read((await app.tokens(browser)).access_token)).toBe("ok");
});

test("a person's 101st grant ends their oldest", async () => {
  const { app, browser, tokens, organization } = await approved();
  await inObject(
    organization,
    `WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n WHERE i < 98) INSERT INTO grants
     SELECT i, subject, expires_at, json_set(record, '$.id', '' || i, '$.createdAt', ${Date.now() + 1}) FROM grants, n`,
  );
  await app.tokens(browser);
  expect(await read(tokens.access_token)).toBe("ok");
  await app.tokens(browser);
  advance(DAY / 1000);
  expect(await read(tokens.access_token)).toBe("invalid_token");
  expect(await inObject(organization, "SELECT id FROM grants")).toHaveLength(100);
});

test("a grant ends after 10,000 redemptions, which bounds the spent tokens that are kept", async () => {
  const { app, tokens, organization } = await approved();
  for (const table of ["grants", "tokens"]) {
    await inObject(organization, `UPDATE ${table} SET record = json_set(record, '$.serial', 9999)`);
  }
  const last = (await app.refresh(tokens.refresh_token)).body;
  expect(await read(last.access_token)).toBe("ok");
  expect((await app.refresh(last.refresh_token)).body.error).toBe("invalid_grant");
  expect(await inObject(organization, "SELECT hash FROM tokens")).toEqual([]);
});

test("tables of a later release are left alone", async () => {
  const { tokens, organization } = await approved();
  await runInDurableObject(objectOf(organization), (_, { storage }) => storage.kv.put("grants/format", 2));
  expect(await read(tokens.access_token)).toBe("misconfigured");
});
