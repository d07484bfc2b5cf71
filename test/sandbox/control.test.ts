import { get } from "node:http";
import { describe, expect, it } from "vitest";
import { PUBLIC_APP } from "../../sandbox/apps.ts";
import type { Fault } from "../../sandbox/control-client.ts";
import { ORGANIZATIONS, USERS } from "../../sandbox/standard-tenant.ts";
import { newPartners, partner, read, useSandbox } from "./partner.ts";

const sandbox = useSandbox();
const organization = ORGANIZATIONS.main.id;

function submit(url: string, fields: Record<string, string>, headers = {}) {
  const init = { method: "POST", body: new URLSearchParams(fields), headers, redirect: "manual" } as const;
  return read(fetch(new URL(url, sandbox.url), init));
}

async function redirectOf(url: string, headers = {}) {
  return (await read(fetch(url, { redirect: "manual", headers }))).headers.get("Location") ?? "";
}

describe("the control API", () => {
  it("names what is wrong with a command", async () => {
    const { control } = sandbox;
    await expect(control.tokens("org_nope")).rejects.toThrow("There is no organization org_nope.");
    await expect(control.setApp("nope", { status: "approved" })).rejects.toThrow("There is no app nope.");
    await expect(control.addFault({ organization, endpoint: "api", delay: 1 } as Fault)).rejects.toThrow('"delay"');
    await expect(control.addFault({ organization, endpoint: "api", headers: { "a b": "c" } })).rejects.toThrow(
      "headers",
    );
    await expect(partner(sandbox.url, USERS.colleague.id, ORGANIZATIONS.large.id).callback()).rejects.toThrow(
      "not a member",
    );
  });

  it("ages a consent until the API refuses it, and a new consent mends that", async () => {
    const [app] = await newPartners(sandbox.url);
    await expect(sandbox.control.ageConsent(app.organization, "ended")).rejects.toThrow("no consent");
    const { access_token } = await app.connect();
    await sandbox.control.ageConsent(app.organization, "expiring");
    expect((await app.api(access_token, "/me")).status).toBe(200);
    await submit("/control/forms/ageConsent", { organization: app.organization, stage: "ended" });
    await sandbox.control.ageConsent(app.organization, "expiring");
    expect((await app.api(access_token, "/me")).body.error).toBe("connection_expired");
    await app.connect();
    expect((await app.api(access_token, "/me")).status).toBe(200);
  });

  it.each([
    { Origin: "https://other.example" },
    { Origin: "null" },
    { "Sec-Fetch-Site": "cross-site" },
    { "Sec-Fetch-Site": "same-site" },
  ])("refuses a request with %o", async (headers) => {
    for (const path of ["/control/createTenant", "/control/forms/release", "/oauth/consent", "/en/settings/api-keys"]) {
      expect((await submit(path, { organization }, headers)).status, path).toBe(403);
    }
  });

  it.each([
    ["other.example", 403],
    ["localhost.other.example", 403],
    ["localhost", 200],
  ])("answers the host %s with %i", async (Host, status) => {
    const answer = new Promise((resolve) =>
      get(sandbox.url, { headers: { Host } }, (got) => resolve(got.resume().statusCode)),
    );
    expect(await answer).toBe(status);
  });
});

describe("the consent page", () => {
  it("is skipped for the browser's returning user unless prompt=consent is sent", async () => {
    const [app] = await newPartners(sandbox.url);
    const choice = { user: app.user, organization: app.organization, decision: "allow" };
    const allowed = await submit(await redirectOf(app.authorizeUrl()), choice);
    const Cookie = allowed.headers.get("Set-Cookie")?.split(";")[0];

    const skipped = new URL(await redirectOf(app.authorizeUrl({ prompt: undefined }), { Cookie }));
    expect((await app.exchange(skipped.searchParams.get("code") ?? "")).body.organization_id).toBe(app.organization);
    const page = await read(fetch(app.authorizeUrl(), { headers: { Cookie: Cookie ?? "" } }));
    expect(page.body).toContain(`<option value="${app.organization}" selected>`);
  });

  it("refuses a request that was changed on the way, and an organization that is not the user's", async () => {
    const page = await redirectOf(partner(sandbox.url, USERS.owner.id, organization).authorizeUrl());
    const choice = { user: USERS.colleague.id, organization, decision: "allow" };
    const changed = await submit(page.replace("some-state", "other"), choice);
    expect(changed).toMatchObject({ status: 400, body: expect.stringContaining("invalid_signature") });
    const foreign = await submit(page, { ...choice, organization: ORGANIZATIONS.large.id });
    expect(foreign).toMatchObject({ status: 400, body: expect.stringContaining("is not a member") });
  });

  it("shows markup in its query as text", async () => {
    for (const path of [`/oauth/consent?client_id=${PUBLIC_APP.clientId}&scope=<i>`, "/oauth/error?error=<i>"]) {
      const { body } = await read(fetch(sandbox.url + path));
      expect(body).toContain("&lt;i&gt;");
      expect(body).not.toContain("<i>");
    }
  });
});

it("adds, renames and deletes a client from the control page", async () => {
  const app = partner(sandbox.url, USERS.owner.id, ORGANIZATIONS.main.id);
  const { access_token } = await app.connect();
  const newest = async () => (await app.api(access_token, "/clients?limit=500")).body.data.at(-1);
  await submit("/control/forms/addRecord", { organization, name: "Hind" });
  const { id } = await newest();
  await submit("/control/forms/updateRecord", { organization, id, name: "<i>Noor" });
  expect(await newest()).toMatchObject({ id, name: "<i>Noor" });
  expect((await read(fetch(sandbox.url))).body).toContain(`<option value="${id}" >&lt;i&gt;Noor</option>`);

  await submit("/control/forms/deleteRecord", { organization, id });
  expect((await newest()).id).not.toBe(id);
  await expect(sandbox.control.deleteRecord(organization, id)).rejects.toThrow("has no such record");
});

it("steers the sandbox from the control page, which shows no token", async () => {
  const app = partner(sandbox.url, USERS.owner.id, organization);
  const tokens = await app.connect();
  await submit("/control/forms/setConnection", { organization, state: "paused" });
  await submit("/control/forms/addFault", { organization, endpoint: "api", fault: "Answer 503", times: "1" });
  await submit("/control/forms/setAccessTokenSeconds", { organization, seconds: "45" });
  expect((await app.api(tokens.access_token, "/me")).status).toBe(503);
  expect((await app.api(tokens.access_token, "/me")).body.error).toBe("paused");
  expect((await app.refresh(tokens.refresh_token)).body.expires_in).toBe(45);

  const { body } = await read(fetch(sandbox.url));
  expect(body).toContain("GET /me");
  for (const token of (await sandbox.control.tokens(organization)).issued) expect(body).not.toContain(token);
});
