import { expect, test } from "vitest";
import { describeInBrowser } from "../support/chromium.ts";
import { sandbox, seen } from "../support/stack.ts";
import { button, card, connectedPage, expectRows, namesIn, settled, useSite } from "./visitor.ts";

describeInBrowser("the tables", () => {
  const site = useSite();
  const textOf = (page, name) => card(page, name).innerText();

  test("markup in a record or a search is shown as text, and Arabic runs right to left", async () => {
    const { page } = await connectedPage(site);
    expect(await namesIn(page, "Clients")).toContain('<img src=x onerror="alert(1)"> <b>Bold</b> & Sons');
    const direction = (name) => page.getByText(name).evaluate((node) => getComputedStyle(node).direction);
    expect([await direction("أحمد إبراهيم"), await direction("Amelia Hart")]).toEqual(["rtl", "ltr"]);

    await page.getByRole("searchbox").fill("<b>Bold");
    await expectRows(page, "Clients", 1);
    await expect.poll(() => textOf(page, "Properties")).toContain("No properties match “<b>Bold”.");
    expect(await page.locator("main b, table img").count()).toBe(0);
  });

  test("an empty table says so, and a record of an odd shape is still a row", async () => {
    const { page, organization } = await connectedPage(site, { clients: 0 });
    expect(await textOf(page, "Clients")).toContain("No clients yet.");
    await sandbox.addRecord(organization, "clients", { name: null, budget: 5, contact: { email: "x" }, type: [] });
    await page.reload();
    await settled(page);
    const cells = await card(page, "Clients").locator("tbody tr > *").allTextContents();
    expect(cells).toEqual(["Unnamed", "–", "–", "–", "5", "–"]);
  });

  test("a search finds other spellings, and clearing it brings the rows back", async () => {
    const { page } = await connectedPage(site);
    await page.getByRole("searchbox").fill("احمد ابراهيم");
    await expect.poll(() => namesIn(page, "Clients")).toEqual(["أحمد إبراهيم", "احمد ابراهيم"]);
    expect(await textOf(page, "Clients")).toContain("2 matches");
    expect(await textOf(page, "Clients")).not.toContain("500 clients");
    await page.getByRole("searchbox").fill("");
    await expectRows(page, "Clients", 25);
  });

  test("the late answer to an earlier search does not replace a newer one", async () => {
    const { page, organization } = await connectedPage(site);
    await sandbox.addFault({ organization, endpoint: "api", hold: "after", times: 2 });
    await page.getByRole("searchbox").fill("amelia hart");
    await expect.poll(async () => (await seen(organization, "api")).filter(({ held }) => held)).toHaveLength(2);
    await page.getByRole("searchbox").fill("jose alvarez");
    await expect.poll(() => namesIn(page, "Clients")).toEqual(["José Álvarez"]);

    await sandbox.release(organization);
    await page.evaluate(() => fetch("/api/qentrah/clients?search=").then((answer) => answer.text()));
    expect(await namesIn(page, "Clients")).toEqual(["José Álvarez"]);
    expect(await page.getByRole("alert").count()).toBe(0);
  });

  test("all 500 listed rows can be shown, and the page says that there it stops", async () => {
    const { page } = await connectedPage(site, { clients: 620 });
    expect(await textOf(page, "Clients")).toMatch(/25 of 500.*Qentrah lists only the first 500 clients/s);
    for (const rows of [125, 225, 325, 425, 500]) {
      await page.getByText("Show more clients").click();
      await expect.poll(() => page.locator("table[aria-label=Clients] tbody tr").count()).toBe(rows);
    }
    expect(await page.getByText("Show more clients").count()).toBe(0);
    await page.locator("input[type=search]").fill("nobody has this name");
    await expect.poll(() => textOf(page, "Clients")).toContain("Only the first 500 clients were searched");
  });

  test("deleted rows hide neither the way to more rows nor the ceiling", async () => {
    const { page } = await connectedPage(site, { clients: 620 });
    await page.evaluate(async () => {
      const { data } = await (await fetch("/api/qentrah/clients?limit=2")).json();
      for (const { id } of data) await fetch(`/api/qentrah/clients/${id}`, { method: "DELETE" });
    });
    await page.reload();
    await settled(page);
    expect(await textOf(page, "Clients")).toMatch(/25 of 498.*only the first 500 clients/s);
    expect(await button(page, "Show more clients").count()).toBe(1);
  });
});
