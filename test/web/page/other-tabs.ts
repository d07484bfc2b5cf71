import { expect, test } from "vitest";
import { seen } from "../../support/stack.ts";
import { authorizeLink, button, connectedPage, expectRows, find, settled } from "../visitor.ts";

export function otherTabsTests(site) {
  const signOut = (page) =>
    page.request.post(`${site.stack.url}/api/auth/qentrah/logout`, { headers: { Origin: site.stack.url } });
  // A headless browser has every tab in front, and Playwright turns off the cache that revives a page.
  const RETURNS = {
    "in front": () => document.dispatchEvent(new Event("visibilitychange")),
    focused: () => dispatchEvent(new Event("focus")),
    "revived by Back": () => dispatchEvent(new PageTransitionEvent("pageshow", { persisted: true })),
  };

  async function expectCleared(page) {
    await authorizeLink(page).waitFor();
    expect(await page.content()).not.toMatch(/Amelia|Test Realty|000.?0101/);
  }

  test.each(Object.keys(RETURNS))("a tab is cleared, open record and all, when it is next %s", async (how) => {
    const { page } = await connectedPage(site, { clients: 3 });
    await button(page, "Amelia Hart").click();
    await page.getByRole("dialog").waitFor();
    await signOut(page);
    await page.evaluate(RETURNS[how]);
    await expectCleared(page);
  });

  test("the page's own button clears the other tabs at once, and their search", async () => {
    const { page } = await connectedPage(site, { clients: 3 });
    await find(page, "Amelia");
    const other = await page.context().newPage();
    await other.goto(site.stack.url);
    await settled(other);
    await button(other, "Sign out").click();
    await expectCleared(page);
    expect(page.url()).toBe(`${site.stack.url}/`);
  });

  test("coming back while signed in, or offline, costs no call to Qentrah and closes nothing", async () => {
    const { page, organization } = await connectedPage(site, { clients: 3 });
    await button(page, "Amelia Hart").click();
    await settled(page);
    const calls = (await seen(organization, "api")).length;
    await Promise.all([page.waitForEvent("requestfinished"), page.evaluate(RETURNS.focused)]);
    await page.route("**/session", (route) => route.abort());
    await Promise.all([page.waitForEvent("requestfailed"), page.evaluate(RETURNS.focused)]);
    expect(await page.getByRole("dialog", { name: "Amelia Hart" }).isVisible()).toBe(true);
    await page.keyboard.press("Escape");
    await expectRows(page, "Clients", 3);
    expect(await seen(organization, "api")).toHaveLength(calls);
  });
}
