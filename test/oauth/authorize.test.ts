import { decodeJwt } from "jose";
import { describe, expect, test } from "vitest";
import { FAILURES } from "../../src/oauth/failures.ts";
import { HOUR, MINUTE } from "../../src/time.ts";
import {
  approved,
  configureAgents,
  consentIn,
  decide,
  failureIn,
  newApp,
  newService,
  outcomeOf,
  REDIRECT_URI,
  read,
  replyIn,
  useAgentAccess,
} from "../support/agents.ts";
import { APP_URL, admin, advance, connect, newBrowser, sandbox } from "../support/edge.ts";

useAgentAccess();

const locationOf = async (browser, path) => (await browser.fetch(path)).headers.get("Location");

/** Follows a redirect to sign-in through Qentrah, and gives the address that it comes back to. */
async function throughQentrah(browser, start, choice) {
  return browser.finish(await sandbox.consent(await locationOf(browser, start), choice));
}

async function signedOut(parameters, decision) {
  const [{ users, organizations }, app, browser] = [await sandbox.createTenant(), await newApp(), newBrowser()];
  const start = await locationOf(browser, await app.authorizePath(parameters));
  const back = await throughQentrah(browser, start, { user: users[0], organization: organizations[0], decision });
  return { app, browser, back };
}

async function asked(parameters) {
  const [tenant, app] = await Promise.all([connect(), newApp()]);
  return { ...tenant, app, consent: await consentIn(tenant.browser, await app.authorizePath(parameters)) };
}

test.each([10, 600, 800, 3000])(
  "with no session the person goes through Qentrah and comes back, with a state of %i",
  async (length) => {
    const state = "s&".repeat(length / 2);
    const { app, browser, back } = await signedOut({ state });
    const response = await decide(browser, await consentIn(browser, back));
    expect(response.status).toBe(303);
    expect(replyIn(response)).toEqual({ code: expect.any(String), state, iss: APP_URL });
    expect(await read((await app.exchange(replyIn(response).code)).body.access_token)).toBe("ok");
  },
);

test("a refusal at Qentrah reaches the client as access_denied", async () => {
  const { browser, back } = await signedOut({}, "deny");
  expect(replyIn(await browser.fetch(back))).toMatchObject({
    error: "access_denied",
    state: "the state",
    iss: APP_URL,
  });
});

test("any other failure at Qentrah, or a lost cookie, ends on a page and not in a loop", async () => {
  const { browser, back } = await signedOut();
  for (const response of [
    await browser.fetch(`${back}&qentrah_error=exchange_failed`),
    await newBrowser().fetch(back),
  ]) {
    expect([response.status, response.headers.get("Location")]).toEqual([400, null]);
    expect(await response.text()).toContain("Try again");
  }
  advance(30 * MINUTE);
  expect(await (await browser.fetch(back)).text()).toContain("expired");
});

test("the page names the client, the redirect, the organization and the scopes, as text, and cannot be framed", async () => {
  const [{ browser }, app] = await Promise.all([connect(), newApp({ client_name: "<b>A & B</b>" })]);
  const { organization } = (await browser.call("/api/qentrah/me")).body;
  const response = await browser.fetch(await app.authorizePath({ scope: "client:read" }));
  const page = await response.text();
  for (const text of ["&lt;b&gt;A &amp; B", REDIRECT_URI, organization.name, "client:read", ">Allow<", ">Deny<"]) {
    expect(page).toContain(text);
  }
  expect(page).not.toMatch(/<b>|property:read|<script/);
  expect(response.headers.get("Content-Security-Policy")).toMatch(/default-src 'none'.*frame-ancestors 'none'/);
  expect(response.headers.get("X-Frame-Options")).toBe("DENY");
  expect(response.headers.get("Cache-Control")).toBe("no-store");
});

test.each([
  { client_id: "client_unknown" },
  { client_id: undefined },
  { redirect_uri: "https://other.example/callback" },
  { redirect_uri: `${REDIRECT_URI}/more` },
  { redirect_uri: `${REDIRECT_URI}?more` },
  { redirect_uri: "https://app.example:8443/callback" },
])("%j is shown to the person and never redirected", async (parameters) => {
  const response = await newBrowser().fetch(await (await newApp()).authorizePath({ ...parameters, scope: "bad" }));
  expect([response.status, response.headers.get("Location")]).toEqual([400, null]);
});

test.each([
  [{ code_challenge: undefined }, "invalid_request"],
  [{ code_challenge: "short" }, "invalid_request"],
  [{ code_challenge_method: "plain" }, "invalid_request"],
  [{ code_challenge_method: undefined }, "invalid_request"],
  [{ response_type: "token" }, "unsupported_response_type"],
  [{ response_mode: "fragment" }, "invalid_request"],
  [{ resource: "https://other.example/mcp" }, "invalid_target"],
  [{ request_uri: "urn:made-up" }, "request_uri_not_supported"],
  [{ prompt: "none" }, "login_required"],
  [{ prompt: "none login" }, "invalid_request"],
  [{ id_token_hint: "made.up.token" }, "invalid_request"],
])(
  "%j is %s: a redirect for the operator's client, and a page with a link for any other",
  async (parameters, error) => {
    const reply = { error, state: "the state", iss: APP_URL };
    const operators = await newService({ redirect_uris: [REDIRECT_URI] });
    expect(replyIn(await newBrowser().fetch(await operators.authorizePath(parameters)))).toMatchObject(reply);
    const response = await newBrowser().fetch(await (await newApp()).authorizePath(parameters));
    expect([response.status, response.headers.get("Location")]).toEqual([400, null]);
    const shown = await failureIn(response);
    expect([FAILURES[shown.code][0], shown.reply]).toMatchObject([error, reply]);
  },
);

test("no link sends a visitor on to a self-registered site without a click", async () => {
  const [{ browser }, app] = await Promise.all([connect(), newApp({ redirect_uris: ["com.example.app:/cb"] })]);
  const start = await locationOf(newBrowser(), await app.authorizePath({ redirect_uri: undefined }));
  const forged = `${new URL(start).searchParams.get("return_to")}&qentrah_error=access_denied`;
  for (const visitor of [newBrowser(), browser]) {
    for (const [path, code] of [
      [`/oauth/authorize?client_id=${app.id}`, "missing_parameter"],
      [forged, "denied_at_qentrah"],
    ]) {
      const response = await visitor.fetch(path);
      expect([response.headers.get("Location"), response.headers.get("Refresh")]).toEqual([null, null]);
      expect(await failureIn(response)).toMatchObject({ code, reply: { iss: APP_URL } });
    }
  }
});

test("the operator's client is refused a repeated parameter, an unknown scope and one beyond its own", async () => {
  const app = await newService({ redirect_uris: [REDIRECT_URI], scope: "client:read" });
  const errorOf = async (more) => replyIn(await newBrowser().fetch((await app.authorizePath()) + more)).error;
  expect(await errorOf("&response_type=code")).toBe("invalid_request");
  expect(await errorOf("&scope=client:read+client:raed")).toBe("invalid_scope");
  expect(await errorOf("&scope=profile+email")).toBe("invalid_scope");
  expect(await errorOf("&scope=client:delete")).toBe("invalid_scope");
});

test("an app's own scheme is opened from a page that links to it", async () => {
  const redirect_uri = "editor://publisher.extension/callback";
  const [{ browser }, app] = await Promise.all([connect(), newApp({ redirect_uris: [redirect_uri] })]);
  const response = await decide(browser, await consentIn(browser, await app.authorizePath({ redirect_uri })));
  expect(await response.clone().text()).toContain("you can close this tab");
  const { reply } = await failureIn(response);
  expect(response.headers.get("Refresh")).toBe(`0; url=${redirect_uri}?${new URLSearchParams(reply)}`);
  expect(await outcomeOf(app.exchange(reply.code, { redirect_uri }))).toBe("ok");
});

test("a loopback redirect may use any port but no other path, and keeps its own query", async () => {
  const [{ browser }, app] = await Promise.all([connect(), newApp({ redirect_uris: ["http://127.0.0.1/cb?a=b%20c"] })]);
  const redirect_uri = "http://127.0.0.1:50123/cb?a=b%20c";
  const decided = await decide(browser, await consentIn(browser, await app.authorizePath({ redirect_uri })));
  expect(decided.headers.get("Location")).toContain(`${redirect_uri}&code=`);
  expect(await outcomeOf(app.exchange(replyIn(decided).code, { redirect_uri }))).toBe("ok");
  expect((await browser.fetch(await app.authorizePath({ redirect_uri: "http://127.0.0.1:1/other" }))).status).toBe(400);
});

test("Deny sends access_denied and makes no grant", async () => {
  const { browser, consent, organization } = await asked();
  const reply = replyIn(await decide(browser, consent, "deny"));
  expect(reply).toEqual({
    error: "access_denied",
    error_description: expect.any(String),
    state: "the state",
    iss: APP_URL,
  });
  expect((await admin(`/grants?organizationId=${organization}`)).body.data).toEqual([]);
});

const SPOILED = {
  "another origin": ({ browser, consent }, decision) =>
    decide(browser, consent, decision, { Origin: "https://app.example" }),
  "no origin": ({ browser, consent }, decision) => decide(browser, consent, decision, { Origin: null }),
  "an altered form": ({ browser, consent }, decision) => decide(browser, consent.slice(0, -4), decision),
  "no session": ({ consent }, decision) => decide(newBrowser(), consent, decision),
  async "another session of the organization"({ consent, user, organization }, decision) {
    const other = newBrowser();
    await other.authorize(user, organization);
    return decide(other, consent, decision);
  },
  async "a session that has logged out"({ browser, consent }, decision) {
    await browser.copy().call("/api/auth/qentrah/logout", { method: "POST" });
    return decide(browser, consent, decision);
  },
  async "a deleted client"({ browser, consent, app }, decision) {
    await admin(`/clients/${app.id}`, { method: "DELETE" });
    return decide(browser, consent, decision);
  },
  "an old page"({ browser, consent }, decision) {
    advance(10 * MINUTE);
    return decide(browser, consent, decision);
  },
};

test.each(Object.keys(SPOILED).flatMap((name) => ["allow", "deny"].map((decision) => [decision, name])))(
  "%s is refused with %s",
  async (decision, name) => {
    const response = await SPOILED[name](await asked(), decision);
    expect([400, 403]).toContain(response.status);
    expect(response.headers.get("Location")).toBeNull();
  },
);

test("a grant is for the organization that the page showed, even if another was authorized since", async () => {
  const { browser, user, organizations } = await connect({ organizations: 2 });
  const app = await newApp();
  const consent = await consentIn(browser, await app.authorizePath());
  await browser.authorize(user, organizations[1]);
  const { access_token } = (await app.exchange(replyIn(await decide(browser, consent)).code)).body;
  expect(await read(access_token, `/api/qentrah/organizations/${organizations[0]}/me`)).toBe("ok");
  expect(await read(access_token, `/api/qentrah/organizations/${organizations[1]}/me`)).toBe("wrong_organization");
});

test("the person can go to Qentrah for another organization", async () => {
  const { browser, user, organizations } = await connect({ organizations: 2 });
  const app = await newApp();
  const switched = await decide(browser, await consentIn(browser, await app.authorizePath()), "switch");
  const back = await throughQentrah(browser, switched.headers.get("Location"), {
    user,
    organization: organizations[1],
  });
  const { body } = await app.exchange(replyIn(await decide(browser, await consentIn(browser, back))).code);
  expect(await read(body.access_token, `/api/qentrah/organizations/${organizations[1]}/me`)).toBe("ok");
});

test("a person passes on only the scopes of their own session", async () => {
  configureAgents({ QENTRAH_SCOPES: "organization:read client:read offline_access" });
  const [{ browser }, app] = await Promise.all([connect(), newApp()]);
  configureAgents();
  expect((await app.tokens(browser, { scope: "client:read client:delete" })).scope).toBe("client:read");
  expect(await locationOf(browser, await app.authorizePath({ scope: "client:delete" }))).toContain("/qentrah/start");
});

test("a connection that has expired at Qentrah is renewed before consent", async () => {
  const [{ browser, organization }, app] = await Promise.all([connect(), newApp()]);
  await sandbox.setConnection(organization, "expired");
  expect(await locationOf(browser, await app.authorizePath())).toContain("/qentrah/start");
});

test("prompt=login and max_age ask for a new login, for which an ordinary sign-in does not count", async () => {
  const [{ browser, user, organization }, app] = await Promise.all([connect(), newApp()]);
  const start = await locationOf(browser, await app.authorizePath({ max_age: "9999999999" }));
  await browser.authorize(user, organization);
  const skipped = await browser.fetch(new URL(start).searchParams.get("return_to"));
  expect([skipped.status, await skipped.text()]).toEqual([400, expect.stringContaining("prompt=login")]);
  await throughQentrah(browser, start, { user, organization });
  advance(HOUR / 2);
  expect(await locationOf(browser, await app.authorizePath({ max_age: "3600" }))).toBeNull();
  expect(await locationOf(browser, await app.authorizePath({ max_age: "60" }))).toContain("/qentrah/start");
  expect(await locationOf(browser, await app.authorizePath({ prompt: "login" }))).toContain("/qentrah/start");
});

test.each([
  [{ prompt: "login" }, "login consent"],
  [{ max_age: "0" }, "login consent"],
  [{ max_age: "3600" }, "login consent"],
  [{ prompt: "consent" }, "consent"],
])("for %j Qentrah is sent prompt=%s, and its library takes that", async (parameters, prompt) => {
  const [{ users, organizations }, app, browser] = [await sandbox.createTenant(), await newApp(), newBrowser()];
  const atQentrah = await locationOf(browser, await locationOf(browser, await app.authorizePath(parameters)));
  expect(new URL(atQentrah).searchParams.get("prompt")).toBe(prompt);
  const shown = (await fetch(atQentrah, { redirect: "manual" })).headers.get("Location");
  expect(new URL(shown).pathname).toBe(prompt === "consent" ? "/oauth/consent" : "/sign-in");
  const back = await browser.finish(
    await sandbox.consent(atQentrah, { user: users[0], organization: organizations[0] }),
  );
  expect(replyIn(await decide(browser, await consentIn(browser, back)))).toHaveProperty("code");
  const { reply: retry } = await failureIn(await newBrowser().fetch(back));
  expect(retry.prompt).toBe(prompt === "consent" ? undefined : "login");
});

test("prompt=none gets its error by redirect once a person has approved the client, and never a code", async () => {
  const { app, browser } = await approved();
  advance(MINUTE);
  const errorFor = async (visitor, more) => {
    const reply = replyIn(await visitor.fetch(await app.authorizePath({ prompt: "none", ...more })));
    expect(reply).toEqual({
      error: reply.error,
      error_description: expect.any(String),
      state: "the state",
      iss: APP_URL,
    });
    return reply.error;
  };
  expect(await errorFor(browser)).toBe("consent_required");
  expect(await errorFor(browser, { max_age: "1" })).toBe("login_required");
  expect(await errorFor(browser, { response_type: "token" })).toBe("unsupported_response_type");
  expect(await errorFor(newBrowser())).toBe("login_required");
});

describe("id_token_hint", () => {
  async function hinted() {
    const [tenant, app] = await Promise.all([connect({ users: 2, organizations: 2 }), newApp()]);
    const { id_token } = await app.tokens(tenant.browser, { scope: "openid" });
    const path = (more) => app.authorizePath({ scope: "openid", id_token_hint: id_token, ...more });
    return { ...tenant, app, id_token, path };
  }

  test("chooses that person's session, even when it has expired and a later session is another's", async () => {
    const { app, browser, users, organizations, id_token } = await hinted();
    await browser.authorize(users[1], organizations[1]);
    advance(HOUR + MINUTE);
    const { sub, organization_id } = decodeJwt(id_token);
    const again = await app.tokens(browser, { scope: "openid", id_token_hint: id_token });
    expect(decodeJwt(again.id_token)).toMatchObject({ sub, organization_id });
  });

  test("sends a colleague to log in, and gives login_required unless the right person comes back", async () => {
    const { users, organization, path } = await hinted();
    const browser = newBrowser();
    await browser.authorize(users[1], organization);
    expect(replyIn(await browser.fetch(await path({ prompt: "none" }))).error).toBe("login_required");
    const start = await locationOf(browser, await path());
    expect(new URL(start).searchParams.get("prompt")).toBe("login");
    const asColleague = await throughQentrah(browser, start, { user: users[1], organization });
    expect(replyIn(await browser.fetch(asColleague))).toMatchObject({ error: "login_required", state: "the state" });
    const asExpected = await throughQentrah(browser, start, { user: users[0], organization });
    expect(replyIn(await decide(browser, await consentIn(browser, asExpected)))).toHaveProperty("code");
  });

  test("is refused when it is altered, or is another client's", async () => {
    const { browser, id_token, path } = await hinted();
    const [header, , signature] = id_token.split(".");
    const claims = btoa(JSON.stringify({ ...decodeJwt(id_token), sub: "another" })).replaceAll("=", "");
    for (const more of [{ id_token_hint: `${header}.${claims}.${signature}` }, { client_id: (await newApp()).id }]) {
      expect((await failureIn(await browser.fetch(await path(more)))).code).toBe("wrong_id_token_hint");
    }
  });
});

test("the operator's client is made, and signs in, without the standard OpenID scopes that we lack", async () => {
  const [{ browser }, app] = await Promise.all([
    connect(),
    newService({ redirect_uris: [REDIRECT_URI], scope: "openid profile email client:read" }),
  ]);
  expect((await app.tokens(browser, { scope: "openid profile email address phone" })).scope).toBe("openid");
  expect((await app.tokens(browser, { scope: "email client:read" })).scope).toBe("client:read");
  const json = { redirect_uris: [REDIRECT_URI], scope: "profile" };
  expect((await admin("/clients", { method: "POST", json })).status).toBe(400);
});

describe("reading only", () => {
  test("leaves the writes out of a code's grant and of a device's, for good", async () => {
    const scope = "openid client:read client:create client:update client:delete task:read";
    const { app, browser, consent } = await asked({ scope });
    const byCode = await app.exchange(replyIn(await decide(browser, consent, "read")).code);
    const device = await app.startDevice({ scope });
    await decide(browser, await consentIn(browser, device.verification_uri_complete), "read");
    for (const { body } of [byCode, await app.poll(device)]) {
      expect(body.scope).toBe("openid client:read task:read");
      expect(await outcomeOf(app.refresh(body.refresh_token, { scope: "client:delete" }))).toBe("invalid_scope");
      expect((await app.refresh(body.refresh_token, { scope })).body.scope).toBe("openid client:read task:read");
    }
  });

  test.each([
    ["client:read client:create", true],
    ["openid client:read", false],
    ["openid client:create", false],
  ])("for %s is offered and taken: %s", async (scope, isOffered) => {
    const { app, browser, consent } = await asked({ scope });
    const page = await (await browser.fetch(await app.authorizePath({ scope }))).text();
    expect(page.includes('value="read"')).toBe(isOffered);
    expect((await decide(browser, consent, "read")).status).toBe(isOffered ? 303 : 400);
  });
});

test("an empty parameter counts as absent, even beside a full one", async () => {
  const [{ browser }, app] = [await connect(), await newApp()];
  const path = (await app.authorizePath()).replace("?", "?state=&client_id=&");
  expect(replyIn(await decide(browser, await consentIn(browser, path)))).toMatchObject({
    code: expect.any(String),
    state: "the state",
  });
});
