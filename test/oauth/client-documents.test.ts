import { env } from "cloudflare:workers";
import { beforeEach, expect, test, vi } from "vitest";
import { isDocumentUrl } from "../../src/oauth/client-documents.ts";
import { MINUTE } from "../../src/time.ts";
import { App, outcomeOf, REDIRECT_URI, read, useAgentAccess } from "../support/agents.ts";
import { APP_URL, advance, connect, newBrowser } from "../support/edge.ts";

useAgentAccess();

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

test.each([
  ["without a redirect", () => Response.redirect("https://app.example/moved", 302)],
  ["larger than 8 KiB", () => Response.json(documentOf({ padding: "x".repeat(9000) }))],
  ["not a JSON object", () => new Response("<html>")],
  ["own URL", () => Response.json(documentOf({ client_id: "https://other.example/c" }))],
  ["no secret", () => Response.json(documentOf({ token_endpoint_auth_method: "client_secret_basic" }))],
  ["redirect_uris", () => Response.json(documentOf({ redirect_uris: ["javascript:void(0)"] }))],
  ["logo_uri", () => Response.json(documentOf({ logo_uri: "http://app.example/logo.png" }))],
  ["within 5 seconds", () => new Promise(() => {})],
])("a bad document is refused: %s", async (reason, answer) => {
  serve = answer;
  expect(await refusal()).toContain(reason);
  expect(fetched).toHaveLength(1);
});
