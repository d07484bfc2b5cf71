import { env } from "cloudflare:workers";
import { UnsecuredJWT } from "jose";
import { beforeEach, expect, test, vi } from "vitest";
import { isDocumentUrl } from "../../src/grants/client-documents.ts";
import { DAY, MINUTE } from "../../src/time.ts";
import { App, DEVICE_GRANT, outcomeOf, post, REDIRECT_URI, read, useAgentAccess } from "../support/agents.ts";
import { APP_URL, admin, advance, connect, newBrowser, probes } from "../support/edge.ts";

useAgentAccess();

const SIGNING = {
  token_endpoint_auth_method: "private_key_jwt",
  token_endpoint_auth_methods_supported: ["none", "private_key_jwt"],
  jwks_uri: "https://app.example/jwks.json",
};

let fetched = [];
let serve = null;
let app = null;

const documentOf = (changes) => ({
  client_id: app.id,
  client_name: "Described app",
  redirect_uris: [REDIRECT_URI],
  ...changes,
});

// Only the sandbox is reached for real, so no request leaves even if a guard fails.
beforeEach(() => {
  const real = globalThis.fetch;
  fetched = [];
  app = new App({ client_id: `https://app.example/${crypto.randomUUID()}.json` });
  serve = () => Response.json(documentOf());
  vi.spyOn(globalThis, "fetch").mockImplementation(async (input, init) => {
    const url = new URL(input instanceof Request ? input.url : input);
    if (url.origin === env.QENTRAH_WORKSPACE_API_URL) return real(input, init);
    fetched.push({ url: url.href, redirect: init.redirect });
    return serve(init);
  });
});

async function refusal() {
  const response = await newBrowser().fetch(await app.authorizePath());
  expect([response.status, response.headers.get("Location")]).toEqual([400, null]);
  return response.text();
}

test.each([
  "http://app.example/c",
  "https://app.example",
  "https://app.example/",
  "https://app.example:8443/c",
  "https://app.example/a/../c",
  "https://app.example/a/%2e%2e/c",
  "https://app.example/c#x",
  "https://user@app.example/c",
  "https://localhost/c",
  "https://localhost./c",
  "https://app.localhost/c",
  "https://printer.local/c",
  "https://db.internal/c",
  "https://intranet/c",
  "https://127.0.0.1/c",
  "https://10.0.0.1/c",
  "https://192.168.0.1/c",
  "https://169.254.0.1/c",
  "https://2130706433/c",
  "https://0x7f.1/c",
  "https://[::1]/c",
  "https://[fd00::1]/c",
])("%s is no address for a document", (url) => {
  expect(isDocumentUrl(url)).toBe(false);
});

test("a client named by its document gets tokens, and the page says who published it", async () => {
  serve = () =>
    Response.json(documentOf({ scope: "other", grant_types: ["authorization_code", "refresh_token", "other"] }));
  const { browser } = await connect();
  expect(await (await browser.fetch(await app.authorizePath())).text()).toMatch(
    /Described app.*Published by.*app\.example/s,
  );
  const tokens = await app.tokens(browser);
  expect(await read(tokens.access_token)).toBe("ok");
  advance(10 * MINUTE);
  expect(await outcomeOf(app.refresh(tokens.refresh_token))).toBe("ok");
  expect(fetched).toEqual([{ url: app.id, redirect: "manual" }]);
});

test("a changed document is noticed when its copy is stale", async () => {
  expect((await newBrowser().fetch(await app.authorizePath())).status).toBe(302);
  serve = () => Response.json(documentOf({ redirect_uris: ["https://app.example/new"] }));
  advance(5 * MINUTE);
  expect(await refusal()).toContain("redirect_uri");
});

test.each(["https://db.internal/c", `${APP_URL}/c`])("%s is refused without a fetch", async (id) => {
  app.id = id;
  expect(await refusal()).toContain("public host name");
  expect(fetched).toEqual([]);
});

/** The deadline is set after the fetch begins, and here it passes at once. */
function neverAnswer() {
  const later = setTimeout;
  vi.spyOn(globalThis, "setTimeout").mockImplementation((work, ms) => later(work, ms === 5000 ? 0 : ms));
  return new Promise(() => {});
}

test.each([
  ["without a redirect", () => Response.redirect("https://app.example/moved", 302)],
  ["larger than 8 KiB", () => Response.json(documentOf({ padding: "x".repeat(9000) }))],
  ["not a JSON object", () => new Response("<html>")],
  ["own URL", () => Response.json(documentOf({ client_id: "https://other.example/c" }))],
  ["no secret", () => Response.json(documentOf({ token_endpoint_auth_method: "client_secret_basic" }))],
  ["redirect_uris", () => Response.json(documentOf({ redirect_uris: ["javascript:void(0)"] }))],
  ["no secret", () => Response.json(documentOf({ token_endpoint_auth_method: "private_key_jwt" }))],
  [
    "no secret",
    () => Response.json(documentOf({ ...SIGNING, token_endpoint_auth_methods_supported: ["private_key_jwt"] })),
  ],
  ["no secret", () => Response.json(documentOf({ ...SIGNING, token_endpoint_auth_methods_supported: "none" }))],
  ["answered 403", () => new Response("Blocked", { status: 403 })],
  ["within 5 seconds", neverAnswer],
])("a bad document is refused: %s", async (reason, answer) => {
  serve = answer;
  expect(await refusal()).toContain(reason);
  expect(fetched).toHaveLength(1);
});

test("a client that prefers private_key_jwt and lists none is public, however it then names itself", async () => {
  const more = { logo_uri: "data:image/png;base64,AA", redirect_uris: ["http://intranet.example/cb", REDIRECT_URI] };
  serve = ({ headers }) =>
    headers["User-Agent"] ? Response.json(documentOf({ ...SIGNING, ...more })) : new Response(null, { status: 403 });
  const first = await app.tokens((await connect()).browser);
  const client_assertion = new UnsecuredJWT({ sub: app.id }).encode();
  const second = (await app.refresh(first.refresh_token, { client_id: undefined, client_assertion })).body;
  const fields = { grant_type: "refresh_token", refresh_token: second.refresh_token };
  const third = await post("/oauth/token", fields, { Authorization: `Basic ${btoa(`${app.id}:`)}` });
  expect(await read(third.body.access_token)).toBe("ok");
  expect((await admin(`/clients/${encodeURIComponent(app.id)}`)).body).not.toHaveProperty("logo_uri");
  expect((await newBrowser().fetch(await app.authorizePath({ redirect_uri: more.redirect_uris[0] }))).status).toBe(400);
});

test("a document is not stored for a visitor, only with a code", async () => {
  serve = () => Response.json(documentOf({ grant_types: ["authorization_code", DEVICE_GRANT] }));
  expect((await newBrowser().fetch(await app.authorizePath())).status).toBe(302);
  expect(probes.queries.filter(({ sql }) => !sql.startsWith("select"))).toEqual([]);
  expect(await outcomeOf(app.poll(await app.startDevice()))).toBe("authorization_pending");
});

test("the operator can store a document whose host refuses us, and it is never fetched or swept", async () => {
  serve = () => new Response("Blocked", { status: 403 });
  const store = (json) => admin("/clients", { method: "POST", json });
  expect(await outcomeOf(store(documentOf({ client_id: "client_mine" })))).toBe("invalid_request");
  expect(await outcomeOf(store(documentOf({ client_secret: "made-up" })))).toBe("invalid_request");
  await store(documentOf({ redirect_uris: ["https://app.example/old"] }));
  expect((await store(documentOf(SIGNING))).body).toMatchObject({ source: "document", expiresAt: null });
  const tokens = await app.tokens((await connect()).browser, { scope: "email organization:read" });
  expect(await read(tokens.access_token)).toBe("ok");
  advance(100 * DAY);
  await admin("/sweep", { method: "POST" });
  expect([(await newBrowser().fetch(await app.authorizePath())).status, fetched]).toEqual([302, []]);
});
