import { rmSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { partnerProject } from "../support/bundle.ts";
import { describeInBrowser, launchChromium } from "../support/chromium.ts";
import { sandbox, startStack } from "../support/stack.ts";
import {
  authorize,
  authorizeLink,
  button,
  card,
  expectAlerts,
  expectRows,
  expectSound,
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
    return accountId && { teamId: "team", accountId, manages: accountId === "manager" };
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
});
