import { expect, inject, test } from "vitest";
import { sandbox, seen } from "../../support/stack.ts";
import {
  arriveConnected,
  button,
  card,
  connectedPage,
  expectRows,
  find,
  namesIn,
  newPage,
  newTenant,
  settled,
} from "../visitor.ts";

export function recordsTests(site) {
  const textOf = (page, name) => card(page, name).innerText();
  const listsOf = async (organization) =>
    (await seen(organization, "api")).map(({ path }) => /\/(\w+)\?/.exec(path)?.[1]).filter(Boolean);

  async function deleteOldest(organization, n) {
    const clients = `${inject("sandboxUrl")}/api/v1/partner/organizations/${organization}/clients`;
    const headers = { Authorization: `Bearer ${await sandbox.createKey(organization)}` };
    const { data } = await (await fetch(`${clients}?limit=${n}`, { headers })).json();
    await Promise.all(data.map(({ id }) => fetch(`${clients}/${id}`, { method: "DELETE", headers })));
  }

  /** The characters of `wanted` inside an element, in the order in which they stand on the screen from the left. */
  const fromTheLeft = (locator, wanted) =>
    locator.evaluate((root, wanted) => {
      const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
      const places = [];
      while (walker.nextNode()) {
        const text = walker.currentNode;
        for (let at = 0; at < text.length; at++) {
          const range = new Range();
          range.setStart(text, at);
          range.setEnd(text, at + 1);
          places.push({ character: text.data[at], left: range.getBoundingClientRect().left });
        }
      }
      const start = root.textContent.indexOf(wanted);
      const own = places.slice(start, start + wanted.length).sort((a, b) => a.left - b.left);
      return own.map(({ character }) => character).join("");
    }, wanted);

  async function pageWith(records, options) {
    const [page, tenant] = await Promise.all([newPage(site, options), newTenant({ clients: 0 })]);
    const added = [];
    for (const [resource, fields] of records) {
      added.push(await sandbox.addRecord(tenant.organization, resource, fields.call ? fields(added) : fields));
    }
    await arriveConnected(site, page, tenant);
    await settled(page);
    return { page, ...tenant };
  }

  test("markup in a record or a search is shown as text, and Arabic runs right to left", async () => {
    const { page } = await connectedPage(site, { clients: 20 });
    const name = '<img src=x onerror="alert(1)"> <b>Bold</b> & Sons';
    expect(await namesIn(page, "Clients")).toContain(name);
    const direction = (name) => page.getByText(name).evaluate((node) => getComputedStyle(node).direction);
    expect([await direction("أحمد إبراهيم"), await direction("Amelia Hart")]).toEqual(["rtl", "ltr"]);

    await page.getByRole("searchbox").fill("<b>Nobody");
    await expect.poll(() => textOf(page, "Clients")).toContain("Nothing matches “<b>Nobody”.");
    expect(await page.locator("b, img").count()).toBe(0);
    await find(page, "<b>Bold");
    await button(page, name).click();
    await page.getByRole("dialog", { name }).waitFor();
    expect(await page.locator("b, img").count()).toBe(0);
  });

  test("an empty table says so, and a record of an odd shape is still a row", async () => {
    const { page, organization } = await pageWith([]);
    expect(await textOf(page, "Clients")).toContain("There are no records here yet.");
    const odd = {
      name: null,
      budget: 5,
      phone: { home: "x" },
      type: [],
      pipelineStage: "constructor",
      createdAt: 1e18,
    };
    await sandbox.addRecord(organization, "clients", odd);
    await button(page, "Refresh").click();
    await expectRows(page, "Clients", 1);
    const cells = await card(page, "Clients").locator("tbody tr > *").allTextContents();
    expect(cells).toEqual(["Unnamed", "–", "–", "–", "5", "constructor", expect.stringMatching(/\d/)]);
  });

  test("the newest comes first, and a header sorts both ways", async () => {
    const budgets = { Old: "SAR 900", Middle: "١٠٬٠٠٠ ريال", New: "SAR 2,000" };
    const { page } = await pageWith(Object.entries(budgets).map(([name, budget]) => ["clients", { name, budget }]));
    expect(await namesIn(page, "Clients")).toEqual(["New", "Middle", "Old"]);
    for (const [header, names] of [
      ["Budget", ["Old", "New", "Middle"]],
      ["Budget", ["Middle", "New", "Old"]],
      ["Added", ["New", "Middle", "Old"]],
    ]) {
      await button(page, header).click();
      await expect.poll(() => namesIn(page, "Clients")).toEqual(names);
    }
  });

  test("six keystrokes, sorting and paging cost no second list, and a tab costs one", async () => {
    const { page, organization } = await connectedPage(site);
    const answered = (act) => Promise.all([page.waitForResponse(/\/clients\?/), act()]);
    await answered(() => button(page, "Next").click());
    await answered(() => button(page, "Name").click());
    for (const letter of "amelia") await answered(() => page.getByRole("searchbox").press(letter));
    expect(await listsOf(organization)).toEqual(["clients"]);

    await button(page, "Properties").click();
    await expectRows(page, "Properties", 12);
    await button(page, "Clients").click();
    await expectRows(page, "Clients", 25);
    expect(await listsOf(organization)).toEqual(["clients", "properties"]);
  });

  test("a search finds other spellings, and clearing it brings the rows back", async () => {
    const { page } = await connectedPage(site);
    await page.getByRole("searchbox").fill("احمد ابراهيم");
    await expect.poll(() => namesIn(page, "Clients")).toEqual(["احمد ابراهيم", "أحمد إبراهيم"]);
    expect(await textOf(page, "Clients")).toContain("2 matches");
    expect(await textOf(page, "Clients")).not.toContain("first 500");
    await page.getByRole("searchbox").fill("");
    await expectRows(page, "Clients", 25);
  });

  test("the late answer to an earlier search does not replace a newer one", async () => {
    const { page } = await connectedPage(site);
    const earlier = Promise.withResolvers();
    await page.route(/search=amelia/, earlier.resolve);
    await page.getByRole("searchbox").fill("amelia hart");
    const route = await earlier.promise;
    await find(page, "jose alvarez");

    await route.continue();
    await page.evaluate(() => fetch("/api/qentrah/clients?search=").then((answer) => answer.text()));
    expect(await namesIn(page, "Clients")).toEqual(["José Álvarez"]);
    expect(await page.getByRole("alert").count()).toBe(0);
  });

  test("the last of the listed rows can be reached, and the page says that there it stops", async () => {
    const { page, organization } = await connectedPage(site, { clients: 620 });
    expect(await textOf(page, "Clients")).toMatch(/1–25 of 500 records.*Qentrah lists only the first 500/s);
    const [notice, table] = await Promise.all(["note", "table"].map((role) => page.getByRole(role).boundingBox()));
    expect(notice.y).toBeLessThan(table.y);
    await deleteOldest(organization, 2);
    await button(page, "Refresh").click();
    await expect.poll(() => textOf(page, "Clients")).toContain("of 498");
    await page.goto(`${site.stack.url}/?offset=9000&sort=nonsense&resource=constructor&organization=org_other`);
    await expect.poll(() => textOf(page, "Clients")).toMatch(/476–498 of 498 records.*only the first 500/s);
    expect(await button(page, "Next").isDisabled()).toBe(true);
    await button(page, "Previous").click();
    await expect.poll(() => textOf(page, "Clients")).toContain("451–475 of 498");
    await page.getByRole("searchbox").fill("nobody has this name");
    await expect.poll(() => textOf(page, "Clients")).toMatch(/only the first 500.*Nothing matches/s);
  });

  test("a full window is said to be one when deletions leave 399 rows, and a whole list of 450 is not", async () => {
    const [page, tenant] = await Promise.all([newPage(site), newTenant({ clients: 620 })]);
    await deleteOldest(tenant.organization, 101);
    await arriveConnected(site, page, tenant);
    await expect.poll(() => textOf(page, "Clients")).toMatch(/of 399 records.*only the first 500/s);
    const whole = await connectedPage(site, { clients: 450 });
    expect(await textOf(whole.page, "Clients")).toMatch(/of 450 records(?!.*first 500)/s);
  });

  test("a record shows its fields, the records that it names and its files, and only http(s) is a link", async () => {
    const file = (name, url) => (added) => ({ name, url, resourceType: "client", resourceId: added[0].id });
    const { page } = await pageWith(
      [
        ["clients", { name: "Rana Odeh", nationality: "Jordanian", secretOfQentrah: "unlisted" }],
        [
          "tasks",
          ([{ id }]) => ({ title: "Call Rana", clientId: id, dueAt: Date.UTC(2027, 0, 5, 10), status: "open" }),
        ],
        ["media", file("plan.pdf", "https://files.example.com/plan")],
        ["media", file("trap.pdf", "javascript:alert(1)//https://example.com")],
        ["media", file("data.pdf", "data:text/html,x")],
      ],
      { timezoneId: "Asia/Riyadh" },
    );
    await button(page, "Tasks").click();
    await button(page, "Call Rana").click();
    const [task, client] = ["Call Rana", "Rana Odeh"].map((name) => page.getByRole("dialog", { name }));
    expect(await task.innerText()).toMatch(/Status\s+Open.*Due\s+Jan 5, 2027, 1:00\sPM/s);
    await button(task, "Open: Client").click();
    await client.getByText("trap.pdf").waitFor();
    expect(await client.innerText()).toMatch(/Nationality\s+Jordanian/);
    expect(await page.content()).not.toContain("unlisted");
    const links = await client.getByRole("link").evaluateAll((all) => all.map(({ href }) => href));
    expect(links).toEqual(["https://files.example.com/plan"]);
  });

  test("in Arabic, a phone reads left to right in either kind of digits", async () => {
    const phones = ["+966 55 000 0102", "+٩٦٦ ٥٥ ٠٠٠ ٠١٠٢"];
    const { page } = await pageWith(
      phones.map((phone) => ["clients", { name: "رنا", phone }]),
      { locale: "ar-SA" },
    );
    expect(await textOf(page, "العملاء")).toContain("سجلان");
    for (const phone of phones) expect(await fromTheLeft(page.getByText(phone), phone)).toBe(phone);
  });

  test.each(["ar-SA", "en-US"])("in %s, a number keeps the order of its groups wherever it stands", async (locale) => {
    const written = [
      ["name", "رنا 055 000 0102", "055 000 0102"],
      ["budget", "1 250 000 ريال", "1 250 000"],
      ["propertyInterest", "Villa ١ ٢٥٠ ٠٠٠", "١ ٢٥٠ ٠٠٠"],
      ["nextAction", "اتصل على +966 (55) 000-0103 غدًا", "+966 (55) 000-0103"],
      ["issue", "موعد الدفع 2027-01-05 صباحًا", "2027-01-05"],
      ["contact", "عقد PR-10-22", "PR-10-22"],
      ["generation", "حتى ٢\u202f٥٠٠\u00a0٠٠٠ ريال", "٢\u202f٥٠٠\u00a0٠٠٠"],
    ];
    const { page } = await pageWith([["clients", Object.fromEntries(written)]], { locale });
    const row = page.locator("tbody tr");
    for (const [, , run] of written.slice(0, 3)) expect(await fromTheLeft(row, run)).toBe(run);
    await row.getByRole("button").click();
    await settled(page);
    for (const [, , run] of written) expect(await fromTheLeft(page.getByRole("dialog"), run)).toBe(run);
    await page.keyboard.press("Escape");
    await page.getByRole("searchbox").fill("شقة 9 999 000");
    await page.getByText("9 999 000").waitFor();
    expect(await fromTheLeft(page.locator("#table .placeholder"), "9 999 000")).toBe("9 999 000");
  });
}
