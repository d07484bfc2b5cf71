import { hash } from "node:crypto";
import { expect, it } from "vitest";
import { PUBLIC_APP } from "../../sandbox/apps.ts";
import { ORGANIZATIONS } from "../../sandbox/standard-tenant.ts";
import { CALLBACK, caller, newPartners, read, useSharedSandbox } from "./partner.ts";

const sandbox = useSharedSandbox("partnersSandboxUrl");
const VERIFIER = "a-made-up-verifier";

function authorizeUrl(fields = {}) {
  return `${sandbox.url}/sandbox/oauth/authorize?${new URLSearchParams({
    response_type: "code",
    client_id: PUBLIC_APP.clientId,
    redirect_uri: CALLBACK,
    state: "s",
    code_challenge: hash("sha256", VERIFIER, "base64url"),
    code_challenge_method: "S256",
    ...fields,
  })}`;
}

const browse = (fields?: object) => read(fetch(authorizeUrl(fields), { redirect: "manual" }));
const token = (fields) =>
  read(fetch(`${sandbox.url}/sandbox/oauth/token`, { method: "POST", body: new URLSearchParams(fields) }));
const refresh = (refresh_token) => token({ grant_type: "refresh_token", refresh_token });
const exchange = (code, fields = {}) =>
  token({
    grant_type: "authorization_code",
    code,
    client_id: PUBLIC_APP.clientId,
    redirect_uri: CALLBACK,
    code_verifier: VERIFIER,
    ...fields,
  });

async function connected(fields = {}) {
  const [{ user, organization }] = await newPartners(sandbox.url);
  const callback = new URL(await sandbox.control.consent(authorizeUrl(fields), { user, organization }));
  const tokens = (await exchange(callback.searchParams.get("code"), fields)).body;
  return { tokens, ...caller(sandbox.url, organization, tokens.access_token) };
}

it("sends a browser straight back with the main organization, and takes the code once", async () => {
  const callback = Object.fromEntries(new URL((await browse()).headers.get("Location") ?? "").searchParams);
  expect(callback).toEqual({ code: expect.any(String), organization_id: ORGANIZATIONS.main.id, state: "s" });
  expect((await exchange(callback.code, { code_verifier: "wrong" })).body.error).toBe("invalid_grant");
  expect((await exchange(callback.code)).body).toMatchObject({
    expires_in: 3600,
    organization_id: ORGANIZATIONS.main.id,
  });
  expect(await exchange(callback.code)).toMatchObject({ status: 400, body: { error: "invalid_grant" } });
});

it("refuses in JSON, never by a redirect", async () => {
  for (const fields of [{ scope: "offline_access" }, { scope: "openid" }, { redirect_uri: `${CALLBACK}/other` }]) {
    expect(await browse(fields)).toMatchObject({ status: 400, body: { error: "invalid_request" } });
  }
  const { clientId } = await sandbox.control.createApp();
  await sandbox.control.setApp(clientId, { signedIn: false });
  expect(await browse({ client_id: clientId })).toMatchObject({ status: 401, body: { error: "login_required" } });
  expect((await fetch(authorizeUrl().replace("/sandbox/oauth", "/oauth"))).status).toBe(404);
  await expect(sandbox.control.createKey(ORGANIZATIONS.main.id)).rejects.toThrow("has no API keys");
});

it("ends the old access token on a refresh, and deletes nothing on a replay", async () => {
  const { tokens, organization, refusal } = await connected();
  const next = (await refresh(tokens.refresh_token)).body;
  expect(next.organization_id).toBe(organization);
  expect(await refusal("/me")).toBe("401 invalid_token");
  expect((await refresh(tokens.refresh_token)).body.error).toBe("invalid_grant");
  expect(await sandbox.control.tokens(organization)).toMatchObject({ replays: 1, liveRefreshTokens: 1 });
  await sandbox.control.expireAccessTokens(organization);
  expect(await caller(sandbox.url, organization, next.access_token).refusal("/me")).toBe("401 token_expired");
  await sandbox.control.addFault({ organization, endpoint: "refresh", answer: { status: 503 } });
  expect([(await refresh(next.refresh_token)).status, (await refresh(next.refresh_token)).status]).toEqual([503, 200]);
  expect((await sandbox.control.requests(organization)).map(({ endpoint }) => endpoint).join()).toBe(
    "exchange,refresh,api,refresh,api,refresh,refresh",
  );
});

it("wraps its rows, one of them sparse, and stores what it is sent", async () => {
  const { organization, call, data, refusal } = await connected();
  expect(Object.keys((await call("/me")).body).join()).toBe("id,name,mode,createdAt,updatedAt");
  const clients = await data("/clients");
  expect(Object.keys(clients[0]).join()).toBe("id,resourceType,data,createdAt,updatedAt,deletedAt");
  expect(clients.filter((row) => Object.keys(row.data).length <= 3)).toHaveLength(1);

  const { id } = await sandbox.control.addRecord(organization, "clients", { name: "Hind", extra: 1 });
  expect((await data(`/clients/${id}`, "PATCH", { name: "" })).data).toEqual({ name: "", extra: 1 });
  expect(await data(`/tasks/${id}`)).toBeNull();
  expect(await data(`/clients/${id}`, "DELETE")).toEqual({ deleted: true, id });
  expect(await refusal(`/clients/${id}`, "DELETE")).toBe("400 Sandbox resource was not found.");
  expect(await refusal("/webhooks/inbound", "POST", {})).toBe("404 sandbox_route_not_found");
});

it("gives its errors as codes", async () => {
  const { tokens, organization, refusal } = await connected({ scope: "client:read" });
  expect(await refusal("/me")).toBe("403 scope_denied");
  expect(await caller(sandbox.url, organization, "").refusal("/me")).toBe("401 missing_bearer");
  expect(await caller(sandbox.url, "org_other", tokens.access_token).refusal("/me")).toBe("401 wrong_organization");
});

it.each([
  ["both", [200, 200], [302, 302]],
  ["early", [200, 404], [302, 400]],
  ["later", [404, 200], [400, 302]],
] as const)("serves properties and assets as the build %s does", async (build, reads, scopes) => {
  const { clientId: client_id } = await sandbox.control.createApp();
  await sandbox.control.setApp(client_id, { build });
  const { call } = await connected({ client_id });
  expect([(await call("/properties")).status, (await call("/assets")).status]).toEqual(reads);
  const asked = await Promise.all(["property:read", "asset:read"].map((scope) => browse({ client_id, scope })));
  expect(asked.map(({ status }) => status)).toEqual(scopes);
});
