import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { admin, advance, configure, connect, newBrowser, probes, SETTINGS, sandbox, seen } from "../support/edge.ts";

test("without its token set, neither /admin nor /metrics exists", async () => {
  configure({ ADMIN_TOKEN: " " });
  for (const path of ["/admin/connections", "/metrics"]) {
    expect(await newBrowser().outcome(path, { headers: { Authorization: "Bearer " } })).toBe("not_found");
  }
});

test.each([
  [null],
  ["Bearer"],
  ["Bearer wrong"],
  [`Bearer ${SETTINGS.ADMIN_TOKEN}x`],
  [`Basic ${SETTINGS.ADMIN_TOKEN}`],
  ["Bearer metrics"],
])("the Authorization %j is refused, even with a session", async (Authorization) => {
  configure({ METRICS_TOKEN: "metrics" });
  const { browser } = await connect();
  for (const path of ["/admin/connections", "/admin/connections/a/unknown"]) {
    const { status, body, headers } = await browser.call(path, { headers: { Authorization } });
    expect([status, body.error, headers.get("WWW-Authenticate")]).toEqual([401, "invalid_token", "Bearer"]);
  }
});

test.each([
  [(token) => `Bearer \u200f${token}\u200e`, 200, undefined],
  [(token) => `\u202aBearer\u00a0\u201c${token.replaceAll("-", "\u2013")}\u201d`, 200, undefined],
  [(token) => `Bearer ${token.replace(/a/, "\u0430")}`, 401, expect.stringContaining("only looks right")],
])("a token that was changed by pasting is taken, or refused for that (%#)", async (paste, status, message) => {
  const answer = await admin("/connections", { headers: { Authorization: paste(SETTINGS.ADMIN_TOKEN) } });
  expect([answer.status, answer.body.message]).toEqual([status, message]);
});

test("connections are listed in pages, and by status", async () => {
  await env.DB.exec("DELETE FROM connections");
  const tenants = await Promise.all(Array.from({ length: 5 }, () => connect({ clients: 0 })));
  await admin(`/connections/${tenants[0].organization}`, { method: "DELETE" });
  const pages = [];
  for (let cursor = ""; cursor !== null; ) {
    const { body } = await admin(`/connections?status=connected&limit=2&cursor=${cursor}`);
    pages.push(body.data.map(({ organizationId }) => organizationId));
    cursor = body.nextCursor;
  }
  const ids = tenants
    .slice(1)
    .map(({ organization }) => organization)
    .sort();
  expect(pages).toEqual([ids.slice(0, 2), ids.slice(2)]);
  expect((await admin("/connections?status=disconnected")).body.data).toMatchObject([{ reason: "admin" }]);
  expect((await admin("/connections")).body.data).toHaveLength(5);
  for (const query of ["status=gone", "limit=0", "limit=201", "limit=x"]) {
    expect((await admin(`/connections?${query}`)).status).toBe(400);
  }
});

test("a connection is shown with its recent events, and with no token", async () => {
  const { browser, user, organization } = await connect();
  await sandbox.setConnection(organization, "paused");
  await browser.outcome();
  const { body } = await admin(`/connections/${organization}`);
  expect(body).toMatchObject({ organizationId: organization, status: "paused", sessions: 1 });
  expect(body.events.map(({ type }) => type)).toEqual(["connection.paused", "connection.created"]);
  const shown = JSON.stringify([body, (await admin("/connections")).body]);
  expect([user, ...(await sandbox.tokens(organization)).issued].filter((secret) => shown.includes(secret))).toEqual([]);
});

test("an operator ends the sessions and keeps the connection, or disconnects it", async () => {
  const { browser, organization } = await connect();
  const path = `/connections/${organization}`;
  expect(await browser.outcome()).toBe("ok");
  expect((await admin(`${path}/sessions`, { method: "DELETE" })).status).toBe(204);
  expect([await browser.outcome(), (await admin(path)).body.status]).toEqual(["connection_not_found", "connected"]);
  expect((await admin(path, { method: "DELETE" })).status).toBe(204);
  expect([(await admin(path)).body.status, (await seen(organization, "revoke")).length]).toEqual(["disconnected", 1]);
});

test.each([
  ["GET", ""],
  ["DELETE", ""],
  ["DELETE", "/sessions"],
])("%s %j of an unknown organization is a 404", async (method, path) => {
  expect((await admin(`/connections/unknown${path}`, { method })).status).toBe(404);
});

test("no query on a request path or in the sweep scans a table", async () => {
  const { browser, organization } = await connect();
  await sandbox.addFault({ organization, endpoint: "refresh", drop: "before" });
  await sandbox.expireAccessTokens(organization);
  await expect.poll(() => browser.outcome()).toBe("ok");
  for (const path of ["/connections", "/connections?status=paused", "/rotation"]) await admin(path);
  await admin("/sweep", { method: "POST" });
  await browser.call("/health/ready");

  const queries = new Map(probes.queries.map(({ sql, values }) => [sql, values]));
  expect(queries.size).toBeGreaterThanOrEqual(8);
  for (const [sql, values] of queries) {
    const { results } = await env.DB.prepare(`EXPLAIN QUERY PLAN ${sql}`)
      .bind(...values)
      .all();
    expect(results.map(({ detail }) => detail).join(), sql).not.toMatch(/SCAN connections|TEMP B-TREE FOR ORDER/);
  }
});

test("those who must reconnect within some days are counted and listed", async () => {
  await env.DB.exec("DELETE FROM connections");
  configure({ QENTRAH_CONNECT: "oauth api_key" });
  const [old, keyed, gone] = [await connect(), await connect(), await connect()];
  const key = await sandbox.createKey(keyed.organization);
  await admin(`/connections/${keyed.organization}/key`, { method: "PUT", json: { key } });
  await admin(`/connections/${gone.organization}`, { method: "DELETE" });
  advance(8 * 86_400_000);
  const [lapsed] = [await connect(), await connect()];
  await sandbox.setConnection(lapsed.organization, "expired");
  await lapsed.browser.outcome();

  expect((await admin("/connection-counts")).body).toEqual({
    total: 5,
    byStatus: { connected: 3, paused: 0, reconnect_required: 1, disconnected: 1 },
    byMethod: { oauth: 4, api_key: 1 },
    mustReconnect: 2,
  });
  const within = async (days) =>
    (await admin(`/connections?reconnectWithinDays=${days}`)).body.data?.map(({ organizationId }) => organizationId);
  expect(await within(7)).toEqual([lapsed.organization, old.organization]);
  expect([await within(5), await within("soon")]).toEqual([[lapsed.organization], undefined]);
});

test("a connection's sessions are shown by their times and scopes alone", async () => {
  const { browser, organization } = await connect();
  const { scopes, expiresAt } = await browser.session();
  expect((await admin(`/connections/${organization}`)).body.sessionList).toEqual([
    { method: "oauth", scopes, startedAt: expect.any(String), expiresAt },
  ]);
});
