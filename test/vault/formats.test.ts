import { expect, test, vi } from "vitest";
import { open, seal } from "../../src/platform/sealing.ts";
import {
  APP_URL,
  admin,
  advance,
  newBrowser,
  objectOf,
  resetObject,
  restoreRow,
  rowOf,
  SETTINGS,
} from "../support/edge.ts";
import stored from "./format-1.json";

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
