import { expect, test } from "vitest";
import { wordsIn } from "../../../src/language/words.ts";
import { sandbox, seen } from "../../support/stack.ts";
import {
  arriveConnected,
  button,
  card,
  connectedPage,
  expectRows,
  namesIn,
  newPage,
  newTenant,
  PHONE,
  settled,
} from "../visitor.ts";

export function findingTests(site) {
  const filter = (page, name) => page.getByRole("combobox", { name, exact: true });
  const cellsOf = (page, label) => page.locator(`td[data-label="${label}"]`).allTextContents();
  const isOnScreen = (locator) =>
    locator.evaluate((node) => {
      const { top, bottom } = node.getBoundingClientRect();
      return top >= 0 && bottom <= innerHeight;
    });

  async function pageWith(resource, rows, options) {
    const [page, tenant] = await Promise.all([newPage(site, options), newTenant({ clients: 0 })]);
    await Promise.all(rows.map((row) => sandbox.addRecord(tenant.organization, resource, row)));
    await arriveConnected(site, page, tenant);
    await settled(page);
    return { page, ...tenant };
  }

  test("a search for a choice leads to its filter, which pages, combines and lasts over a reload", async () => {
    const investors = Array.from({ length: 27 }, (_, n) => ({ name: `Client ${n}`, type: "Investor" }));
    const others = [
      { name: "Rana", type: "Investor", pipelineStage: "closed" },
      { name: "Omar", type: "Buyer", pipelineStage: "closed" },
    ];
    const { page, organization } = await pageWith("clients", [...investors, ...others]);
    await page.getByRole("searchbox").fill("investor");
    await button(page, "Filter by “Type: Investor”").click();
    await page.getByText("1–25 of 28 matches").waitFor();
    await button(page, "Next").click();
    await expectRows(page, "Clients", 3);
    await filter(page, "Stage").selectOption("closed");
    await expect.poll(() => namesIn(page, "Clients")).toEqual(["Rana"]);
    expect((await seen(organization, "api")).filter(({ path }) => path.includes("/clients"))).toHaveLength(1);

    await page.reload();
    await expect.poll(() => namesIn(page, "Clients")).toEqual(["Rana"]);
    await filter(page, "Type").selectOption("Broker");
    await page.getByText("No record passes these filters.").waitFor();
    await button(page, "Tasks").click();
    expect(page.url()).not.toContain("filter");
  });

  test("a filter offers a value that the organization wrote, although it is not on the first page", async () => {
    const { page, organization } = await pageWith("calendar", [{ title: "Keys", type: "handover" }]);
    const calls = Array.from({ length: 25 }, () => ({ title: "Call", type: "call" }));
    await Promise.all(calls.map((row) => sandbox.addRecord(organization, "calendar", row)));
    await button(page, "Calendar").click();
    await filter(page, "Type").selectOption("handover");
    await expect.poll(() => namesIn(page, "Calendar")).toEqual(["Keys"]);
  });

  test("in Arabic, a choice sorts by the words on show, and a stage by its rank", async () => {
    const { fields, values } = wordsIn("ar");
    const stages = { Broker: "closed", Buyer: "new", Investor: "negotiation", Tenant: "viewing" };
    const rows = Object.entries(stages).map(([type, pipelineStage]) => ({ name: type, type, pipelineStage }));
    const { page } = await pageWith("clients", rows, { locale: "ar" });
    const ascending = [values.Tenant, values.Investor, values.Buyer, values.Broker];
    for (const expected of [ascending, ascending.toReversed()]) {
      await button(page, fields.type).click();
      await expect.poll(() => cellsOf(page, fields.type)).toEqual(expected);
    }
    await button(page, fields.pipelineStage).click();
    await expect.poll(() => namesIn(page, "العملاء")).toEqual(["Buyer", "Tenant", "Investor", "Broker"]);
  });

  test.each(["en", "ar"])(
    "on a phone, in %s, a record is on the first screen, and Next shows the focus",
    async (locale) => {
      const { page } = await connectedPage(site, { clients: 60 }, { locale, viewport: PHONE });
      const first = page.getByRole("rowheader").getByRole("button").first();
      expect(await isOnScreen(first)).toBe(true);
      await button(page, wordsIn(locale).page.next).press("Enter");
      await expect.poll(() => first.evaluate((node) => node === document.activeElement)).toBe(true);
      expect(await isOnScreen(first)).toBe(true);
    },
  );

  test("Back closes a record, and a record that was closed otherwise leaves no step in the history", async () => {
    const { page } = await connectedPage(site, { clients: 3 });
    await page.goto(`${site.stack.url}/?sort=name`);
    await button(page, "Amelia Hart").click();
    await page.goBack();
    await page.getByRole("dialog").waitFor({ state: "detached" });
    expect(page.url()).toBe(`${site.stack.url}/?sort=name`);

    await button(page, "Amelia Hart").click();
    await button(page, "Close").click();
    await page.waitForFunction(() => history.state === null);
    await page.goBack();
    expect(page.url()).toBe(`${site.stack.url}/`);
  });

  test("a record that has been deleted is said to be gone", async () => {
    const { page, organization } = await pageWith("clients", []);
    const { id } = await sandbox.addRecord(organization, "clients", { name: "Rana" });
    await sandbox.addRecord(organization, "tasks", { title: "Call Rana", clientId: id });
    await sandbox.deleteRecord(organization, id);
    await button(page, "Tasks").click();
    await button(page, "Call Rana").click();
    const [request] = await Promise.all([page.waitForRequest(/\/clients\//), button(page, "Open: Client").click()]);
    await page.getByText("This record is no longer in Qentrah.").waitFor();
    expect([request.url(), await button(page, "Try again").count()]).toEqual([expect.stringContaining("maxAge=60"), 0]);
  });

  test("the limit is said to be near from 450 rows on, also during a search", async () => {
    const { page, organization } = await connectedPage(site, { clients: 449 });
    expect(await page.getByRole("note").count()).toBe(0);
    await sandbox.addRecord(organization, "clients", { name: "Zuhair Last" });
    await button(page, "Refresh").click();
    await page.getByRole("note").waitFor();
    await page.getByRole("searchbox").fill("Zuhair Last");
    await expectRows(page, "Clients", 1);
    expect(await card(page, "Clients").innerText()).toContain("near Qentrah's limit of 500 records");
  });
}
