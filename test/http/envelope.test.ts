import { expect, test } from "vitest";
import { APP_URL, captureLogs, configure, connect, newBrowser, SETTINGS, sandbox } from "../support/edge.ts";

const SPA = "https://spa.partner.example";
const corsOf = ({ headers }) =>
  ["Access-Control-Allow-Origin", "Access-Control-Allow-Credentials", "Vary"].map((name) => headers.get(name));
const preflight = (Origin) => ({ method: "OPTIONS", headers: { Origin, "Access-Control-Request-Method": "PUT" } });

test("an allowed origin may read answers, errors and preflights, and may write", async () => {
  configure({ ALLOWED_ORIGINS: `https://other.example, ${SPA.toUpperCase()}/` });
  const { browser } = await connect();
  const headers = { Origin: SPA };
  const answers = [
    await browser.call("/api/qentrah/clients", { headers }),
    await browser.call("/api/qentrah/clients", { method: "POST", json: { name: "A" }, headers }),
    await browser.call("/api/qentrah/unknown", { headers }),
    await browser.call(`/api/qentrah/clients?search=${"x".repeat(9000)}`, { headers }),
    await browser.call("/api/auth/qentrah/session", { headers }),
    await browser.call("/api/qentrah/clients/external/7", preflight(SPA)),
  ];
  configure({ ALLOWED_ORIGINS: SPA, SESSION_SECRET: "" });
  answers.push(await browser.call("/api/auth/qentrah/session", { headers }));
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 404, 413, 200, 204, 500]);
  expect(answers.map(corsOf)).toEqual(Array(7).fill([SPA, "true", "Origin"]));
  expect(answers[5].headers.get("Access-Control-Allow-Headers")).toContain("Idempotency-Key");
  expect(answers[5].headers.get("Access-Control-Allow-Methods")).toContain("PUT");
});

test("an allowed origin may send any header", async () => {
  configure({ ALLOWED_ORIGINS: SPA });
  const asked = "baggage,traceparent,x-requested-with";
  const { headers } = preflight(SPA);
  for (const path of ["/api/qentrah/clients", "/api/auth/qentrah/session"]) {
    const init = { method: "OPTIONS", headers: { ...headers, "Access-Control-Request-Headers": asked } };
    expect((await newBrowser().call(path, init)).headers.get("Access-Control-Allow-Headers")).toBe(asked);
  }
});

test.each(["null", "https://evil.example", `${SPA}:8443`, "http://spa.partner.example"])(
  "%s gets no CORS",
  async (Origin) => {
    configure({ ALLOWED_ORIGINS: SPA });
    for (const init of [{ headers: { Origin } }, preflight(Origin)]) {
      expect(corsOf(await newBrowser().call("/api/auth/qentrah/session", init))).toEqual([null, null, "Origin"]);
    }
  },
);

test("a failure is one JSON log line, under the id that the response carries", async () => {
  const logs = captureLogs();
  const { headers } = await newBrowser().call("/api/qentrah/clients/private%0Aname?search=private");
  expect(logs.map((line) => JSON.parse(line))).toEqual([
    expect.objectContaining({
      event: "request",
      requestId: headers.get("X-Request-Id"),
      route: "/api/qentrah/clients/:id",
      status: 401,
      error: "connection_not_found",
    }),
  ]);
  expect(logs.join()).not.toContain("private");
});

test("nothing of a library's error reaches a log or an answer", async () => {
  const logs = captureLogs();
  const { browser, user, organization } = await connect();
  const { issued } = await sandbox.tokens(organization);
  await sandbox.addFault({
    organization,
    endpoint: "api",
    answer: { status: 401, body: { error: `Bad ${issued.join()}` } },
  });
  const answers = [await browser.call("/api/qentrah/me")];
  const leak = () => {
    throw new Error(`Failed with ${issued.join()}`);
  };
  configure({ DB: { prepare: leak }, ORGANIZATIONS: { getByName: leak } });
  answers.push(await browser.call("/api/auth/qentrah/logout", { method: "POST" }), await browser.call("/health/ready"));
  expect(answers.map(({ status }) => status)).toEqual([502, 503, 503]);
  expect(browser.cookies.has("__Host-qentrah_session")).toBe(true);
  const said = logs.join() + JSON.stringify(answers);
  expect([...issued, user, SETTINGS.SESSION_SECRET].filter((secret) => said.includes(secret))).toEqual([]);
});

test("an unexpected 503 logs where it was made, and its message only if that can name nothing but code", async () => {
  const { browser } = await connect();
  const logs = captureLogs();
  function brokenBinding() {
    return undefined.getByName;
  }
  function quotingLibrary() {
    throw new Error("params: made-up-secret\n    at made-up-secret (a.js:1:1)", {
      cause: new RangeError("made-up-secret"),
    });
  }
  for (const getByName of [brokenBinding, quotingLibrary]) {
    configure({ ORGANIZATIONS: { getByName } });
    expect(await browser.outcome()).toBe("unavailable");
  }
  expect(logs.map((line) => JSON.parse(line))).toMatchObject([
    {
      kind: "TypeError",
      detail: "Cannot read properties of undefined (reading 'getByName')",
      at: expect.stringMatching(/^\S*brokenBinding .* < .*stubOf/),
    },
    { kind: "Error", causedBy: "RangeError", at: expect.stringMatching(/^\S*quotingLibrary /) },
  ]);
  expect(logs.join()).not.toContain("made-up-secret");
});

const BY_HTTP = { "CF-Visitor": '{"scheme":"http"}' };
const PATHS = [
  "/",
  "/health",
  "/api/qentrah/me",
  "/api/auth/qentrah/start",
  "/oauth/register",
  "/mcp",
  "/admin/clients",
];

test.each(PATHS)("over plain http, %s redirects a navigation and refuses the rest", async (path) => {
  configure({ AGENT_ACCESS: "true" });
  const browser = newBrowser("http://other-name.example");
  const navigation = { ...BY_HTTP, Accept: "text/html" };
  const { status, headers } = await browser.fetch(`${path}?a=%2F`, { headers: navigation });
  expect([status, headers.get("Location"), browser.cookies.size]).toEqual([308, `${APP_URL}${path}?a=%2F`, 0]);
  const refused = await browser.call(path, { headers: BY_HTTP });
  expect([refused.status, refused.body.message]).toEqual([400, expect.stringContaining("plain http")]);
});

test("plain http gets no client secret, and a form that is posted over it is not sent again", async () => {
  configure({ AGENT_ACCESS: "true", QENTRAH_CONNECT: "api_key" });
  const json = { redirect_uris: ["https://app.example/done"] };
  const register = (headers) => newBrowser().call("/oauth/register", { method: "POST", json, headers });
  expect((await register(BY_HTTP)).body.error).toBe("invalid_request");
  expect((await register({})).body).toHaveProperty("client_secret");
  const headers = { ...BY_HTTP, Accept: "text/html" };
  expect((await newBrowser().fetch("/api/auth/qentrah/key", { method: "POST", headers })).status).toBe(400);
});

test("an http URL is served from a tunnel, a proxy or a service binding, and where the app itself is on http", async () => {
  const health = (headers) => newBrowser("http://internal").outcome("/health", { headers });
  const behindTunnel = { "CF-Visitor": '{"scheme":"https"}' };
  expect([await health(behindTunnel), await health({ "X-Forwarded-Proto": "http" })]).toEqual(["ok", "ok"]);
  configure({ PARTNER_APP_URL: "http://localhost:8787" });
  expect(await health(BY_HTTP)).toBe("ok");
});
