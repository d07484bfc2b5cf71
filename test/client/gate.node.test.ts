import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { describeInBrowser, launchChromium } from "../support/chromium.ts";
import { bundleClient } from "./bundle.ts";

describeInBrowser("a page whose API is behind a sign-in gate", () => {
  let browser = null;
  let page = null;
  let server = null;
  let app = "";
  /** The same server, under a name that makes it another site. */
  let otherSite = "";
  let answerApi = null;
  let calls = [];

  beforeAll(async () => {
    const { code } = await bundleClient();
    server = createServer((request, response) => {
      const send = (status, headers, body) => response.writeHead(status, headers).end(body);
      if (request.url === "/client.js") return send(200, { "Content-Type": "text/javascript" }, code);
      if (request.url === "/moved") return send(200, {}, '{"data":[]}');
      if (!request.url.startsWith("/api/")) {
        const script = `import { createQentrahClient } from "/client.js"; window.create = createQentrahClient;`;
        return send(200, { "Content-Type": "text/html" }, `<!doctype html><script type="module">${script}</script>`);
      }
      calls.push(`${request.method} ${request.url}`);
      return answerApi(send, request);
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    [app, otherSite] = ["localhost", "127.0.0.1"].map((host) => `http://${host}:${server.address().port}`);
    browser = await launchChromium();
    page = await browser.newPage();
  });
  beforeEach(async () => {
    await page.goto(app);
    calls = [];
  });
  afterAll(async () => {
    await browser.close();
    server.close().closeAllConnections();
  });

  /** What comes of a read and of a write. */
  function outcomes(options = {}) {
    return page.evaluate(async (given) => {
      const { clients } = create(given);
      const codeOf = (call) => call.then(() => "ok").catch(({ code }) => code);
      return [await codeOf(clients.list()), await codeOf(clients.create({ name: "Made up" }))];
    }, options);
  }

  test.each([
    ["a redirect to another site", (send) => send(302, { Location: `${otherSite}/login` })],
    ["a redirect to a page of this site", (send) => send(302, { Location: "/login" })],
    ["a 401", (send) => send(401, {}, '{"message":"Unauthorized"}')],
    ["a 403 page", (send) => send(403, { "Content-Type": "text/html" }, "<h1>Forbidden</h1>")],
  ])("%s is sign_in_required, and the write is sent once", async (_, answer) => {
    answerApi = answer;
    expect(await outcomes()).toEqual(["sign_in_required", "sign_in_required"]);
    expect(calls.filter((call) => call.startsWith("POST"))).toHaveLength(1);
  });

  test("a dropped connection is a network_error, whether or not the next one holds", async () => {
    answerApi = (_, request) => request.socket.destroy();
    expect(await outcomes()).toEqual(["network_error", "network_error"]);
    answerApi = (send, request) => (request.url.endsWith("/session") ? send(200, {}, "{}") : request.socket.destroy());
    expect(await outcomes()).toEqual(["network_error", "network_error"]);
  });

  test("a redirect that leads to an answer is followed", async () => {
    answerApi = (send) => send(308, { Location: "/moved" });
    expect(await outcomes()).toEqual(["ok", "ok"]);
  });

  test("a read from another origin is one request, with no preflight", async () => {
    const cors = { "Access-Control-Allow-Origin": app, "Access-Control-Allow-Credentials": "true" };
    answerApi = (send) => send(200, cors, '{"data":[]}');
    await page.evaluate((baseUrl) => create({ baseUrl }).clients.list(), otherSite);
    expect(calls).toEqual(["GET /api/qentrah/clients"]);
  });

  test("a gate on another origin is recognized only if it sends CORS headers", async () => {
    const cors = { "Access-Control-Allow-Origin": app, "Access-Control-Allow-Credentials": "true" };
    answerApi = (send) => send(302, { ...cors, Location: `${otherSite}/login` });
    expect(await outcomes({ baseUrl: otherSite })).toEqual(["sign_in_required", "sign_in_required"]);
    answerApi = (send) => send(302, { Location: `${otherSite}/login` });
    expect(await outcomes({ baseUrl: otherSite })).toEqual(["network_error", "network_error"]);
  });

  test("a refusal's reason is given once, and the move is asked for in the address", async () => {
    await page.goto(`${app}/?q=a%20b&qentrah_error=wrong_organization&qentrah_reason=held_by_another_team#top`);
    expect(await page.evaluate(() => [create().takeCallback(), create().takeCallback(), location.href])).toEqual([
      { error: "wrong_organization", reason: "held_by_another_team" },
      null,
      `${app}/?q=a%20b#top`,
    ]);
    await page.goto(`${app}/?qentrah_error=<b>&qentrah_reason=<b>`);
    expect(await page.evaluate(() => create().takeCallback())).toEqual({ error: "unknown", reason: null });

    answerApi = (send) => send(200, {}, "Started");
    await page.evaluate(() => create().authorize({ move: true, openedFor: "a1" }));
    await page.waitForURL(
      `${app}/api/auth/qentrah/start?return_to=${encodeURIComponent(`${app}/`)}&move=true&opened_for=a1`,
    );
  });
});
