import { env } from "cloudflare:workers";
import { afterEach, describe, expect, test } from "vitest";
import { DAILY_QUOTAS } from "../../src/oauth/quotas.ts";
import { randomText } from "../../src/platform/sealing.ts";
import { DAY, SECOND } from "../../src/time.ts";
import {
  approved,
  configureAgents,
  mcp,
  newApp,
  outcomeOf,
  post,
  register,
  useAgentAccess,
  withBearer,
} from "../support/agents.ts";
import { advance, connect, newBrowser, probes, SETTINGS } from "../support/edge.ts";

useAgentAccess();
afterEach(() => env.DB.exec("DELETE FROM oauth_guesses"));

const from = (n) => ({ "CF-Connecting-IP": `192.0.2.${n}` });
const LONG = { state: "s".repeat(3000) };

async function writesDuring(work) {
  probes.queries = [];
  await work();
  return probes.queries.map(({ sql }) => sql).filter((sql) => !/^select/i.test(sql));
}

/** Moves the counters that exist on, as that many more requests would. */
const countUpTo = (count, subject) =>
  env.DB.prepare("UPDATE oauth_guesses SET count = ? WHERE subject LIKE ?").bind(count, subject).run();

test("a visitor's ordinary request, their way back and a device's polls write nothing", async () => {
  const app = await newApp();
  const device = await app.startDevice();
  const writes = await writesDuring(async () => {
    const start = (await newBrowser().fetch(await app.authorizePath({ state: "s".repeat(500) }))).headers.get(
      "Location",
    );
    await newBrowser().fetch(new URL(start).searchParams.get("return_to"));
    await newBrowser().fetch(device.verification_uri_complete);
    expect([await outcomeOf(app.poll(device)), await outcomeOf(app.poll(device))]).toEqual([
      "authorization_pending",
      "slow_down",
    ]);
  });
  expect(writes).toEqual([]);
});

test.each([
  ["HEAD", { method: "HEAD" }, 200],
  ["a prefetch", { headers: { "Sec-Purpose": "prefetch;prerender" } }, 403],
])("%s parks no request, counts no guess and makes no key", async (_, init, status) => {
  const [{ browser }, app] = await Promise.all([connect(), newApp()]);
  const long = await app.authorizePath(LONG);
  const writes = await writesDuring(async () => {
    for (const [visitor, path] of [
      [newBrowser(), long],
      [browser, "/oauth/device?user_code=AAAA-AAAA"],
      [browser, "/.well-known/jwks.json"],
    ]) {
      const response = await visitor.fetch(path, init);
      expect([response.status, response.headers.getSetCookie(), response.headers.get("Cache-Control")]).toEqual([
        status,
        [],
        "no-store",
      ]);
    }
  });
  expect(writes).toEqual([]);
});

const REQUESTS = {
  registrations: (_, headers) => register({}, headers),
  "device codes": (app, headers) => post("/oauth/device_authorization", { client_id: app.id }, headers),
  "long requests": async (app, headers) => newBrowser().fetch(await app.authorizePath(LONG), { headers }),
};

describe.each(Object.keys(DAILY_QUOTAS))("the daily quota of %s", (kind) => {
  const passes = async (app, n) => (await REQUESTS[kind](app, from(n))).status < 400;

  test("holds against many addresses at once, refuses without a write, and starts again", async () => {
    const app = await newApp();
    await passes(app, 1);
    await countUpTo(DAILY_QUOTAS[kind] - 3, `quota ${kind}`);
    const passed = await Promise.all(Array.from({ length: 10 }, (_, n) => passes(app, n + 2)));
    expect(passed.filter(Boolean)).toHaveLength(3);
    const writes = await writesDuring(async () => {
      const { status, headers } = await REQUESTS[kind](app, from(99));
      expect([status, Number(headers.get("Retry-After")) > 80_000]).toEqual([429, true]);
    });
    expect(writes).toEqual([]);
    advance(DAY);
    expect(await passes(app, 99)).toBe(true);
  });

  test("is not used up by one address", async () => {
    const app = await newApp();
    await passes(app, 1);
    await countUpTo(DAILY_QUOTAS[kind] / 4, `quota ${kind} from %`);
    expect([await passes(app, 1), await passes(app, 2)]).toEqual([false, true]);
  });
});

test("strangers who use up every quota do not lock out an approved client", async () => {
  const [{ app, browser, tokens }, stranger] = await Promise.all([approved(), newApp()]);
  const statuses = (client) =>
    Promise.all(Object.values(REQUESTS).map(async (send) => (await send(client, from(1))).status));
  await statuses(stranger);
  await countUpTo(1_000_000, "quota %");
  expect(await statuses(stranger)).toEqual([429, 429, 429]);
  expect(await statuses(app)).toEqual([429, 200, 302]);
  expect(await outcomeOf(app.refresh(tokens.refresh_token))).toBe("ok");
  expect(await app.tokens(browser)).toHaveProperty("access_token");
});

describe("from a limited address", () => {
  const headers = from(7);
  const RATE_LIMITER = { limit: async ({ key }) => ({ success: !key.startsWith("bearer") }) };
  const send = (app, path, fields) => post(path, { client_id: app.id, client_secret: app.secret, ...fields }, headers);
  const ENDPOINTS = {
    api: (_, { access_token }) => withBearer(access_token, undefined, { headers }),
    mcp: (_, { access_token }) => mcp(access_token, "tools/list", {}, { headers }),
    userinfo: (_, { access_token }) => withBearer(access_token, "/oauth/userinfo", { headers }),
    introspect: (app, { access_token }) => send(app, "/oauth/introspect", { token: access_token }),
    code: (app, { code }) =>
      send(app, "/oauth/token", { grant_type: "authorization_code", code, code_verifier: app.verifier }),
    refresh: (app, { refresh_token }) => send(app, "/oauth/token", { grant_type: "refresh_token", refresh_token }),
    revoke: (app, { refresh_token }) => send(app, "/oauth/revoke", { token: refresh_token }),
  };

  async function statusesOf(app, tokens) {
    const statuses = [];
    for (const call of Object.values(ENDPOINTS)) statuses.push((await call(app, tokens)).status);
    return statuses;
  }

  async function held() {
    const { app, browser, tokens, organization } = await approved(
      { scope: "openid organization:read" },
      { token_endpoint_auth_method: "client_secret_post" },
    );
    return { app, organization, tokens: { ...tokens, code: await app.code(browser) } };
  }

  test("no made-up, moved or once refused token wakes an object, and right ones pass, also after a rotation", async () => {
    const { app, tokens, organization } = await held();
    const changed = (change) =>
      Object.fromEntries(["access_token", "refresh_token", "code"].map((name) => [name, change(tokens[name])]));
    const madeUp = changed((token) => `${token.slice(0, 5)}${randomText(32)}_${organization}`);
    expect(await outcomeOf(ENDPOINTS.api(app, madeUp))).toBe("invalid_token");
    const secrets = {
      SESSION_SECRET: "another-made-up-secret-for-the-tests",
      SESSION_SECRET_PREVIOUS: SETTINGS.SESSION_SECRET,
    };
    configureAgents({ RATE_LIMITER, ...secrets });
    probes.objectCalls = [];
    for (const wrong of [
      madeUp,
      ...["org_other", "client~other"].map((home) => changed((token) => token.replace(organization, home))),
    ]) {
      expect(await statusesOf(app, wrong)).toEqual(Array(7).fill(429));
    }
    expect(probes.objectCalls).toEqual([]);
    advance(5 * SECOND);
    expect(await statusesOf(app, tokens)).toEqual(Array(7).fill(200));
  });
});
