import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { axeViolations, launchChromium } from "../support/chromium.ts";
import { editionOf } from "../support/editions.ts";
import { sandbox, startStack } from "../support/stack.ts";

export const PHONE = { width: 320, height: 640 };

/** One Worker and one Chromium for the enclosing suite. */
export function useSite(settings = () => ({})) {
  const site = {};
  beforeAll(async () => {
    [site.stack, site.chromium] = await Promise.all([startStack(await settings()), launchChromium()]);
  });
  afterAll(() => Promise.all([site.chromium?.close(), site.stack?.close()]));
  return site;
}

/** Runs the suite's Worker with other settings until the test ends. */
export async function restartWith({ stack }, settings) {
  await stack.restart(settings);
  onTestFinished(() => stack.restart());
}

export async function restartAs(site, edition, settings) {
  const { control, settings: ofEdition } = editionOf(edition);
  await control.addRedirectUri(`${site.stack.url}/api/auth/qentrah/callback`);
  await site.stack.restart({ ...ofEdition, ...settings });
  return control;
}

export async function expectSound(page) {
  expect(await axeViolations(page)).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBeLessThanOrEqual(0);
}

export const languageOf = (page) => page.evaluate(() => [document.documentElement.lang, document.dir]);

/** A new browser profile. Its test fails on an uncaught error, a CSP violation or a script's dialog. */
export async function newPage({ chromium }, options = {}) {
  const context = await chromium.newContext({ locale: "en-US", ...options });
  context.setDefaultTimeout(20_000);
  const page = await context.newPage();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
  await page.exposeFunction("reportViolation", (directive) => faults.push(`CSP: ${directive}`));
  await page.addInitScript(() =>
    addEventListener("securitypolicyviolation", (event) => reportViolation(event.violatedDirective)),
  );
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  return page;
}

export const button = (scope, name) => scope.getByRole("button", { name, exact: true });
export const authorizeLink = (page) => page.getByRole("link", { name: "Authorize with Qentrah", exact: true });
export const link = (scope, name) => scope.getByRole("link", { name, exact: true });
export const tabsOf = (page) => page.getByRole("navigation").getByRole("button").allTextContents();
export const card = (page, name) => page.getByRole("region", { name, exact: true });
export const namesIn = (page, name) => card(page, name).getByRole("rowheader").allTextContents();
export const expectRows = (page, name, rows) => expect.poll(() => namesIn(page, name)).toHaveLength(rows);
export const expectAlerts = (scope, sentences) =>
  expect.poll(() => scope.getByRole("alert").locator("p").allTextContents()).toEqual(sentences);

/** Answers the sandbox's consent page, and waits until the browser has left it. */
export async function consent(page, { user, organization }, decision = "Allow") {
  await page.waitForURL(/\/oauth\/consent/);
  await page.getByLabel("User").selectOption(user);
  await page.getByLabel("Organization").selectOption(organization);
  await button(page, decision).click();
  await page.waitForURL((url) => !url.pathname.startsWith("/oauth/"));
}

export async function newTenant(options) {
  const { users, organizations } = await sandbox.createTenant(options);
  return { user: users[0], organization: organizations[0], organizations };
}

export async function authorize(site, page, tenant) {
  await page.goto(site.stack.url);
  await authorizeLink(page).click();
  await consent(page, tenant);
}

/** Connects the browser without loading the two pages on the way, and opens the page. */
export async function arriveConnected(site, page, { user, organization }) {
  const started = await page.request.get(`${site.stack.url}/api/auth/qentrah/start`, { maxRedirects: 0 });
  await page.goto(await sandbox.consent(started.headers().location, { user, organization }));
}

export async function pasteKey(page, organization, key) {
  await page.locator("#organization").fill(organization);
  await page.locator("#key").fill(key);
  await page.keyboard.press("Enter");
}

export async function settled(page) {
  await page.locator("#standing .tag").waitFor();
  await expect.poll(() => page.locator(".loading, [aria-busy]").filter({ visible: true }).count()).toBe(0);
}

/** Searches the list on show, and waits for the one row that it finds. */
export async function find(page, words) {
  await page.getByRole("searchbox").fill(words);
  await expect.poll(() => page.getByRole("rowheader").count()).toBe(1);
}

/** The page, showing a new organization. */
export async function connectedPage(site, tenantOptions, browserOptions) {
  const [page, tenant] = await Promise.all([newPage(site, browserOptions), newTenant(tenantOptions)]);
  await arriveConnected(site, page, tenant);
  await settled(page);
  return { page, ...tenant };
}
