import { beforeAll, expect, test } from "vitest";
import { wordsIn } from "../../../src/language/words.ts";
import {
  authorize,
  authorizeLink,
  button,
  consent,
  expectRows,
  expectSound,
  link,
  newPage,
  newTenant,
  PHONE,
  pasteKey,
  settled,
} from "../visitor.ts";

export function accessibilityTests(site) {
  beforeAll(() => site.stack.restart({ AGENT_ACCESS: "true", QENTRAH_CONNECT: "oauth api_key", SESSION_HOURS: "30" }));

  const focused = (page) => page.evaluate(() => document.activeElement.textContent);

  async function tabTo(page, control) {
    await control.waitFor();
    for (let presses = 0; presses < 60; presses++) {
      await page.keyboard.press("Tab");
      if (await control.evaluate((node) => node === document.activeElement)) return;
    }
    throw new Error(`Tab does not reach ${control}`);
  }

  test.each([
    ["en", "light", { colorScheme: "light" }],
    ["ar", "dark", { colorScheme: "dark" }],
    ["ar", "a light phone", { colorScheme: "light", viewport: PHONE }],
    ["en", "a dark phone", { colorScheme: "dark", viewport: PHONE }],
  ])("%s, %s: no view breaks an axe rule or scrolls sideways", async (locale, _, options) => {
    const words = wordsIn(locale);
    const page = await newPage(site, { locale, ...options });
    const tenant = await newTenant({ organizations: 2, clients: 26 });
    await page.goto(`${site.stack.url}/?qentrah_error=access_denied`);
    await page.getByRole("alert").waitFor();
    await expectSound(page);

    await link(page, words.page.useKey).click();
    await pasteKey(page, tenant.organization, "not a key");
    await page.getByRole("alert").waitFor();
    await expectSound(page);

    await authorize(site, page, tenant);
    await button(page, words.page.addOrganization).click();
    await expectSound(page);
    await authorizeLink(page).click();
    await consent(page, { ...tenant, organization: tenant.organizations[1] });
    await settled(page);
    await expectSound(page);

    await page.getByRole("rowheader").getByRole("button").last().click();
    await settled(page);
    await expectSound(page);
    await page.keyboard.press("Escape");
    await button(page, words.common.disconnect).click();
    await page.getByRole("dialog").waitFor();
    await expectSound(page);
  });

  test("the keyboard alone gets from authorizing to signing out, and never loses its place", async () => {
    const [page, tenant] = await Promise.all([newPage(site), newTenant()]);
    const press = async (control) => tabTo(page, control).then(() => page.keyboard.press("Enter"));
    await page.goto(site.stack.url);
    await press(authorizeLink(page));
    await consent(page, tenant);
    await settled(page);

    await press(button(page, "Disconnect"));
    await expect.poll(() => focused(page)).toBe("Cancel");
    await page.keyboard.press("Escape");
    expect(await focused(page)).toBe("Disconnect");

    await press(button(page, "Name"));
    await page.locator("th[aria-sort=ascending]").waitFor();
    expect(await focused(page)).toBe("Name");

    await press(button(page, "Next"));
    await expectRows(page, "Clients", 5);
    expect(await focused(page)).toBe(await page.getByRole("rowheader").first().textContent());

    await tabTo(page, page.getByRole("searchbox"));
    await page.keyboard.type("jose alvarez");
    await expectRows(page, "Clients", 1);
    await press(button(page, "José Álvarez"));
    await page.getByRole("dialog", { name: "José Álvarez" }).waitFor();
    await page.keyboard.press("Escape");
    expect(await focused(page)).toBe("José Álvarez");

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
}
