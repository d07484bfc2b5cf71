import { describe, expect, test, vi } from "vitest";
import { open, seal } from "../../src/platform/sealing.ts";
import { read, withBearer } from "../support/agents.ts";
import {
  APP_URL,
  admin,
  advance,
  connect,
  newBrowser,
  objectOf,
  resetObject,
  restoreRow,
  rowOf,
  SETTINGS,
  sandbox,
  seen,
} from "../support/edge.ts";
import { pasteKey } from "../support/editions.ts";
import stored from "./format-1.json";
import released from "./release-0.2.0.json";
import { restoreSample, storeAsReleased } from "./released.ts";

const secrets = [SETTINGS.SESSION_SECRET];
const organization = stored.row.organization_id;
const binding = { purpose: "connection", subject: organization };

test("a connection, a session cookie and a pending cookie of format 1 open whole", async () => {
  advance(stored.at - Date.now());
  await restoreRow(stored.row);
  const browser = Object.assign(newBrowser(), { cookies: new Map(Object.entries(stored.cookies)) });

  // /session asks for the organization's name, and the sandbox does not know the sample's tokens.
  vi.spyOn(globalThis, "fetch").mockImplementationOnce(async () => Response.json({}));
  expect(await browser.session()).toMatchObject({
    status: "connected",
    organizationId: organization,
    scopes: ["organization:read", "client:read", "property:read", "offline_access"],
    expiresAt: "2100-01-15T00:00:00.000Z",
  });
  expect((await admin(`/connections/${organization}`)).body.events).toMatchObject([{ type: "connection.created" }]);
  const denied = `/api/auth/qentrah/callback?error=access_denied&state=${stored.state}`;
  expect(await browser.finish(denied)).toBe(`${APP_URL}/pending?qentrah_error=access_denied`);

  const sent = vi.spyOn(globalThis, "fetch").mockImplementation(async () => Response.json({ access_token: "next" }));
  advance(3_600_000);
  expect(await browser.outcome()).toBe("ok");
  expect(sent.mock.calls.map(([, init]) => String(init.body)).join()).toContain("refresh_token=made-up-refresh-token");
});

test("a connection in a later format is left as it is", async () => {
  const { value } = await open(secrets, binding, stored.row.sealed);
  const later = { ...stored.row, sealed: await seal(secrets, binding, { ...value, format: 5 }) };
  await resetObject(organization, { wipe: true });
  await restoreRow(later);
  expect(await objectOf(organization).endSessions()).toMatchObject({ ok: false, error: "misconfigured" });
  expect(await rowOf(organization)).toEqual(later);
});

test("a sealed value opens only for its own purpose and subject, and only unaltered", async () => {
  const { sealed } = stored.row;
  const [header, ...rest] = sealed.split(".");
  const forged = [btoa(atob(header).replace(organization, "org_format_2")).replaceAll("=", ""), ...rest].join(".");
  const other = { ...binding, subject: "org_format_2" };
  const attempts = [
    open(secrets, other, sealed),
    open(secrets, other, forged),
    open(secrets, { ...binding, purpose: "session" }, sealed),
    open(secrets, binding, `${sealed.slice(0, -4)}AAAA`),
  ];
  expect(await Promise.all(attempts)).toEqual(Array(4).fill({ ok: false, reason: "invalid" }));
});

const AFTER_A_500 = { maybeSpent: true, backoff: { failures: 1, until: 0, fault: "upstream_error" } };

test.each([[{}], [{ maybeSpent: true }], [AFTER_A_500], [{ presented: true }]])(
  "what release 0.1.0 stored, with %j, goes on refreshing",
  async (tokens) => {
    const { browser, organization: id } = await connect();
    await storeAsReleased(id, tokens);
    for (const count of [1, 2]) {
      advance(3_600_000);
      expect([await browser.outcome(), (await seen(id, "refresh")).length]).toEqual(["ok", count]);
    }
    expect(await sandbox.tokens(id)).toMatchObject({ replays: 0 });
    const { body } = await admin(`/connections/${id}`);
    expect(body).toMatchObject({ method: "oauth", scopedIds: false, spares: 0, sessionList: [{ method: "oauth" }] });
    expect(Date.parse(body.expiresAt) - Date.parse(body.authorizedAt)).toBe(14 * 86_400_000);
  },
);

test("a token that a 500 may have spent under release 0.1.0 does not put the user's other organization at risk", async () => {
  const { browser, user, organization: id, organizations } = await connect({ organizations: 2 });
  const other = newBrowser();
  await other.authorize(user, organizations[1]);
  await storeAsReleased(id, AFTER_A_500);
  advance(3_600_000);
  expect([await browser.outcome(), await other.outcome()]).toEqual(["connection_expired", "ok"]);
  expect(await seen(id, "refresh")).toEqual([]);
});

describe("what release 0.2.0 stored", () => {
  const restore = (name, settings) => restoreSample(released, name, settings);
  const paste = (id, key) => pasteKey(newBrowser(), id, key);
  const OTHER_KEY = `qentrah_org_${"B".repeat(43)}`;

  test("a key goes on serving every session and grant, with the same sub and apps", async () => {
    const { key, people, sent, browserOf, outcomesOf, overview } = await restore("key");
    expect([await outcomesOf("key"), await outcomesOf("consent")]).toEqual(Array(2).fill(["ok", "ok"]));
    expect([await read(people["signed out"].token), new Set(sent)]).toEqual(["ok", new Set([key])]);
    expect((await withBearer(people.key.token, "/oauth/userinfo")).body.sub).toBe(people.key.sub);
    expect((await browserOf("key").call("/api/auth/qentrah/grants")).body.data).toHaveLength(1);
    expect(await overview()).toMatchObject({ method: "api_key", keys: [{ name: null, own: true, sessions: 1 }] });
  });

  test("a key's sessions and grants stay bound to it, and end with it", async () => {
    const { id, key, people, sent, outcomesOf, overview } = await restore("key");
    await admin(`/connections/${id}/key`, { method: "PUT", json: { key: OTHER_KEY } });
    await resetObject(id);
    sent.length = 0;
    await outcomesOf("key");
    await read(people["signed out"].token);
    await outcomesOf("consent");
    expect(sent).toEqual([key, key, key, OTHER_KEY, OTHER_KEY]);

    await admin(`/connections/${id}/keys/${(await overview()).keys[0].id}`, { method: "DELETE" });
    expect(await outcomesOf("key")).toEqual(["connection_not_found", "invalid_token"]);
    expect([await read(people["signed out"].token), await outcomesOf("consent")]).toEqual([
      "invalid_token",
      ["ok", "ok"],
    ]);
  });

  test("where a consent came later, a key's session goes on until the operator ends it", async () => {
    const { id, key, sent, outcomesOf, overview } = await restore("consentAfterKey");
    expect([await outcomesOf("key"), sent.includes(key)]).toEqual([["ok", "ok"], false]);
    expect(await overview()).toMatchObject({ method: "oauth", keys: [], spares: 1, sessions: 3 });
    await admin(`/connections/${id}/sessions`, { method: "DELETE" });
    expect(await outcomesOf("key")).toEqual(["connection_not_found", "invalid_token"]);
  });

  test.each([
    [{}, 2],
    [{ QENTRAH_CLIENT_ID: "another-app" }, 0],
  ])("with the settings %j, a consent finds %i tokens to keep as spares", async (settings, spares) => {
    const { id, overview } = await restore("consentAfterKey", settings);
    const { scopes } = await overview();
    const tokens = { accessToken: "made-up", refreshToken: "made-up", lifeMs: 300_000, scopes };
    const session = { id: "new", expiresAt: Date.now() + 60_000 };
    await objectOf(id).authorize({ organizationId: id, user: null, tokens, scopes, session, replaces: null });
    expect((await overview()).spares).toBe(spares);
  });

  test("an operator's key is still known as such", async () => {
    const { id, key, overview } = await restore("operatorKey");
    const { scopes } = await open(secrets, { ...binding, subject: id }, released.operatorKey.row.sealed).then(
      ({ value }) => value.authorization,
    );
    vi.mocked(fetch).mockImplementationOnce(async () => Response.json({ organizationId: id, scopes }));
    await paste(id, OTHER_KEY);
    expect((await overview()).keys).toMatchObject([{ own: true }, { own: false }]);
    expect((await objectOf(id).lease({ kind: "service", scopes: null }, null)).value.accessToken).toBe(key);
  });

  test("the sessions and grants of an expired key are not revived by another's", async () => {
    const { id, outcomesOf, overview } = await restore("expiredKey");
    expect(await overview()).toMatchObject({ status: "reconnect_required", reason: "expired", keys: [] });
    await paste(id, OTHER_KEY);
    expect(await outcomesOf("key")).toEqual(["connection_expired", "invalid_token"]);
  });
});
