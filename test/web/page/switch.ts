import { beforeAll, expect, test } from "vitest";
import { wordsIn } from "../../../src/language/words.ts";
import { sandbox } from "../../support/stack.ts";
import {
  authorizeLink,
  button,
  card,
  connectedPage,
  languageOf,
  link,
  namesIn,
  newPage,
  newTenant,
  pasteKey,
} from "../visitor.ts";

const ar = wordsIn("ar");

export function languageSwitchTests(site) {
  beforeAll(() => site.stack.restart({ QENTRAH_CONNECT: "oauth api_key" }));

  test("it keeps the list, its order and its search, and the choice holds on the next page", async () => {
    const { page, organization } = await connectedPage(site);
    await button(page, "Properties").click();
    await button(page, "Price").click();
    await page.getByRole("searchbox").fill("villa");
    await card(page, "Properties").getByText(/match/).waitFor();
    const names = await namesIn(page, "Properties");

    await link(page, "العربية").click();
    await expect.poll(() => namesIn(page, "العقارات")).toEqual(names);
    expect([await languageOf(page), await page.getByRole("searchbox").inputValue()]).toEqual([["ar", "rtl"], "villa"]);
    await page.getByText("بقي 14 يومًا").waitFor();

    await sandbox.setConnection(organization, "paused");
    await button(page, ar.common.refresh).click();
    await page.getByText(ar.errors.connection_paused).waitFor();
    await button(page, ar.common.signOut).click();
    await authorizeLink(page).waitFor();
    await link(page, ar.page.useKey).click();
    await page.getByRole("heading", { name: ar.keyForm.title }).waitFor();
  });

  test("without script, its choice holds for a refused form, which keeps its field and its way back", async () => {
    const page = await newPage(site, { locale: "en", javaScriptEnabled: false });
    const { organization } = await newTenant({ clients: 0 });
    await page.goto(`${site.stack.url}/api/auth/qentrah/key?return_to=/%3Fresource%3Dtasks`);
    await link(page, "العربية").click();
    await page.getByRole("heading", { name: ar.keyForm.title }).waitFor();
    await pasteKey(page, organization, await sandbox.createKey(organization, { expired: true }));
    await page.getByText(ar.keyRefusals.expired).waitFor();
    expect(await page.getByLabel(ar.common.organizationOrUrl).inputValue()).toBe(organization);
    await pasteKey(page, organization, await sandbox.createKey(organization));
    await page.waitForURL(`${site.stack.url}/?resource=tasks`);
    expect(await page.locator("html").getAttribute("dir")).toBe("rtl");
  });
}
