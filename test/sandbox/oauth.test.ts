import { createRemoteJWKSet, decodeJwt, jwtVerify } from "jose";
import { describe, expect, it, vi } from "vitest";
import { CONFIDENTIAL_APP, PUBLIC_APP } from "../../sandbox/apps.ts";
import { newPartners, partner, READ_SCOPES, read, useSharedSandbox } from "./partner.ts";

const sandbox = useSharedSandbox();

describe("authorize", () => {
  it("comes back with code, state and iss, or with the error", async () => {
    const [app] = await newPartners(sandbox.url);
    const common = { state: "some-state", iss: `${sandbox.url}/api/auth` };
    expect(await app.callback()).toEqual({ code: expect.any(String), ...common });
    expect(await app.callback({}, "deny")).toEqual({
      error: "access_denied",
      error_description: expect.any(String),
      ...common,
    });
    expect(await app.callback({ scope: "nothing:read" })).toMatchObject({ error: "invalid_scope", ...common });
  });

  it.each([
    [{ client_id: "unknown" }, "invalid_client"],
    [{ redirect_uri: "http://localhost:1/other" }, "invalid_redirect"],
  ])("never comes back for %o", async (fields, error) => {
    const [app] = await newPartners(sandbox.url);
    await expect(app.callback(fields)).rejects.toThrow(error);
    const response = await fetch(app.authorizeUrl(fields), { redirect: "manual" });
    expect(response.headers.get("Location")).toContain(`${sandbox.url}/oauth/error?error=${error}`);
  });

  it("ignores the port of a redirect URI on 127.0.0.1, but not on localhost", async () => {
    const redirectUris = ["http://127.0.0.1:1000/back", "http://localhost:1000/back"];
    const [app] = await newPartners(sandbox.url, { app: await sandbox.control.createApp({ redirectUris }) });
    expect(await app.callback({ redirect_uri: "http://127.0.0.1:2000/back" })).toHaveProperty("code");
    await expect(app.callback({ redirect_uri: "http://localhost:2000/back" })).rejects.toThrow("invalid_redirect");
  });

  it("comes back to a redirect URI once it is added", async () => {
    const [app] = await newPartners(sandbox.url);
    await sandbox.control.addRedirectUri("https://app.example/callback");
    expect(await app.callback({ redirect_uri: "https://app.example/callback" })).toHaveProperty("code");
  });

  it.each([
    ["expired", "connection_expired"],
    ["paused", "paused"],
    ["revoked", "revoked"],
    ["missing", "connection_not_found"],
  ] as const)("revives a connection that is %s only through prompt=consent", async (state, error) => {
    const [app] = await newPartners(sandbox.url);
    const first = await app.connect({ prompt: undefined });
    expect((await app.api(first.access_token, "/me")).status).toBe(200);
    await sandbox.control.setConnection(app.organization, state);

    for (const tokens of [(await app.refresh(first.refresh_token)).body, await app.connect({ prompt: undefined })]) {
      expect(await app.api(tokens.access_token, "/me")).toMatchObject({ status: 401, body: { error } });
    }
    expect((await app.api((await app.connect()).access_token, "/me")).status).toBe(200);
  });
});

describe("tokens", () => {
  it.each([PUBLIC_APP, CONFIDENTIAL_APP])(
    "are RS256 JWTs for $clientId, naming the organization",
    async (credentials) => {
      const [app] = await newPartners(sandbox.url, { app: credentials });
      const tokens = await app.connect();
      expect(tokens).toMatchObject({
        token_type: "Bearer",
        expires_in: 3600,
        scope: READ_SCOPES,
        organization_id: app.organization,
      });
      const keys = createRemoteJWKSet(new URL(`${sandbox.url}/api/auth/jwks`));
      const { payload } = await jwtVerify(tokens.access_token, keys, { algorithms: ["RS256"] });
      expect(payload).toMatchObject({
        sub: app.user,
        organization_id: app.organization,
        azp: credentials.clientId,
        exp: tokens.expires_at,
      });

      const { body } = await app.refresh(tokens.refresh_token);
      expect(body).not.toHaveProperty("organization_id");
      expect(body.refresh_token).not.toBe(tokens.refresh_token);
      expect(body.access_token).not.toBe(tokens.access_token);
    },
  );

  it.each([
    ["client:read", 3600],
    ["client:read client:create", 900],
    ["client:update", 900],
    ["client:create client:delete", 300],
  ])("with %s last %i s, and need offline_access for a refresh token", async (scope, seconds) => {
    const [app] = await newPartners(sandbox.url);
    const tokens = await app.connect({ scope });
    expect(tokens.expires_in).toBe(seconds);
    expect(tokens).not.toHaveProperty("refresh_token");
  });

  it.each([0, 20, 7200])("last %i s for the one organization that is told so", async (seconds) => {
    const [app, other] = await newPartners(sandbox.url);
    await sandbox.control.setAccessTokenSeconds(app.organization, seconds);
    const tokens = (await app.refresh((await app.connect()).refresh_token)).body;
    const { exp = 0, iat = 0 } = decodeJwt(tokens.access_token);
    expect([tokens.expires_in, exp - iat]).toEqual([seconds, seconds]);
    expect((await app.api(tokens.access_token, "/me")).body.error).toBe(seconds ? undefined : "token expired");
    expect((await other.connect()).expires_in).toBe(3600);
  });

  it("are opaque and useless without resource, on both grants", async () => {
    const [app] = await newPartners(sandbox.url);
    const first = await app.exchange((await app.callback()).code, { resource: undefined });
    const second = await app.refresh(first.body.refresh_token, { resource: undefined });
    for (const { body } of [first, second]) {
      expect(await app.api(body.access_token, "/me")).toMatchObject({
        status: 401,
        body: { error: "no token payload" },
      });
    }
  });

  it("come once for a code, and only with its verifier and redirect URI", async () => {
    const [app] = await newPartners(sandbox.url);
    const { code } = await app.callback();
    await app.exchange(code);
    expect(await app.exchange(code)).toMatchObject({ status: 401, body: { error: "invalid_grant" } });
    const wrongVerifier = await app.exchange((await app.callback()).code, { code_verifier: "x".repeat(43) });
    expect(wrongVerifier).toMatchObject({ status: 401, body: { error: "invalid_request" } });
    const wrongUri = await app.exchange((await app.callback()).code, { redirect_uri: "http://localhost:1/" });
    expect(wrongUri).toMatchObject({ status: 400, body: { error: "invalid_request" } });
  });

  it("do not come for a code that was first sent with a wrong secret", async () => {
    const [app] = await newPartners(sandbox.url, { app: CONFIDENTIAL_APP });
    const { code } = await app.callback();
    expect((await app.exchange(code, { client_secret: "wrong" })).body.error).toBe("invalid_client");
    expect((await app.exchange(code)).body.error).toBe("invalid_grant");
  });

  it("are refused to JSON and to a request with cookies", async () => {
    const [app] = await newPartners(sandbox.url);
    const init = { method: "POST", headers: { "Content-Type": "application/json" }, body: "{}" };
    expect((await read(fetch(`${sandbox.url}/oauth/token`, init))).status).toBe(415);
    expect((await app.refresh((await app.connect()).refresh_token, {}, { Cookie: "a=b" })).status).toBe(403);
  });

  it("expire on command, also within the second of their issue", async () => {
    const [app, other] = await newPartners(sandbox.url);
    const [tokens, untouched] = [await app.connect(), await other.connect()];
    await sandbox.control.expireAccessTokens(app.organization);
    const later = (await app.refresh(tokens.refresh_token)).body;
    expect(await app.api(tokens.access_token, "/me")).toMatchObject({ status: 401, body: { error: "token expired" } });
    expect((await app.api(later.access_token, "/me")).status).toBe(200);

    await sandbox.control.expireRefreshTokens(app.organization);
    expect(await app.refresh(later.refresh_token)).toMatchObject({ status: 400, body: { error: "invalid_grant" } });
    expect(await sandbox.control.tokens(app.organization)).toMatchObject({ replays: 0, liveRefreshTokens: 0 });
    expect((await other.api(untouched.access_token, "/me")).status).toBe(200);
    expect((await other.refresh(untouched.refresh_token)).status).toBe(200);
  });

  it("are all listed for their organization", async () => {
    const [app] = await newPartners(sandbox.url);
    const { code } = await app.callback();
    const first = (await app.exchange(code)).body;
    const second = (await app.refresh(first.refresh_token)).body;
    expect(await sandbox.control.tokens(app.organization)).toEqual({
      issued: [code, first.access_token, first.refresh_token, second.access_token, second.refresh_token],
      replays: 0,
      liveRefreshTokens: 1,
    });
  });
});

describe("a spent refresh token", () => {
  it.each([
    ["refresh", "refresh"],
    ["refresh", "revoke"],
    ["revoke", "refresh"],
    ["revoke", "revoke"],
  ] as const)("(%s, then %s) costs the user every organization, and a colleague nothing", async (spend, replay) => {
    const { users, organizations } = await sandbox.control.createTenant({ users: 2, organizations: 2 });
    const as = (user: number, organization: number) =>
      partner(sandbox.url, users[user] ?? "", organizations[organization] ?? "");
    const [app, sibling, colleague] = [as(0, 0), as(0, 1), as(1, 0)];
    const [mine, siblings, colleagues] = await Promise.all([app.connect(), sibling.connect(), colleague.connect()]);

    expect((await app[spend](mine.refresh_token)).status).toBe(200);
    expect((await sandbox.control.tokens(sibling.organization)).liveRefreshTokens).toBe(1);
    expect((await app[replay](mine.refresh_token)).status).toBe(400);

    expect(await sibling.refresh(siblings.refresh_token)).toMatchObject({
      status: 400,
      body: { error: "invalid_grant" },
    });
    expect((await sibling.api(siblings.access_token, "/me")).status).toBe(200);
    expect((await app.api(mine.access_token, "/me")).status).toBe(200);
    expect((await colleague.refresh(colleagues.refresh_token)).status).toBe(200);
    expect((await sandbox.control.tokens(app.organization)).replays).toBe(1);
    expect((await sandbox.control.tokens(sibling.organization)).replays).toBe(0);
  });

  it("counts as a replay for every loser of a race", async () => {
    const [app] = await newPartners(sandbox.url);
    const { refresh_token } = await app.connect();
    const answers = await Promise.all([1, 2, 3].map(() => app.refresh(refresh_token)));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 400, 400]);
    expect(await sandbox.control.tokens(app.organization)).toMatchObject({ replays: 2, liveRefreshTokens: 0 });
  });
});

describe("a refused refresh", () => {
  async function connectOwnApp() {
    const credentials = await sandbox.control.createApp({ confidential: true });
    const [app] = await newPartners(sandbox.url, { app: credentials });
    return { app, clientId: credentials.clientId, tokens: await app.connect() };
  }

  it("leaves the token alive after a wrong resource or secret", async () => {
    const { app, tokens } = await connectOwnApp();
    for (const [fields, status, error] of [
      [{ resource: `${sandbox.url}/api/v1/partner/` }, 400, "invalid_request"],
      [{ client_secret: "wrong" }, 401, "invalid_client"],
      [{ client_secret: undefined }, 400, "invalid_client"],
    ] as const) {
      expect(await app.refresh(tokens.refresh_token, fields)).toMatchObject({ status, body: { error } });
    }
    expect((await app.refresh(tokens.refresh_token)).status).toBe(200);
  });

  it("leaves the grant intact while the app is suspended", async () => {
    const { app, clientId, tokens } = await connectOwnApp();
    await sandbox.control.setApp(clientId, { status: "suspended" });
    expect((await app.refresh(tokens.refresh_token)).body).toEqual({
      error: "invalid_client",
      error_description: "client is disabled",
    });
    expect((await app.api(tokens.access_token, "/me")).body).toEqual({ error: "app_not_approved" });
    await sandbox.control.setApp(clientId, { status: "approved" });
    expect((await app.refresh(tokens.refresh_token)).status).toBe(200);
  });

  it("is a silent, empty 500 that consumes the token when the app is not approved", async () => {
    const { app, clientId, tokens } = await connectOwnApp();
    using printed = vi.spyOn(console, "error");
    await sandbox.control.setApp(clientId, { status: "unapproved" });
    expect(await app.refresh(tokens.refresh_token)).toMatchObject({ status: 500, body: "" });
    await sandbox.control.setApp(clientId, { status: "approved" });
    expect((await app.refresh(tokens.refresh_token)).body.error).toBe("invalid_grant");
    expect(printed).not.toHaveBeenCalled();
  });

  it("is invalid_scope once a scope is withdrawn", async () => {
    const { app, clientId, tokens } = await connectOwnApp();
    await sandbox.control.setApp(clientId, { scopes: ["organization:read", "offline_access"] });
    expect(await app.refresh(tokens.refresh_token)).toMatchObject({ status: 400, body: { error: "invalid_scope" } });
    expect(await app.api(tokens.access_token, "/clients")).toMatchObject({
      status: 403,
      body: { error: "scope_denied" },
    });
  });
});
