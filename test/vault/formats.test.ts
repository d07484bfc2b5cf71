import { expect, test, vi } from "vitest";
import { open, seal } from "../../src/platform/sealing.ts";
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
import stored from "./format-1.json";
import { storeAsReleased } from "./released.ts";

const secrets = [SETTINGS.SESSION_SECRET];
const organization = stored.row.organization_id;
const binding = { purpose: "connection", subject: organization };

test("a connection, a session cookie and a pending cookie of format 1 open whole", async () => {
  advance(stored.at - Date.now());
  await restoreRow(stored.row);
  const browser = Object.assign(newBrowser(), { cookies: new Map(Object.entries(stored.cookies)) });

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
  const later = { ...stored.row, sealed: await seal(secrets, binding, { ...value, format: 2 }) };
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
