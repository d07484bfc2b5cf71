import { hash } from "node:crypto";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { wordsIn } from "../../src/language/words.ts";
import { allowAtQentrah, startAgentStack } from "../support/agent-stack.ts";
import { axeViolations, describeInBrowser, launchChromium } from "../support/chromium.ts";
import { listen } from "../support/listener.ts";
import { sandbox } from "../support/stack.ts";

const DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code";

describeInBrowser("the consent and device pages", () => {
  let [stack, chromium, storageState] = [null, null, null];
  beforeAll(async () => {
    [stack, chromium] = await Promise.all([startAgentStack(), launchChromium()]);
    // One sign-in serves the tests that are not about signing in.
    const [page, tenant] = await Promise.all([chromium.newPage(), sandbox.createTenant()]);
    await page.goto(`${stack.url}/api/auth/qentrah/start?return_to=/oauth/documentation`);
    await allowAtQentrah(page, tenant);
    await page.waitForURL(`${stack.url}/oauth/documentation`);
    storageState = await page.context().storageState();
    await page.close();
  });
  afterAll(() => Promise.all([stack.close(), chromium.close()]));

  async function newPage(options) {
    const page = await chromium.newPage({ locale: "en", storageState, ...options });
    onTestFinished(() => page.close());
    const violations = [];
    page.on("console", (message) => /Content Security Policy/i.test(message.text()) && violations.push(message.text()));
    return { page, violations };
  }

  const register = (metadata) =>
    stack.register({ client_name: "Made-up assistant", token_endpoint_auth_method: "none", ...metadata });
  const post = async (path, fields) =>
    (await fetch(stack.url + path, { method: "POST", body: new URLSearchParams(fields) })).json();
  const heading = (page, name) => page.getByRole("heading", { name }).waitFor();

  async function openConsent(page, redirect_uri) {
    const { client_id } = await register({ redirect_uris: [redirect_uri] });
    const pkce = { code_challenge: "c".repeat(43), code_challenge_method: "S256" };
    const url = `${stack.url}/oauth/authorize?${new URLSearchParams({ response_type: "code", client_id, ...pkce })}`;
    await page.goto(url);
    await heading(page, /^(Made-up assistant asks for access|يطلب Made-up assistant إذنًا بالوصول)$/);
    return url;
  }

  async function expectTidy(page) {
    expect(await axeViolations(page)).toEqual([]);
    expect(await page.evaluate("document.documentElement.scrollWidth <= innerWidth")).toBe(true);
  }

  test.each([
    ["en", "light", 1100],
    ["en", "dark", 320],
    ["ar", "light", 320],
  ])(
    "in %s, %s, at %i pixels they are accessible, and a device connects by keyboard",
    async (locale, colorScheme, width) => {
      const { agents } = wordsIn(locale);
      const { page, violations } = await newPage({ locale, colorScheme, viewport: { width, height: 700 } });
      await openConsent(page, "https://assistant.example/a/rather/long/path/to/its/oauth/callback");
      await expectTidy(page);

      const { client_id } = await register({ grant_types: [DEVICE_GRANT] });
      const device = await post("/oauth/device_authorization", { client_id, scope: "client:read" });
      for (const path of ["/oauth/documentation", `/oauth/authorize?client_id=${client_id}`]) {
        await page.goto(stack.url + path);
        await expectTidy(page);
      }
      await page.goto(device.verification_uri);
      await page.getByLabel(agents.code).fill("aaaa-aaaa");
      await page.keyboard.press("Enter");
      await page.getByRole("alert").waitFor();
      await expectTidy(page);
      await page.getByLabel(agents.code).fill(device.user_code.toLowerCase());
      await page.keyboard.press("Enter");
      await page.getByText(device.user_code).waitFor();
      await expectTidy(page);
      for (const key of ["Tab", "Tab", "Tab", "Enter"]) await page.keyboard.press(key);
      await heading(page, agents.deviceConnected);
      await expectTidy(page);
      const tokens = await post("/oauth/token", {
        grant_type: DEVICE_GRANT,
        client_id,
        device_code: device.device_code,
      });
      expect([tokens.scope, violations]).toEqual(["client:read", []]);
    },
  );

  test("without script, the switch keeps the request on the consent page, and its choice holds afterwards", async () => {
    const ar = wordsIn("ar");
    const { page } = await newPage({ javaScriptEnabled: false });
    await openConsent(page, "https://assistant.example/callback");
    await page.getByRole("link", { name: "العربية" }).click();
    await page.getByText("الاطلاع على العملاء").waitFor();
    expect(await page.locator("main").innerText()).toContain("assistant.example");
    expect(await page.locator("li span").allTextContents()).not.toContain("");

    const { client_id } = await register({ grant_types: [DEVICE_GRANT] });
    const device = await post("/oauth/device_authorization", { client_id, scope: "client:read" });
    await page.goto(`${device.verification_uri}?user_code=BCDF-BCDF`);
    await page.getByText(ar.failures.wrong_user_code).waitFor();
    await page.getByLabel(ar.agents.code).fill(device.user_code);
    await page.keyboard.press("Enter");
    await page.getByRole("button", { name: ar.agents.allow }).click();
    await heading(page, ar.agents.deviceConnected);
  });

  test.each([
    ["Allow", "code="],
    ["Deny", "error=access_denied"],
  ])("%s reaches an app's own scheme", async (name, outcome) => {
    const { page, violations } = await newPage();
    await openConsent(page, "com.example.madeup:/callback");
    const requested = page.waitForRequest((request) => request.url().startsWith("com.example.madeup:"));
    await page.getByRole("button", { name }).click({ noWaitAfter: true });
    expect((await requested).url()).toContain(outcome);
    await page.getByText("you can close this tab").waitFor();
    expect(await page.getByRole("link", { name: "Return to the app" }).getAttribute("href")).toContain(outcome);
    await expectTidy(page);
    expect(violations).toEqual([]);
  });

  test("a person logs in again when the app asks for that, and gives access for reading only", async () => {
    const callback = await listen((_, response) => response.end("Done"));
    onTestFinished(() => callback.close());
    const { client_id } = await register({ redirect_uris: [callback.url] });
    const code_verifier = "v".repeat(43);
    const pkce = { code_challenge: hash("sha256", code_verifier, "base64url"), code_challenge_method: "S256" };
    const asked = { response_type: "code", client_id, scope: "client:read client:delete", prompt: "login", ...pkce };
    const [{ page }, tenant] = await Promise.all([newPage({ storageState: undefined }), sandbox.createTenant()]);
    await page.goto(`${stack.url}/oauth/authorize?${new URLSearchParams(asked)}`);
    await page.getByRole("button", { name: "Sign in" }).click();
    await allowAtQentrah(page, tenant);
    await page.getByRole("button", { name: "reading only" }).click();
    await page.waitForURL(`${callback.url}/**`);
    const code = new URL(page.url()).searchParams.get("code");
    const tokens = await post("/oauth/token", { grant_type: "authorization_code", client_id, code, code_verifier });
    expect(tokens.scope).toBe("client:read");
  });

  test("a client's callback may redirect onward, and no other site can frame the page", async () => {
    const site = await listen((request, response) => {
      const framed = new URL(request.url, site.url).searchParams.get("frame");
      response
        .setHeader("Content-Type", "text/html")
        .end(framed ? `<iframe src="${framed}"></iframe>` : "<h1>Done</h1>");
    });
    const callback = await listen((_, response) => response.writeHead(302, { Location: site.url }).end());
    const { page, violations } = await newPage();
    await openConsent(page, `${callback.url}/callback`);
    await page.getByRole("button", { name: "Allow" }).click();
    await heading(page, "Done");
    await page.goto(`${site.url}/?frame=${stack.url}/oauth/device`);
    await expect.poll(() => violations.join()).toContain("frame-ancestors");
    site.close();
    callback.close();
  });
});
