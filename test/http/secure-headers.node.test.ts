import { rmSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { command } from "../cli/command.ts";
import { allowAtQentrah, startAgentStack } from "../support/agent-stack.ts";
import { partnerProject } from "../support/bundle.ts";
import { describeInBrowser, launchChromium } from "../support/chromium.ts";
import { sandbox } from "../support/stack.ts";

/** A header chooses the app, so that one build serves every test. */
const ENTRY = `import { Hono } from "hono";
import { compress } from "hono/compress";
import { secureHeaders } from "hono/secure-headers";
import { createApp } from "qentrah-edge";
export { Organization } from "qentrah-edge";

const strict = secureHeaders({ contentSecurityPolicy: { defaultSrc: ["'self'"] } });
const apps = {
  secure: new Hono().use(secureHeaders()).route("/", createApp()),
  strict: new Hono().use(strict).route("/", createApp()),
  mended: new Hono().route("/", createApp()).use(strict, compress()),
  compress: new Hono().use(compress()).route("/", createApp()),
  based: new Hono().basePath("/api").route("/", createApp()),
};
export default { fetch: (request, env, ctx) => apps[request.headers.get("App") ?? env.APP].fetch(request, env, ctx) };`;

describeInBrowser("in an app with secureHeaders()", () => {
  let [project, stack, chromium] = [];
  beforeAll(async () => {
    project = partnerProject({ "index.ts": ENTRY });
    stack = await startAgentStack({ APP: "secure", QENTRAH_CONNECT: "oauth api_key" }, await project.build());
    chromium = await launchChromium();
  });
  afterAll(async () => {
    await Promise.all([stack?.close(), chromium?.close()]);
    rmSync(project.directory, { recursive: true, force: true });
  });

  /** Presses a form's button, and gives the `Origin` that the browser sent and the status that it got. */
  async function submit(page, button) {
    const [response] = await Promise.all([
      page.waitForResponse((answer) => answer.request().method() === "POST"),
      button.click({ noWaitAfter: true }),
    ]);
    return [await response.request().headerValue("Origin"), response.status()];
  }

  test("the key form connects", async () => {
    const [page, { organizations }] = await Promise.all([chromium.newPage(), sandbox.createTenant()]);
    const form = await page.goto(`${stack.url}/api/auth/qentrah/key`);
    expect(form.headers()["referrer-policy"]).toBe("no-referrer");
    await page.locator("#organization").fill(organizations[0]);
    await page.locator("#key").fill(await sandbox.createKey(organizations[0]));
    expect(await submit(page, page.locator("form button"))).toEqual([stack.url, 303]);
  });

  test("the consent form approves an assistant", async () => {
    const [page, tenant] = await Promise.all([chromium.newPage(), sandbox.createTenant()]);
    const { client_id } = await stack.register({ redirect_uris: ["http://127.0.0.1/callback"] });
    const redirect_uri = `http://127.0.0.1:${new URL(stack.url).port}/callback`;
    const query = { response_type: "code", client_id, redirect_uri, code_challenge_method: "S256" };
    await page.goto(`${stack.url}/api/auth/qentrah/start?return_to=/oauth/documentation`);
    await allowAtQentrah(page, tenant);
    await page.waitForURL(`${stack.url}/oauth/documentation`);
    await page.goto(
      `${stack.url}/oauth/authorize?${new URLSearchParams({ ...query, code_challenge: "c".repeat(43) })}`,
    );
    expect(await submit(page, page.locator("button[value=allow]"))).toEqual([stack.url, 303]);
    await page.waitForURL(/callback\?code=/);
  });

  test.each([
    ["strict", false],
    ["mended", true],
  ])("with a content security policy of the app's, the %s app's form has its styles: %s", async (App, isStyled) => {
    const page = await chromium.newPage({ extraHTTPHeaders: { App } });
    await page.goto(`${stack.url}/api/auth/qentrah/key`);
    expect(await page.evaluate("document.styleSheets.length > 0")).toBe(isStyled);
  });

  test("compress() has its answer compressed again by the runtime", async () => {
    const text = await (await fetch(`${stack.url}/openapi.json`, { headers: { App: "compress" } })).text();
    expect(text.slice(0, 1)).toBe("\x1f");
  });

  test("doctor names a basePath() as the cause of the 404s", async () => {
    await stack.restart({ APP: "based" });
    expect(await command(["doctor", stack.url])).toEqual({ code: 1, output: expect.stringContaining("basePath()") });
  });
});
