import { rmSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { partnerProject } from "../support/bundle.ts";
import { describeInBrowser, launchChromium } from "../support/chromium.ts";
import { sandbox, startStack } from "../support/stack.ts";
import {
  arriveConnected,
  authorize,
  authorizeLink,
  button,
  card,
  consent,
  expectAlerts,
  expectRows,
  expectSound,
  link,
  newPage,
  newTenant,
  settled,
} from "./visitor.ts";

/** Its made-up sign-in believes a cookie. */
const APP = `
import { Hono } from "hono";
import { getCookie } from "hono/cookie";
import { admitMembers, createApp } from "qentrah-edge";
export { Organization } from "qentrah-edge";
export default new Hono()
  .use(admitMembers((c) => {
    const accountId = getCookie(c, "who");
    return accountId && { teamId: getCookie(c, "team") ?? "team", accountId, manages: accountId === "manager" };
  }))
  .route("/", createApp());
`;

describeInBrowser("the page, in an app that admits members", () => {
  const site = {};
  beforeAll(async () => {
    site.project = partnerProject({ "index.ts": APP });
    const stack = startStack({ AGENT_ACCESS: "true" }, [], await site.project.build());
    [site.stack, site.chromium] = await Promise.all([stack, launchChromium()]);
  });
  afterAll(async () => {
    await Promise.all([site.chromium?.close(), site.stack?.close()]);
    rmSync(site.project.directory, { recursive: true, force: true });
  });

  async function visit(who) {
    const page = await newPage(site);
    if (who) await page.context().addCookies([{ name: "who", value: who, url: site.stack.url }]);
    await page.goto(site.stack.url);
    return page;
  }
  const buttonsOf = (page) =>
    Promise.all(["Disconnect", "Sign out", "Add organization"].map((name) => button(page, name).count()));

  test("only a manager is offered what only a manager can do", async () => {
    const [nobody, member, manager] = [await visit(), await visit("member"), await visit("manager")];
    await nobody.getByText(/^Sign in to .* first/).waitFor();
    await member.getByText("Ask someone who manages your team").waitFor();
    expect([await authorizeLink(nobody).count(), await authorizeLink(member).count()]).toEqual([0, 0]);
    await expectSound(member);

    const tenant = await newTenant({ clients: 3 });
    await authorize(site, manager, tenant);
    await settled(manager);
    expect([await buttonsOf(manager), await card(manager, "Connected apps").count()]).toEqual([[1, 0, 0], 1]);
    await member.reload();
    await expectRows(member, "Clients", 3);
    expect([await buttonsOf(member), await card(member, "Connected apps").count()]).toEqual([[0, 0, 0], 0]);

    await sandbox.setConnection(tenant.organization, "expired");
    await button(member, "Tasks").click();
    await expectAlerts(member, [expect.stringContaining("Ask someone who manages your team")]);
    expect(await button(member, "Reconnect").count()).toBe(0);
    await manager.reload();
    await button(manager, "Reconnect").waitFor();
  });

  const switchTo = (page, team) => page.context().addCookies([{ name: "team", value: team, url: site.stack.url }]);
  const heldBy = async (page) =>
    (await (await page.request.get(`${site.stack.url}/api/auth/qentrah/session`)).json()).organizationId;

  async function managerOf(team, tenant) {
    const page = await newPage(site);
    await page.context().addCookies([{ name: "who", value: "manager", url: site.stack.url }]);
    await switchTo(page, team);
    await arriveConnected(site, page, tenant);
    return page;
  }

  test("after a switch of team elsewhere, neither Disconnect nor Reconnect acts for the other team", async () => {
    const tenant = await newTenant({ clients: 3 });
    const page = await managerOf("first", tenant);
    await sandbox.setConnection(tenant.organization, "expired");
    await page.request.get(`${site.stack.url}/api/qentrah/me`);
    await page.reload();
    await button(page, "Disconnect").click();
    const dialog = page.getByRole("dialog");
    await dialog.getByText("Your whole team loses access").waitFor();
    await switchTo(page, "second");
    await button(dialog, "Disconnect").click();
    await expectAlerts(dialog, [expect.stringContaining("Nothing was disconnected")]);
    await button(dialog, "Cancel").click();

    await button(page, "Reconnect").click();
    await page.getByText("You have switched to another team").waitFor();
    expect(await heldBy(page)).toBe(null);
    await switchTo(page, "first");
    await link(page, "Try again").click();
    await consent(page, tenant);
    await expectRows(page, "Clients", 3);
  });

  test("a tab that comes to the front after a switch of team connects that team", async () => {
    const page = await managerOf("third", await newTenant({ clients: 3 }));
    await settled(page);
    await switchTo(page, "fourth");
    await page.evaluate(() => dispatchEvent(new Event("focus")));
    const tenant = await newTenant({ clients: 2 });
    await authorizeLink(page).click();
    await consent(page, tenant);
    await expectRows(page, "Clients", 2);
  });

  test("a refused consent says why, and an owner can move the organization from the other team", async () => {
    const tenant = await newTenant({ clients: 3, organizations: 2 });
    const old = await managerOf("old", tenant);
    const page = await managerOf("new", tenant);
    await expectAlerts(page, [expect.stringContaining("another team in this app has that organization")]);
    await page.getByText("Everyone in the other team then loses access").waitFor();
    await expectSound(page);
    await link(page, "Move it and disconnect the other team").click();
    await consent(page, tenant);
    await expectRows(page, "Clients", 3);
    expect([await heldBy(page), await heldBy(old)]).toEqual([tenant.organization, null]);

    await arriveConnected(site, page, { ...tenant, organization: tenant.organizations[1] });
    await expectAlerts(page, [expect.stringContaining("your team already has another organization")]);
    expect(await page.getByText("Move it").count()).toBe(0);
  });
});
