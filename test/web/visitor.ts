import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launchChromium } from "../support/chromium.ts";
import { sandbox, startStack } from "../support/stack.ts";

/** One Worker and one Chromium for the enclosing suite. */
export function useSite(settings = () => ({})) {
  const site = {};
  beforeAll(async () => {
    [site.stack, site.chromium] = await Promise.all([startStack(await settings()), launchChromium()]);
  });
  afterAll(() => Promise.all([site.chromium?.close(), site.stack?.close()]));
  return site;
}

/** A new browser profile. Its test fails on an uncaught error, a CSP violation or a script's dialog. */
export async function newPage({ chromium }, options = {}) {
  const context = await chromium.newContext(options);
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

export async function settled(page) {
  await card(page, "Clients").waitFor();
  await expect
    .poll(() =>
      page
        .getByText(/^Loading .*…$/)
        .filter({ visible: true })
        .count(),
    )
    .toBe(0);
}

/** The page, showing a new organization. */
export async function connectedPage(site, tenantOptions, browserOptions) {
  const [page, tenant] = await Promise.all([newPage(site, browserOptions), newTenant(tenantOptions)]);
  await authorize(site, page, tenant);
  await settled(page);
  return { page, ...tenant };
}
