import { env } from "cloudflare:workers";
import { describe, expect, test } from "vitest";
import { digest, randomText } from "../../src/platform/sealing.ts";
import { DAY, HOUR, MINUTE } from "../../src/time.ts";
import {
  API,
  approved,
  consentIn,
  decide,
  MCP,
  newApp,
  outcomeOf,
  post,
  read,
  useAgentAccess,
} from "../support/agents.ts";
import {
  admin,
  advance,
  configure,
  connect,
  newBrowser,
  objectOf,
  probes,
  resetObject,
  SETTINGS,
  sandbox,
} from "../support/edge.ts";

useAgentAccess();

const CONFIDENTIAL = { token_endpoint_auth_method: "client_secret_basic" };
const basic = (id, secret) => ({ Authorization: `Basic ${btoa(`${id}:${secret}`)}` });

async function coded(metadata, parameters) {
  const [tenant, app] = await Promise.all([connect(), newApp(metadata)]);
  return { ...tenant, app, code: await app.code(tenant.browser, parameters) };
}

test.each([
  [
    "code",
    async () => {
      const { app, code } = await coded();
      return [app, () => app.exchange(code)];
    },
  ],
  [
    "device code",
    async () => {
      const [{ browser }, app] = await Promise.all([connect(), newApp()]);
      const device = await app.startDevice();
      await decide(browser, await consentIn(browser, device.verification_uri_complete));
      return [app, () => app.poll(device)];
    },
  ],
])("of 20 simultaneous tries with one %s one wins, and its tokens work", async (_, prepare) => {
  const [app, attempt] = await prepare();
  // A stopped clock keeps all the tries inside the 10 seconds, however slow the machine.
  advance(0);
  const answers = await Promise.all(Array.from({ length: 20 }, attempt));
  const [winner, ...losers] = answers.sort((a, b) => a.status - b.status);
  expect(losers.map(({ status, body }) => `${status} ${body.error}`)).toEqual(Array(19).fill("400 invalid_grant"));
  expect(await read(winner.body.access_token)).toBe("ok");
  expect(await outcomeOf(app.refresh(winner.body.refresh_token))).toBe("ok");
});

describe("a code", () => {
  test("gives an access token that lasts an hour", async () => {
    const { app, code } = await coded();
    advance(0);
    const { body, headers } = await app.exchange(code);
    expect(body).toMatchObject({ token_type: "Bearer", expires_in: 3600 });
    expect(headers.get("Cache-Control")).toBe("no-store");
    advance(HOUR - 1);
    expect(await read(body.access_token)).toBe("ok");
    advance(1);
    expect(await read(body.access_token)).toBe("invalid_token");
  });

  test("is bound to its client, verifier, redirect URI and resource, and a wrong try does not spend it", async () => {
    const { app, code } = await coded({}, { resource: API });
    const thief = Object.assign(await newApp(), { verifier: app.verifier });
    expect(await outcomeOf(thief.exchange(code))).toBe("invalid_grant");
    expect(await outcomeOf(app.exchange(code, { code_verifier: randomText(32) }))).toBe("invalid_grant");
    expect(await outcomeOf(app.exchange(code, { code_verifier: undefined }))).toBe("invalid_request");
    expect(await outcomeOf(app.exchange(code, { redirect_uri: "https://app.example/other" }))).toBe("invalid_grant");
    expect(await outcomeOf(app.exchange(code, { resource: MCP }))).toBe("invalid_target");
    expect(await outcomeOf(app.exchange(code))).toBe("ok");
  });

  test("lasts five minutes", async () => {
    const { app, code } = await coded();
    advance(5 * MINUTE);
    expect(await outcomeOf(app.exchange(code))).toBe("invalid_grant");
  });

  test("that is replayed ends what it issued, but not without its verifier", async () => {
    const { app, code } = await coded();
    const { access_token } = (await app.exchange(code)).body;
    advance(6 * MINUTE);
    await app.exchange(code, { code_verifier: randomText(32) });
    expect(await read(access_token)).toBe("ok");
    expect(await outcomeOf(app.exchange(code))).toBe("invalid_grant");
    expect(await read(access_token)).toBe("invalid_token");
  });

  test("gives no refresh token to a client that did not register for one", async () => {
    const { tokens } = await approved({ scope: "client:read offline_access" }, { grant_types: ["authorization_code"] });
    expect([tokens.refresh_token, tokens.scope]).toEqual([undefined, "client:read"]);
  });
});

describe("a refresh token", () => {
  test("that is replayed ends its own family at once, and no other", async () => {
    const { app, browser, tokens } = await approved();
    const sibling = await app.tokens(browser);
    advance(0);
    const next = (await app.refresh(tokens.refresh_token)).body;
    advance(HOUR + 1);
    expect(await outcomeOf(app.refresh(tokens.refresh_token))).toBe("invalid_grant");
    expect(await outcomeOf(app.refresh(next.refresh_token))).toBe("invalid_grant");
    expect(await read((await app.refresh(sibling.refresh_token)).body.access_token)).toBe("ok");
    expect(await browser.outcome()).toBe("ok");
  });

  test("that 20 processes send at once gives each its own access token, and all the same successor", async () => {
    const { app, tokens } = await approved();
    const answers = await Promise.all(Array.from({ length: 20 }, () => app.refresh(tokens.refresh_token)));
    const distinct = (name) => [...new Set(answers.map(({ body }) => body[name]))];
    expect(await Promise.all(distinct("access_token").map((token) => read(token)))).toEqual(Array(20).fill("ok"));
    expect(distinct("refresh_token")).toHaveLength(1);
    expect(await outcomeOf(app.refresh(distinct("refresh_token")[0]))).toBe("ok");
  });

  test("that was just replaced serves for an hour from the first refresh, through a reset and a new secret", async () => {
    const { app, tokens, organization } = await approved();
    advance(0);
    const second = (await app.refresh(tokens.refresh_token)).body;
    configure({
      AGENT_ACCESS: "true",
      SESSION_SECRET: "another-made-up-secret-for-the-tests",
      SESSION_SECRET_PREVIOUS: SETTINGS.SESSION_SECRET,
    });
    await resetObject(organization);
    advance(HOUR);
    const late = (await app.refresh(tokens.refresh_token, { scope: "organization:read" })).body;
    expect(late).toMatchObject({ refresh_token: second.refresh_token, scope: "organization:read", expires_in: 3600 });
    expect(await read(late.access_token)).toBe("ok");
    advance(1);
    expect(await outcomeOf(app.refresh(tokens.refresh_token))).toBe("invalid_grant");
    expect(await read(late.access_token)).toBe("invalid_token");
  });

  test("is a replay at once when its successor has been used", async () => {
    const { app, tokens } = await approved();
    const second = (await app.refresh(tokens.refresh_token)).body;
    const third = (await app.refresh(second.refresh_token)).body;
    expect(await read(third.access_token)).toBe("ok");
    expect(await outcomeOf(app.refresh(tokens.refresh_token))).toBe("invalid_grant");
    expect(await read(third.access_token)).toBe("invalid_token");
  });

  test("that is made up, of another kind or sent by another client ends nothing", async () => {
    const { app, tokens, organization } = await approved();
    const next = (await app.refresh(tokens.refresh_token)).body;
    advance(MINUTE);
    const disguised = next.access_token.replace("qe1a", "qe1r");
    for (const token of [`qe1r_${randomText(32)}_${organization}`, "nonsense", next.access_token, disguised]) {
      expect(await outcomeOf(app.refresh(token))).toBe("invalid_grant");
    }
    expect(await outcomeOf((await newApp()).refresh(tokens.refresh_token))).toBe("invalid_grant");
    expect(await read(next.refresh_token)).toBe("invalid_token");
    expect(await outcomeOf(app.refresh(next.refresh_token))).toBe("ok");
  });

  test("narrows scopes but never widens them, and keeps its resource", async () => {
    const { app, tokens } = await approved({ scope: "client:read property:read", resource: API });
    expect(await outcomeOf(app.refresh(tokens.refresh_token, { scope: "client:delete" }))).toBe("invalid_scope");
    expect(await outcomeOf(app.refresh(tokens.refresh_token, { resource: MCP }))).toBe("invalid_target");
    for (const scope of ["client:read property:read offline_access", "offline_access", "email"]) {
      expect((await app.refresh(tokens.refresh_token, { scope })).body.scope).toBe("client:read property:read");
    }
    expect(await outcomeOf(app.refresh(tokens.refresh_token, { resource: MCP }))).toBe("invalid_target");
    const narrow = (await app.refresh(tokens.refresh_token, { scope: "client:read client:delete" })).body;
    expect(narrow.scope).toBe("client:read");
    expect(await read(narrow.access_token, "/api/qentrah/properties")).toBe("scope_denied");
    expect((await app.refresh(narrow.refresh_token)).body.scope).toBe("client:read property:read");
  });

  test.each([API, MCP])("for %s is refused, unspent, when none of its Workspace scopes is left", async (resource) => {
    const granted = "openid client:read";
    const { app, tokens } = await approved({ scope: granted, resource });
    for (const wrong of ["client:raed", "clinet:read", "Client:Read", "client.read", "properties", "task:read"]) {
      for (const scope of [wrong, `${wrong} offline_access`, `openid ${wrong}`]) {
        expect(await outcomeOf(app.refresh(tokens.refresh_token, { scope })), scope).toBe("invalid_scope");
      }
    }
    for (const scope of ["offline_access", "mcp:tools", "openid client:read client:raed"]) {
      expect((await app.refresh(tokens.refresh_token, { scope })).body.scope, scope).toBe(granted);
    }
  });

  test("is answered again when a reset of the object makes the Worker repeat its call", async () => {
    const { app, tokens, organization } = await approved();
    const offer = {
      kind: "refresh",
      hash: await digest(tokens.refresh_token),
      client: { id: app.id, secretHash: null },
      successors: { access: "a", refresh: "b" },
    };
    advance(0);
    const first = await objectOf(organization).redeem(offer);
    await resetObject(organization);
    expect(first.value.refreshable).toBe(true);
    expect((await objectOf(organization).redeem(offer)).value).toEqual(first.value);
  });

  test("works while D1 is down, for its own client and secret alone", async () => {
    const { app, tokens, organization } = await approved({ scope: "openid organization:read" }, CONFIDENTIAL);
    await resetObject(organization);
    probes.databaseDown = true;
    expect(await read(tokens.access_token)).toBe("ok");
    for (const client_secret of ["wrong", undefined]) {
      expect(await outcomeOf(app.refresh(tokens.refresh_token, { client_secret }))).toBe("invalid_grant");
    }
    expect(await read((await app.refresh(tokens.refresh_token)).body.access_token)).toBe("ok");
    expect(await outcomeOf(app.exchange("any"))).toBe("temporarily_unavailable");
  });
});

describe("a grant", () => {
  test.each([
    ["a disconnect", ({ browser }) => browser.call("/api/auth/qentrah/disconnect", { method: "POST" })],
    [
      "the end of all sessions",
      ({ organization }) => admin(`/connections/${organization}/sessions`, { method: "DELETE" }),
    ],
    [
      "a revocation in Qentrah",
      async ({ organization, browser }) => {
        await sandbox.setConnection(organization, "revoked");
        await browser.outcome();
      },
    ],
  ])("ends with %s, and a reconnect does not bring it back", async (_, end) => {
    const context = await approved();
    const { app, tokens, browser, user, organization } = context;
    const code = await app.code(browser);
    expect(await read(tokens.access_token)).toBe("ok");
    await end(context);
    expect(await read(tokens.access_token)).toBe("invalid_token");
    await browser.authorize(user, organization);
    expect(await read(tokens.access_token)).toBe("invalid_token");
    expect(await outcomeOf(app.refresh(tokens.refresh_token))).toBe("invalid_grant");
    expect(await outcomeOf(app.exchange(code))).toBe("invalid_grant");
    expect((await browser.call("/api/auth/qentrah/grants")).body.data).toEqual([]);
  });

  test("outlives a logout, and ends with its own consent whatever a colleague does later", async () => {
    const [{ browser, users, organization }, app] = await Promise.all([connect({ users: 2 }), newApp()]);
    const tokens = await app.tokens(browser);
    const end = Date.parse((await browser.session()).expiresAt);
    await browser.call("/api/auth/qentrah/logout", { method: "POST" });
    advance(13 * DAY);
    await newBrowser().authorize(users[1], organization);
    advance(end - Date.now() - MINUTE);
    const last = (await app.refresh(tokens.refresh_token)).body;
    expect(last.expires_in).toBe(60);
    advance(MINUTE);
    expect(await read(last.access_token)).toBe("invalid_token");
    expect(await outcomeOf(app.refresh(last.refresh_token))).toBe("invalid_grant");
  });

  test("that was revoked, and a device code that was spent, stay so after a restore of D1", async () => {
    const { app, browser, tokens } = await approved();
    const device = await app.startDevice();
    await decide(browser, await consentIn(browser, device.verification_uri_complete));
    const tables = ["connections", "oauth_clients", "oauth_grant_index", "oauth_device_codes"];
    for (const table of tables) await env.DB.exec(`CREATE TABLE backup_${table} AS SELECT * FROM ${table}`);
    expect(await outcomeOf(app.poll(device))).toBe("ok");
    await admin(`/clients/${app.id}`, { method: "DELETE" });
    for (const table of tables) await env.DB.exec(`REPLACE INTO ${table} SELECT * FROM backup_${table}`);

    expect((await admin(`/clients/${app.id}`)).status).toBe(200);
    expect(await read(tokens.access_token)).toBe("invalid_token");
    expect(await outcomeOf(app.refresh(tokens.refresh_token))).toBe("invalid_grant");
    expect(await outcomeOf(app.poll(device))).toBe("invalid_grant");
  });
});

describe("client authentication", () => {
  test("takes a secret in the header or in the body, and refuses a wrong, missing or doubled one", async () => {
    const { app, tokens } = await approved({}, CONFIDENTIAL);
    const fields = { grant_type: "refresh_token", refresh_token: tokens.refresh_token };
    const wrong = await post("/oauth/token", fields, basic(app.id, "wrong"));
    expect([wrong.status, wrong.body.error]).toEqual([401, "invalid_client"]);
    expect(wrong.headers.get("WWW-Authenticate")).toMatch(/^Basic /);
    expect(await outcomeOf(post("/oauth/token", fields, { Authorization: "Basic %" }))).toBe("invalid_client");
    expect(await outcomeOf(post("/oauth/token", { ...fields, client_id: app.id }))).toBe("invalid_client");
    const header = basic(app.id, app.secret);
    expect(await outcomeOf(post("/oauth/token", { ...fields, client_secret: app.secret }, header))).toBe(
      "invalid_request",
    );
    expect(await outcomeOf(post("/oauth/token", fields, header))).toBe("ok");
  });

  test("a request that is not understood gets its own error", async () => {
    const app = await newApp(CONFIDENTIAL);
    expect(await outcomeOf(app.credentials())).toBe("unauthorized_client");
    expect(await outcomeOf(app.post("/oauth/token", { grant_type: "password" }))).toBe("unsupported_grant_type");
    expect(await outcomeOf(app.post("/oauth/token", {}))).toBe("invalid_request");
    const { body } = await newBrowser().call("/oauth/token", { method: "POST", json: { grant_type: "refresh_token" } });
    expect(body.error_description).toContain("x-www-form-urlencoded");
  });
});
