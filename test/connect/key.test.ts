import { runInDurableObject } from "cloudflare:test";
import { Hono } from "hono";
import { beforeEach, expect, test } from "vitest";
import { createApp, requireOrganization } from "../../src/index.ts";
import { DAY } from "../../src/time.ts";
import { Browser } from "../support/browser.ts";
import {
  APP_URL,
  advance,
  captureLogs,
  configure,
  connect,
  currentEnv,
  newBrowser,
  objectOf,
  rowOf,
  sandbox,
  seen,
} from "../support/edge.ts";
import { connectByKey, pasteKey } from "../support/editions.ts";

const BOTH = { QENTRAH_CONNECT: "oauth, api_key" };
const byKey = (tenant) => connectByKey(newBrowser(), sandbox, tenant);

beforeEach(() => configure(BOTH));

test("a pasted key connects, and the browser returns to where it was", async () => {
  const { organizations } = await sandbox.createTenant({ clients: 120 });
  const browser = newBrowser();
  const response = await pasteKey(browser, organizations[0], await sandbox.createKey(organizations[0]), {
    query: "?return_to=/back",
  });
  expect([response.status, response.headers.get("Location")]).toEqual([303, `${APP_URL}/back`]);
  expect(await browser.session()).toMatchObject({
    status: "connected",
    method: "api_key",
    organizationId: organizations[0],
  });
  expect((await browser.call("/api/qentrah/clients")).body.data).toHaveLength(25);
  expect(await browser.outcome("/api/qentrah/clients", { method: "POST", json: { name: "Rana" } })).toBe("ok");
});

test("without oauth no client id is needed, and /start leads to a form that has no script", async () => {
  configure({ QENTRAH_CONNECT: "api_key", QENTRAH_CLIENT_ID: "" });
  const browser = newBrowser();
  const form = await browser.fetch(await browser.start("/back"));
  const markup = await form.text();
  expect(form.headers.get("Content-Security-Policy")).toMatch(/^default-src 'none'(?!.*script-src)/);
  expect(markup).toContain(`return_to=${encodeURIComponent(`${APP_URL}/back`)}`);
  expect(markup).toContain("/en/settings/api-keys");
  expect(markup).toMatch(/type="password"[^>]* autocomplete="new-password"/);
  expect(markup).not.toContain("<script");
});

test("the form is off by default", async () => {
  configure();
  const { organizations } = await sandbox.createTenant({ clients: 0 });
  expect((await pasteKey(newBrowser(), organizations[0], await sandbox.createKey(organizations[0]))).status).toBe(404);
  expect(await rowOf(organizations[0])).toBeNull();
});

test.each([
  [(id) => ` ${id}\r\n`, (key) => `  ${key}\n`],
  [(id) => `"${id}"`, (key) => `'Bearer ${key}'`],
  [(id) => `\u200f“${id}”\u200e`, (key) => `Authorization: bearer \u202a${key}\u202c`],
  [(id) => `https://elsewhere.invalid/api/v1/partner/organizations/${id}`, (key) => `QENTRAH_API_KEY="${key}"`],
  [
    (id) => `<https://elsewhere.invalid/api/v1/partner/organizations/${id}/clients?limit=1>`,
    (key) => `${key.slice(0, 30)}\n ${key.slice(30)}`,
  ],
  [(id) => id, (key) => `\u2067${key.replace(/-/g, "\u2011").replace(/\d/g, (digit) => "٠١٢٣٤٥٦٧٨٩"[digit])}\u2069`],
  [(id) => id, (key) => key.replace(/./g, (letter) => String.fromCharCode(letter.charCodeAt(0) + 0xfee0))],
])("both fields are read as people paste them (%#)", async (organizationAs, keyAs) => {
  const [organization] = (await sandbox.createTenant({ clients: 0 })).organizations;
  const browser = newBrowser();
  await pasteKey(browser, organizationAs(organization), keyAs(await sandbox.createKey(organization)));
  expect((await browser.call("/api/qentrah/me")).body.organizationId).toBe(organization);
});

const inState = (state) => async (organization) => {
  const key = await sandbox.createKey(organization);
  await sandbox.setKey(key, state);
  return { key };
};
const valid = (more) => async (organization) => ({ key: await sandbox.createKey(organization), ...more });

test.each([
  ["not a Qentrah API key", 400, async () => ({ key: "sk-made-up-and-of-another-service" })],
  ["only looks right", 400, async (id) => ({ key: (await sandbox.createKey(id)).replace("org", "\u043erg") })],
  ["only looks right", 400, async () => ({ key: `qentrah_org_${"A".repeat(41)}\u2014` })],
  ["monthly quota", 502, inState("monthly_quota")],
  ["not an organization", 400, valid({ field: "Palm Court Realty" })],
  [
    "not an organization",
    400,
    async (organization) => {
      const key = await sandbox.createKey(organization);
      return { key, field: key };
    },
  ],
  ["does not know this key", 400, async () => ({ key: `qentrah_org_${"A".repeat(43)}` })],
  ["has expired", 400, inState("expired")],
  ["has expired", 400, inState("idle_timeout")],
  ["revoked", 400, inState("revoked")],
  ["quota", 429, inState("rate_limited")],
  ["for another organization", 400, async () => valid()((await sandbox.createTenant({ clients: 0 })).organizations[0])],
  [
    "lacks the permission organization:read",
    400,
    async (organization) => ({ key: await sandbox.createKey(organization, { scopes: ["client:read"] }) }),
  ],
  [
    "not answering",
    502,
    async (organization) => {
      await sandbox.addFault({ organization, endpoint: "api", answer: { status: 500 } });
      return valid()(organization);
    },
  ],
  ['role="alert"', 403, valid({ headers: { Origin: "https://evil.example" } })],
  ['role="alert"', 403, valid({ headers: { Origin: null } })],
])("a refusal says %j, shows no key and disturbs nothing (%#)", async (words, status, attempt) => {
  const { browser, organization } = await connect({ clients: 0 });
  const [row, cookies, logs] = [await rowOf(organization), browser.cookieHeader, captureLogs()];
  const { key, field = organization, headers } = await attempt(organization);
  const response = await pasteKey(browser, field, key, { headers });
  const markup = await response.text();
  expect([response.status, markup]).toEqual([status, expect.stringContaining(words)]);
  expect(markup + logs.join() + (await seen(organization, "api")).map(({ path }) => path)).not.toContain(key);
  expect([await rowOf(organization), browser.cookieHeader, await browser.outcome()]).toEqual([row, cookies, "ok"]);
});

test("the form is rate limited, before Qentrah is asked", async () => {
  configure({ ...BOTH, RATE_LIMITER: { limit: async () => ({ success: false }) } });
  const [organization] = (await sandbox.createTenant({ clients: 0 })).organizations;
  const headers = { "CF-Connecting-IP": "192.0.2.1" };
  const response = await pasteKey(newBrowser(), organization, await sandbox.createKey(organization), { headers });
  expect([response.status, response.headers.get("Retry-After"), await seen(organization, "api")]).toEqual([
    429,
    "60",
    [],
  ]);
});

test("the key is in no answer, cookie, log or unsealed storage", async () => {
  const logs = captureLogs();
  const { browser, key, organization } = await byKey();
  const answers = [await browser.session(), await browser.call("/api/qentrah/me")];
  const stored = await runInDurableObject(objectOf(organization), (_, { storage }) => [...storage.kv.list()]);
  expect(stored).not.toEqual([]);
  expect(JSON.stringify([answers, logs, browser.cookieHeader, stored, await rowOf(organization)])).not.toContain(
    key.slice(12),
  );
});

test.each([
  ["expired", "connection_expired", "reconnect_required"],
  ["idle_timeout", "connection_expired", "reconnect_required"],
  ["revoked", "connection_revoked", "disconnected"],
  ["not_found", "connection_not_found", "disconnected"],
  ["rate_limited", "rate_limited", "connected"],
  ["monthly_quota", "upstream_error", "connected"],
])("a key that becomes %s gives %s and leaves the connection %s", async (state, error, status) => {
  const { browser, key, organization } = await byKey({ clients: 0 });
  await sandbox.setKey(key, state);
  expect([await browser.outcome(), (await rowOf(organization)).status]).toEqual([error, status]);
  expect(await seen(organization, "refresh")).toEqual([]);
});

test("a key's words do not end a connection by OAuth", async () => {
  const { browser, organization } = await connect({ clients: 0 });
  await sandbox.addFault({ organization, endpoint: "api", answer: { status: 401, body: { error: "not_found" } } });
  expect([await browser.outcome(), await browser.outcome()]).toEqual(["upstream_error", "ok"]);
});

test("a caller has the overlap of its own key and QENTRAH_SCOPES", async () => {
  configure({ ...BOTH, QENTRAH_SCOPES: "organization:read client:read task:read" });
  const { browser, organization } = await byKey({
    clients: 0,
    scopes: ["organization:read", "client:read", "project:read"],
  });
  const colleague = newBrowser();
  await pasteKey(colleague, organization, await sandbox.createKey(organization));
  expect((await browser.session()).scopes.toSorted()).toEqual(["client:read", "organization:read"]);
  expect((await colleague.session()).scopes.toSorted()).toEqual(["client:read", "organization:read", "task:read"]);
});

test("the session ends after SESSION_HOURS, and the connection does not", async () => {
  const { browser, organization } = await byKey({ clients: 0 });
  advance(60 * DAY);
  await objectOf(organization).reconcile();
  expect([await browser.outcome(), (await rowOf(organization)).status]).toEqual(["connection_expired", "connected"]);
});

test("an upsert says that Qentrah does not offer it", async () => {
  const { browser, organization } = await byKey({ clients: 0 });
  const { body } = await browser.call("/api/qentrah/clients/external/1", { method: "PUT", json: { name: "Rana" } });
  expect(body).toMatchObject({
    error: "upstream_unsupported",
    message: expect.stringContaining("does not offer an upsert"),
  });
  expect(await seen(organization, "api")).toHaveLength(1);
});

test("a host app's hook and guard work over a key", async () => {
  const linked = [];
  const app = new Hono()
    .route("/", createApp({ onConnected: (connection) => void linked.push(connection) }))
    .get("/mine", requireOrganization(), async (c) => c.json(await c.var.qentrah.workspace.listClients()));
  const host = new Browser(APP_URL, (request) => app.fetch(request, currentEnv(), { waitUntil() {} }));
  const scopes = ["organization:read", "client:read"];
  const { organization } = await connectByKey(host, sandbox, { clients: 2, scopes });
  expect(linked).toEqual([{ organizationId: organization, scopes, method: "api_key", own: true }]);
  expect((await host.call("/mine")).body.data).toHaveLength(2);
});

test("keys are counted by their result", async () => {
  configure({ ...BOTH, METRICS_TOKEN: "made-up" });
  const { browser, organization } = await byKey({ clients: 0 });
  await pasteKey(browser, organization, "wrong");
  const text = await (await browser.fetch("/metrics", { headers: { Authorization: "Bearer made-up" } })).text();
  for (const result of ["success", "not_a_key"]) expect(text).toContain(`api_key_checks_total{result="${result}"} 1`);
});
