import { expect, test } from "vitest";
import { describeInBrowser } from "../support/chromium.ts";
import { SETTINGS, sandbox, seen } from "../support/stack.ts";
import {
  arriveConnected,
  authorize,
  authorizeLink,
  button,
  card,
  connectedPage,
  consent,
  expectAlerts,
  expectRows,
  find,
  namesIn,
  newPage,
  newTenant,
  settled,
  tabsOf,
  useSite,
} from "./visitor.ts";

const fresh = (url) => url.replace(/maxAge=\d+/, "maxAge=0");

describeInBrowser("connecting and leaving", () => {
  const site = useSite();

  async function withTwoOrganizations() {
    const [page, tenant] = await Promise.all([newPage(site), newTenant({ organizations: 2 })]);
    const { user, organizations } = tenant;
    // The Worker keeps each list that the page has shown, so the rows must be there before the first look.
    await sandbox.addRecord(organizations[0], "clients", { name: "Only in the first" });
    await sandbox.addRecord(organizations[1], "clients", { name: "Only in the second" });
    await arriveConnected(site, page, tenant);
    await settled(page);
    const firstName = await page.getByRole("heading", { level: 1 }).textContent();
    await button(page, "Add organization").click();
    await consent(page, { user, organization: organizations[1] });
    await settled(page);
    return { page, organizations, firstName, switcher: page.getByRole("combobox", { name: "Organization" }) };
  }

  test("a person authorizes, consents and sees the organization and its clients, and nothing else is fetched", async () => {
    const page = await newPage(site);
    const answers = [];
    page.on("response", (response) => answers.push([response.status(), new URL(response.url())]));
    await page.goto(site.stack.url);
    await authorizeLink(page).click();
    await consent(page, { user: "user_layla", organization: "org_palm" });

    await page.getByRole("heading", { name: "Palm Court Realty", level: 1 }).waitFor();
    await expectRows(page, "Clients", 25);
    await settled(page);
    expect(await tabsOf(page)).toEqual(["Clients", "Properties", "Projects", "Tasks", "Calendar"]);
    expect(await button(page, "Renew").count()).toBe(0);
    expect(await card(page, "Palm Court Realty").innerText()).toMatch(/Connected\s+14 days left.*office@example.com/s);
    expect(await authorizeLink(page).count()).toBe(0);
    expect(await card(page, "Connected apps").count()).toBe(0);
    expect(page.url()).toBe(`${site.stack.url}/`);

    const ours = answers.filter(([, url]) => url.origin === site.stack.url);
    expect(ours.filter(([status]) => status >= 400)).toEqual([]);
    expect(
      ours
        .map(([, url]) => url.pathname)
        .filter((path) => path.startsWith("/api/qentrah"))
        .sort(),
    ).toEqual(["clients", "me"].map((name) => `/api/qentrah/organizations/org_palm/${name}`));
  });

  test("the rows are on show while /session has not answered", async () => {
    const { page } = await connectedPage(site);
    const asked = Promise.withResolvers();
    await page.route("**/session", asked.resolve);
    await page.reload();
    await expectRows(page, "Clients", 25);
    await (await asked.promise).continue();
    await page.getByText("14 days left").waitFor();
  });

  test("a cookie whose session has been ended leads to the welcome, with no alert", async () => {
    const { page, organization } = await connectedPage(site);
    const headers = { Authorization: `Bearer ${SETTINGS.ADMIN_TOKEN}` };
    await fetch(`${site.stack.url}/admin/connections/${organization}/sessions`, { method: "DELETE", headers });
    await page.reload();
    await page.getByRole("heading", { name: "Connect your workspace" }).waitFor();
    await expectAlerts(page, []);
  });

  test("no Qentrah token is in a response, in the browser's storage or in the Worker's log", async () => {
    const [page, tenant] = await Promise.all([newPage(site), newTenant()]);
    const received = [];
    page.on("response", (response) => {
      if (!response.url().startsWith(site.stack.url)) return;
      received.push(
        response.allHeaders(),
        response.text().catch(() => "a redirect has no body"),
      );
    });
    await authorize(site, page, tenant);
    await settled(page);
    await sandbox.expireAccessTokens(tenant.organization);
    await button(page, "Next").click();
    await expectRows(page, "Clients", 5);
    await button(page, "Properties").click();
    await expectRows(page, "Properties", 12);

    const responses = JSON.stringify(await Promise.all(received));
    const stored = JSON.stringify(await page.context().storageState({ indexedDB: true }));
    await expect.poll(() => site.stack.logs.join()).toContain(tenant.organization);
    const everything = responses + stored + (await page.content()) + site.stack.logs.join();
    const { issued } = await sandbox.tokens(tenant.organization);
    expect(responses).toMatch(/set-cookie.*Amelia Hart/s);
    expect(issued).toHaveLength(5);
    expect(issued.filter((secret) => everything.includes(secret))).toEqual([]);
    expect(await page.evaluate(() => [localStorage.length, sessionStorage.length])).toEqual([0, 0]);
    expect(await page.evaluate(() => document.cookie)).toBe("");
  });

  test("the link is there without JavaScript", async () => {
    const page = await newPage(site, { javaScriptEnabled: false });
    await page.goto(site.stack.url);
    await authorizeLink(page).click();
    await button(page, "Allow").waitFor();
    expect(page.url()).toContain("/oauth/consent");
  });

  test("someone who opens the page by another host name still gets connected", async () => {
    const [page, tenant] = await Promise.all([newPage(site), newTenant()]);
    await page.goto(site.stack.url.replace("localhost", "127.0.0.1"));
    await authorizeLink(page).click();
    await consent(page, tenant);
    await expectRows(page, "Clients", 25);
  });

  test("signing out takes the records off the page and ends the session", async () => {
    const { page, organization } = await connectedPage(site);
    await find(page, "amelia hart");
    await button(page, "Sign out").click();
    await authorizeLink(page).waitFor();
    expect(page.url()).toBe(`${site.stack.url}/`);
    expect(await page.getByRole("status").allTextContents()).toEqual(["You are signed out."]);
    expect(await page.content()).not.toMatch(/Amelia Hart|office@example.com/);
    expect(await page.evaluate(async () => (await fetch("/api/qentrah/me")).status)).toBe(401);
    expect(await seen(organization, "revoke")).toEqual([]);
  });

  test("disconnecting asks first, and happens only on a yes", async () => {
    const { page, organization } = await connectedPage(site);
    const name = await page.getByRole("heading", { level: 1 }).textContent();
    const dialog = page.getByRole("dialog", { name: `Disconnect ${name}` });
    await button(page, "Disconnect").click();
    await button(dialog, "Cancel").click();
    await page.reload();
    await expectRows(page, "Clients", 25);

    await button(page, "Disconnect").click();
    await button(dialog, "Disconnect").click();
    await authorizeLink(page).waitFor();
    expect(await page.getByRole("status").allTextContents()).toEqual([`${name} is disconnected.`]);
    await expect.poll(() => seen(organization, "revoke")).toHaveLength(1);
  });

  test("a sign-out or disconnect that fails says so, and can be tried again", async () => {
    const { page } = await connectedPage(site);
    const dialog = page.getByRole("dialog");
    await page.context().setOffline(true);
    await button(page, "Sign out").click();
    await expectAlerts(page, [expect.stringContaining("could not be reached")]);
    await button(page, "Disconnect").click();
    await button(dialog, "Disconnect").click();
    await expectAlerts(dialog, [expect.stringContaining("could not be reached")]);

    await page.context().setOffline(false);
    await button(dialog, "Disconnect").click();
    await authorizeLink(page).waitFor();
    await expectAlerts(page, []);
  });

  test("the switcher names each organization, shows the chosen one, and keeps it over a reload", async () => {
    const { page, switcher, firstName } = await withTwoOrganizations();
    expect(await namesIn(page, "Clients")).toContain("Only in the second");
    await switcher.selectOption({ label: firstName });
    await expect.poll(() => namesIn(page, "Clients")).toContain("Only in the first");
    await page.reload();
    await expect.poll(() => namesIn(page, "Clients")).toContain("Only in the first");
  });

  test("a slow answer for one organization never appears under another", async () => {
    const {
      page,
      switcher,
      organizations: [first, second],
    } = await withTwoOrganizations();
    await expect.poll(async () => await switcher.getByRole("option").allTextContents()).not.toContain(first);
    await sandbox.addFault({ organization: first, endpoint: "api", hold: "after", times: 2 });
    await page.route(`**/${first}/*`, (route) => route.continue({ url: fresh(route.request().url()) }));
    await switcher.selectOption(first);
    await expect.poll(async () => (await seen(first, "api")).filter(({ held }) => held)).toHaveLength(2);
    expect(await card(page, "Clients").getByText("Loading…").isVisible()).toBe(true);
    expect(await page.content()).not.toContain("Only in the second");

    await switcher.selectOption(second);
    await settled(page);
    await sandbox.release(first);
    await page.evaluate(
      (id) => fetch(`/api/qentrah/organizations/${id}/clients`).then((answer) => answer.text()),
      first,
    );
    expect((await namesIn(page, "Clients"))[0]).toBe("Only in the second");
  });

  test("disconnecting a revoked organization does not say that the person is signed out of the other", async () => {
    const { page, switcher, firstName, organizations } = await withTwoOrganizations();
    await sandbox.setConnection(organizations[0], "revoked");
    await switcher.selectOption(organizations[0]);
    await page.request.get(`${site.stack.url}/api/qentrah/organizations/${organizations[0]}/me`);
    await button(page, "Disconnect").click();
    await button(page.getByRole("dialog"), "Disconnect").click();
    await expect.poll(() => namesIn(page, "Clients")).toContain("Only in the second");
    expect(await page.locator("#notice").innerText()).toBe(`${firstName} is removed from this browser.`);
  });

  test("disconnect ends the organization on show, not the one authorized last", async () => {
    const {
      page,
      switcher,
      organizations: [first, second],
    } = await withTwoOrganizations();
    await switcher.selectOption(first);
    await button(page, "Disconnect").click();
    await button(page.getByRole("dialog"), "Disconnect").click();
    await expect.poll(() => namesIn(page, "Clients")).toContain("Only in the second");
    await expect.poll(() => seen(first, "revoke")).toHaveLength(1);
    expect(await seen(second, "revoke")).toEqual([]);
    expect(page.url()).toBe(`${site.stack.url}/`);
  });
});
