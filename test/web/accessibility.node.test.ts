import { expect, test } from "vitest";
import { axeViolations, describeInBrowser } from "../support/chromium.ts";
import {
  authorize,
  authorizeLink,
  button,
  card,
  consent,
  expectRows,
  newPage,
  newTenant,
  settled,
  useSite,
} from "./visitor.ts";

const PHONE = { width: 320, height: 640 };

describeInBrowser("for everyone", () => {
  const site = useSite(() => ({ AGENT_ACCESS: "true" }));
  const focused = (page) => page.evaluate(() => document.activeElement.textContent);

  async function tabTo(page, control) {
    await control.waitFor();
    for (let presses = 0; presses < 15; presses++) {
      await page.keyboard.press("Tab");
      if (await control.evaluate((node) => node === document.activeElement)) return;
    }
    throw new Error(`Tab does not reach ${control}`);
  }

  test.each([
    ["light", { colorScheme: "light" }],
    ["dark", { colorScheme: "dark" }],
    ["a light phone", { colorScheme: "light", viewport: PHONE }],
    ["a dark phone", { colorScheme: "dark", viewport: PHONE }],
  ])("%s: no view breaks an axe rule or scrolls sideways", async (_, options) => {
    const [page, tenant] = await Promise.all([newPage(site, options), newTenant({ organizations: 2, clients: 8 })]);
    async function expectSound() {
      expect(await axeViolations(page)).toEqual([]);
      expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBeLessThanOrEqual(0);
    }
    await page.goto(`${site.stack.url}/?qentrah_error=access_denied`);
    await authorizeLink(page).waitFor();
    await expectSound();

    await authorize(site, page, tenant);
    await button(page, "Add organization").click();
    await consent(page, { ...tenant, organization: tenant.organizations[1] });
    await settled(page);
    await expectSound();

    await button(page, "Disconnect").click();
    await expectSound();
  });

  test("the keyboard alone gets from authorizing to signing out, and never loses its place", async () => {
    const [page, tenant] = await Promise.all([newPage(site), newTenant()]);
    const press = async (control) => tabTo(page, control).then(() => page.keyboard.press("Enter"));
    await page.goto(site.stack.url);
    await press(authorizeLink(page));
    await consent(page, tenant);
    await settled(page);

    await press(button(page, "Disconnect"));
    expect(await focused(page)).toBe("Cancel");
    await page.keyboard.press("Escape");
    expect(await focused(page)).toBe("Disconnect");

    await press(button(page, "Show more clients"));
    await expectRows(page, "Clients", 30);
    expect(await card(page, "Clients").getByRole("rowheader").nth(25).and(page.locator(":focus")).count()).toBe(1);

    await tabTo(page, page.getByRole("searchbox"));
    await page.keyboard.type("jose alvarez");
    await expectRows(page, "Clients", 1);

    await press(button(page, "Sign out"));
    await expect.poll(() => focused(page)).toBe("Connect your workspace");
  });

  test("the MCP URL is shown, and copied by its button", async () => {
    const page = await newPage(site, { permissions: ["clipboard-read", "clipboard-write"] });
    await authorize(site, page, await newTenant());
    expect(await page.getByRole("textbox", { name: "MCP URL" }).inputValue()).toBe(`${site.stack.url}/mcp`);
    await button(page, "Copy MCP URL").click();
    await page.getByText("Copied.").waitFor();
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(`${site.stack.url}/mcp`);
  });
});
