import { expect, test } from "vitest";
import { configureAgents, DEVICE_GRANT, outcomeOf, REDIRECT_URI, register, useAgentAccess } from "../support/agents.ts";
import { newBrowser } from "../support/edge.ts";

useAgentAccess();

test("the least metadata gives a confidential client that can refresh", async () => {
  const json = { redirect_uris: [REDIRECT_URI], logo_uri: "", software_id: "ignored" };
  const { status, body, headers } = await newBrowser().call("/oauth/register", { method: "POST", json });
  expect([status, headers.get("Cache-Control")]).toEqual([201, "no-store"]);
  expect(body).toEqual({
    client_id: expect.any(String),
    client_id_issued_at: expect.any(Number),
    client_secret: expect.any(String),
    client_secret_expires_at: 0,
    redirect_uris: [REDIRECT_URI],
    grant_types: ["authorization_code", "refresh_token"],
    response_types: ["code"],
    token_endpoint_auth_method: "client_secret_basic",
  });
});

test.each([
  "https://app.example/cb?tenant=1",
  "http://localhost/cb",
  "http://127.0.0.1:49152/cb",
  "http://[::1]:8080",
  "com.example.app:/oauth",
  "editor://publisher.extension/callback",
])("the redirect URI %s is accepted", async (uri) => {
  expect(await outcomeOf(register({ redirect_uris: [uri] }))).toBe("ok");
});

test.each([
  "javascript:void(0)",
  "JaVaScRiPt:void(0)",
  " javascript:void(0)",
  "java\nscript:void(0)",
  "data:text/html,x",
  "file:///made-up",
  "blob:https://app.example/1",
  "vbscript:x",
  "about:blank",
  "view-source:https://app.example",
  "intent://x",
  "wss://app.example",
  "http://app.example/cb",
  "http://localhost.app.example/cb",
  "http://localhost:80@app.example/cb",
  "https://user@app.example/cb",
  "https://*.app.example/cb",
  "https://app.example\\@other.example",
  "https://app.example/cb#fragment",
  "https:/relative",
  "/relative",
  "",
])("the redirect URI %j is refused", async (uri) => {
  expect(await outcomeOf(register({ redirect_uris: [REDIRECT_URI, uri] }))).toBe("invalid_redirect_uri");
});

test.each([
  { grant_types: ["client_credentials"], token_endpoint_auth_method: "client_secret_post" },
  { grant_types: ["implicit"] },
  { grant_types: [] },
  { response_types: ["token"] },
  { token_endpoint_auth_method: "private_key_jwt" },
  { redirect_uris: ["a", "b", "c"].map((path) => `https://app.example/${path.repeat(1500)}`) },
  { client_name: "a\u202eb" },
  { client_name: 7 },
])("%j is refused, naming the member", async (metadata) => {
  const { status, body } = await register(metadata);
  expect([status, body.error]).toEqual([400, "invalid_client_metadata"]);
  expect(body.error_description).toContain(Object.keys(metadata)[0]);
});

test.each([
  [
    { grant_types: ["authorization_code", "urn:ietf:params:oauth:grant-type:jwt-bearer", "client_credentials"] },
    { grant_types: ["authorization_code"] },
  ],
  [{ grant_types: ["authorization_code", DEVICE_GRANT], redirect_uris: [] }, { grant_types: [DEVICE_GRANT] }],
  [{ response_types: ["code", "token", "id_token"] }, { response_types: ["code"] }],
  [
    {
      token_endpoint_auth_method: "private_key_jwt",
      token_endpoint_auth_methods_supported: ["private_key_jwt", "none"],
    },
    { token_endpoint_auth_method: "none", client_secret: undefined },
  ],
  [{ scope: "openid email offline_access client:read" }, { scope: "openid offline_access client:read" }],
  [{ scope: ["client:read", "mcp:tools"] }, { scope: "client:read" }],
  [{ scope: "claudeai" }, { scope: undefined }],
  [{ logo_uri: "http://app.example/logo.png" }, { logo_uri: undefined }],
  [{ logo_uri: "data:image/png;base64,AA" }, { logo_uri: undefined }],
  [{ id_token_signed_response_alg: "none" }, { id_token_signed_response_alg: undefined }],
  [{ client_name: "x".repeat(101) }, { client_name: "x".repeat(100) }],
])("%j is registered as the part that we support", async (metadata, part) => {
  const { status, body } = await register(metadata);
  expect([status, Object.keys(part).map((member) => body[member])]).toEqual([201, Object.values(part)]);
});

test("a body that is no JSON object is refused", async () => {
  expect(await newBrowser().outcome("/oauth/register", { method: "POST", body: "[" })).toBe("invalid_client_metadata");
});

test("an address may register 60 clients a minute, and each outcome is counted", async () => {
  configureAgents({ METRICS_TOKEN: "made-up" });
  const answers = [];
  // The limiter's minute may turn over once on the way.
  while (answers.length <= 120 && answers.at(-1)?.status !== 429) {
    answers.push(await register({}, { "CF-Connecting-IP": "192.0.2.1" }));
  }
  expect(answers.length).toBeGreaterThan(60);
  expect([answers.at(-1).status, answers.at(-1).headers.get("Retry-After")]).toEqual([429, "60"]);
  const metrics = await newBrowser().fetch("/metrics", { headers: { Authorization: "Bearer made-up" } });
  const text = await metrics.text();
  expect(text).toContain(`dcr_registrations_total{result="success"} ${answers.length - 1}`);
  expect(text).toContain('dcr_registrations_total{result="rate_limited"} 1');
});
