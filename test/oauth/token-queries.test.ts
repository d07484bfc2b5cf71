import { expect, test } from "vitest";
import { API, approved, newApp, outcomeOf, read, useAgentAccess, withBearer } from "../support/agents.ts";
import { APP_URL, newBrowser } from "../support/edge.ts";

useAgentAccess();

const CONFIDENTIAL = { token_endpoint_auth_method: "client_secret_post" };
const revoke = (app, token) => outcomeOf(app.post("/oauth/revoke", { token }));
const introspect = async (app, token) => (await app.post("/oauth/introspect", { token })).body;

test("revoking an access token ends it alone, and revoking a refresh token ends the grant", async () => {
  const { app, tokens } = await approved();
  const next = (await app.refresh(tokens.refresh_token)).body;
  const outcomes = () => Promise.all([read(tokens.access_token), read(next.access_token)]);
  expect(await outcomes()).toEqual(["ok", "ok"]);
  await revoke(app, tokens.access_token);
  expect(await outcomes()).toEqual(["invalid_token", "ok"]);
  await revoke(app, next.refresh_token);
  expect(await outcomes()).toEqual(["invalid_token", "invalid_token"]);
  expect(await outcomeOf(app.refresh(next.refresh_token))).toBe("invalid_grant");
});

test("an unknown token and another client's are answered alike, and nothing ends", async () => {
  const { app, tokens } = await approved();
  expect([await revoke(app, "unknown"), await revoke(await newApp(), tokens.refresh_token)]).toEqual(["ok", "ok"]);
  expect(await read(tokens.access_token)).toBe("ok");
});

test("a client with a secret can introspect its own live tokens, and no others", async () => {
  const { app, browser, tokens, organization } = await approved({ scope: "client:read" }, CONFIDENTIAL);
  const facts = await introspect(app, tokens.access_token);
  expect(facts).toMatchObject({ active: true, iss: APP_URL, aud: API, client_id: app.id, scope: "client:read" });
  expect([facts.organization_id, facts.exp - facts.iat]).toEqual([organization, 3600]);
  expect(await introspect(await newApp(CONFIDENTIAL), tokens.access_token)).toEqual({ active: false });
  expect((await introspect(await newApp(), tokens.access_token)).error).toBe("invalid_client");

  expect((await introspect(app, tokens.refresh_token)).active).toBe(true);
  await app.refresh(tokens.refresh_token);
  expect(await introspect(app, tokens.refresh_token)).toEqual({ active: false });
  await browser.call("/api/auth/qentrah/disconnect", { method: "POST" });
  expect(await introspect(app, tokens.access_token)).toEqual({ active: false });
});

test("userinfo needs a live token with openid", async () => {
  const { app, browser, tokens, organization } = await approved({ scope: "openid" });
  const { body } = await withBearer(tokens.access_token, "/oauth/userinfo");
  expect(body).toEqual({ sub: expect.stringMatching(/^[\w-]{43}$/), organization_id: organization });
  expect(await read(tokens.access_token)).toBe("scope_denied");

  const refused = await withBearer((await app.tokens(browser)).access_token, "/oauth/userinfo");
  expect(refused.status).toBe(403);
  expect(refused.headers.get("WWW-Authenticate")).toBe('Bearer error="insufficient_scope", scope="openid"');
  await revoke(app, tokens.refresh_token);
  expect(await read(tokens.access_token, "/oauth/userinfo")).toBe("invalid_token");
});

test.each([
  [{}, 'Bearer realm="userinfo"'],
  [{ Authorization: "Basic eDp5" }, 'Bearer realm="userinfo"'],
  [{ Authorization: "Bearer made-up" }, 'Bearer error="invalid_token"'],
])("userinfo with the headers %j gets a challenge with a parameter", async (sent, challenge) => {
  const { status, body, headers } = await newBrowser().call("/oauth/userinfo", { headers: sent });
  expect([status, body.error, headers.get("WWW-Authenticate")]).toEqual([401, "invalid_token", challenge]);
});
