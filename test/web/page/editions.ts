import { expect, test } from "vitest";
import {
  authorizeLink,
  button,
  expectAlerts,
  expectRows,
  link,
  newPage,
  pasteKey,
  restartAs,
  settled,
  tabsOf,
} from "../visitor.ts";

export function editionsTests(site) {
  async function byKey(control, options, scopes) {
    const page = await newPage(site, options);
    const [organization] = (await control.createTenant()).organizations;
    const key = await control.createKey(organization, { scopes });
    await page.goto(site.stack.url);
    const offersOAuth = await authorizeLink(page).isVisible();
    await link(page, "Connect with an API key").click();
    await pasteKey(page, organization, key);
    await settled(page);
    return { page, organization, key, offersOAuth };
  }

  test("a pasted key shows what it may read, speaks of no 14 days, and is mended by another key", async () => {
    const control = await restartAs(site, "estate", { QENTRAH_CONNECT: "oauth api_key" });
    const { page, organization, key, offersOAuth } = await byKey(control, {}, ["organization:read", "property:read"]);
    await expectRows(page, "Properties", 12);
    expect([offersOAuth, await tabsOf(page)]).toEqual([true, ["Properties"]]);
    await expectAlerts(page, []);
    expect(await page.locator("main").innerText()).not.toMatch(/days|Renew/);
    expect(await page.content()).not.toContain(key);

    await control.setKey(key, "monthly_quota");
    await button(page, "Refresh").click();
    await expectAlerts(page, [expect.stringContaining("monthly quota")]);

    await control.setKey(key, "expired");
    await button(page, "Refresh").click();
    await button(page, "Reconnect").click();
    await page.waitForURL(/\/api\/auth\/qentrah\/key/);
    expect(await page.locator("#organization").inputValue()).toBe(organization);
  });

  test("a key that may list nothing is told which permissions it lacks, and another key mends that", async () => {
    const control = await restartAs(site, "projects");
    const { page, organization } = await byKey(control, {}, ["organization:read"]);
    await page.getByText(/lacks permissions.*client:read, project:read, task:read$/).waitFor();
    await button(page, "Use another key").click();
    const key = await control.createKey(organization);
    await page.locator("#key").fill(key);
    await page.keyboard.press("Enter");
    await expectRows(page, "Clients", 25);
    await settled(page);
    expect(await page.getByText("lacks permissions").count()).toBe(0);

    await page.getByRole("searchbox").fill("0550000101");
    await page.getByText("Qentrah hides phone numbers and emails").waitFor();
    await control.setKey(key, "rate_limited");
    await button(page, "Refresh").click();
    await expectAlerts(page, [expect.stringContaining("up to an hour")]);
  });

  test("projects has the key form alone, its own tables, and none of Qentrah's ciphertext", async () => {
    const control = await restartAs(site, "projects", { SESSION_HOURS: "8" });
    const { page, organization, offersOAuth } = await byKey(control, { timezoneId: "America/Los_Angeles" });
    await expectRows(page, "Clients", 25);
    expect([offersOAuth, await tabsOf(page)]).toEqual([false, ["Clients", "Tasks", "Projects"]]);
    await page.getByText("Your session in this browser ends in 8 hours.").waitFor();
    await page.getByRole("rowheader").getByRole("button").first().click();
    expect(await page.getByRole("dialog").innerText()).toMatch(/Email\s+Hidden by Qentrah/);
    expect(await page.content()).not.toMatch(/aesgcm|encrypted/i);
    await page.keyboard.press("Escape");

    await control.addRecord(organization, "tasks", { title: "Ship", status: "inProgress", dueDate: "2027-03-01" });
    await button(page, "Tasks").click();
    expect(await page.getByRole("row", { name: "Ship" }).innerText()).toMatch(/Mar 1, 2027\s+In progress/);
  });

  test("partners-sandbox shows its rows, and no end to its consent", async () => {
    await restartAs(site, "partners-sandbox");
    const page = await newPage(site);
    await page.goto(site.stack.url);
    expect(await page.locator("main").innerText()).not.toContain("days");
    await authorizeLink(page).click();
    await settled(page);
    expect(await tabsOf(page)).toEqual(["Clients", "Projects", "Tasks"]);
    expect(await page.getByRole("rowheader").count()).toBeGreaterThan(0);
    expect(await page.locator("main").innerText()).not.toMatch(/Unnamed|days left/);
  });
}
